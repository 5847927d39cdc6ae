//! Notices where a stray quote or bracket has joined cells or rows that were meant to be apart.
//!
//! Such text is often valid CSV, so the only sign is its shape: a row that is narrower than the header,
//! or a cell whose lines look like rows.

use super::rows::{Row, Rows};
use super::split::{Brackets, Splitter};

/// How many slips are each given a warning.
const MOST_WARNINGS: usize = 5;

/// The slips that have been met.
#[derive(Debug, Default)]
pub(super) struct Slips {
    warnings: Vec<String>,
    count: usize,
}

/// A row that has just been split, and is the last of the rows.
pub(super) struct Suspect<'t> {
    /// Its text, with its line end.
    pub(super) text: &'t str,
    pub(super) line: u64,
    pub(super) lines: u64,
    pub(super) separator: u8,
    /// The header's width.
    pub(super) width: usize,
}

impl Slips {
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let more = self.count - self.warnings.len();
        let rest = (more > 0).then(|| format!("{more} more lines may have a stray quote"));
        self.warnings.iter().cloned().chain(rest)
    }

    fn warn(&mut self, warning: String) {
        self.count += 1;
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning);
        }
    }

    /// Mends the row or warns of it, if need be. Gives the bytes and lines that it takes in the end.
    pub(super) fn review(&mut self, suspect: &Suspect, rows: &mut Rows) -> (usize, u64) {
        if suspect.lines > 1 {
            return self.review_lines(suspect, rows);
        }
        if suspect.text.contains('(') {
            let mut apart = Rows::default();
            suspect.split(suspect.text, Brackets::OfModels, &mut apart);
            if apart.last().is_some_and(|row| row.width() <= suspect.width) {
                rows.drop_last_row();
                suspect.split(suspect.text, Brackets::OfModels, rows);
            }
        }
        if rows.last().is_some_and(|row| suspect.has_joined_cells(row)) {
            self.warn(format!(
                "line {} is short of cells, and has the missing separators between quotes: if a \
                 quote is stray, its cells are under the wrong names",
                suspect.line
            ));
        }
        (suspect.text.len(), 1)
    }

    fn review_lines(&mut self, suspect: &Suspect, rows: &mut Rows) -> (usize, u64) {
        let mut lines = Rows::default();
        let texts = || suspect.text.split_inclusive(['\n', '\r']);
        texts().for_each(|text| suspect.split(text, Brackets::Any, &mut lines));
        let whole = (suspect.text.len(), suspect.lines);
        let Some(first) = lines.get(0) else {
            return whole;
        };
        let others = || lines.iter().skip(1);
        let is_full = |row: Row| row.width() >= suspect.width.max(2);
        let (start, end) = (suspect.line, suspect.line + suspect.lines - 1);

        let is_row = |row: Row| is_full(row) && share_a_number_column(first, row.cells());
        if is_full(first) && lines.len() > 1 && others().all(is_row) {
            let text = texts().next().unwrap_or(suspect.text);
            rows.drop_last_row();
            suspect.split(text, Brackets::Any, rows);
            self.warn(format!(
                "line {start} opens a quote that only line {end} closes; as each line between looks \
                 like a row, the quotes are read as plain text"
            ));
            let line_end = usize::from(suspect.text[text.len() - 1..].starts_with("\r\n"));
            return (text.len() + line_end, 1);
        }
        let may_be_row = |row: Row| {
            // What follows the closing quote is in other columns, if the quotes are right.
            let inside = row.cells().take_while(|cell| !cell.ends_with('"'));
            (is_full(first) && is_full(row)) || share_a_number_column(first, inside)
        };
        if others().any(may_be_row) {
            self.warn(format!(
                "lines {start} to {end} are read as one row, as a quote joins them, but some look \
                 like rows of their own: check for a stray quote"
            ));
        }
        whole
    }
}

impl Suspect<'_> {
    fn split(&self, text: &str, brackets: Brackets, rows: &mut Rows) {
        let splitter = Splitter {
            text,
            separator: self.separator,
            ended: true,
            brackets,
        };
        // Text that has ended never needs more.
        let _ = splitter.row(self.line, rows);
    }

    /// Whether one cell holds just the separators that the row lacks, with a number between them.
    fn has_joined_cells(&self, row: Row) -> bool {
        let lacking = self.width.saturating_sub(row.width());
        let is_joined = |cell: &str| {
            let pieces = || cell.split(char::from(self.separator));
            pieces().count() == lacking + 1 && pieces().any(is_number) && !pieces().all(is_number)
        };
        lacking > 0 && self.text.contains('"') && row.cells().any(is_joined)
    }
}

fn is_number(cell: &str) -> bool {
    let digits = cell.trim_matches([' ', '"', '%']);
    digits
        .replace(',', ".")
        .parse::<f64>()
        .is_ok_and(f64::is_finite)
}

fn share_a_number_column<'a>(row: Row, others: impl Iterator<Item = &'a str>) -> bool {
    let mut pairs = row.cells().zip(others);
    row.width() > 1 && pairs.any(|(own, other)| is_number(own) && is_number(other))
}
