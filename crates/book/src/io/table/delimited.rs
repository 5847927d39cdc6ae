//! Reading text whose cells are set apart by commas, semicolons, tabs or bars.

use std::cmp::Reverse;

use super::decode::Decoded;
use super::slips::{Slips, Suspect};
use super::split::{Brackets, NeedsMore, Splitter};
use super::{Row, Rows, Table, TableError};
use crate::Field;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows the separator is judged by.
const SAMPLE_ROWS: usize = 100;

pub(super) struct Delimited<'a> {
    pub(super) source: Decoded<'a>,
    pub(super) separator: u8,
    /// Whether a first line such as `sep=;` says so.
    pub(super) is_declared: bool,
    pub(super) slips: Slips,
    /// That of the likeliest header.
    pub(super) width: usize,
    text: String,
    /// Where the next row starts in `text`, and on which line.
    at: usize,
    line: u64,
}

impl<'a> Delimited<'a> {
    pub(super) fn new(mut source: Decoded<'a>) -> Result<Self, TableError> {
        let mut text = String::new();
        source.read_into(&mut text)?;
        let is_binary = |byte: &u8| matches!(byte, 0..=8 | 14..=25);
        if text.bytes().filter(is_binary).count() > 8 + text.len() / 20 {
            return Err(TableError::Format("not text"));
        }
        let body = text.trim_start_matches('\u{feff}');
        let (separator, rest, line) = match declared_separator(body) {
            Some((separator, rest)) => (separator, rest, 2),
            None => (likeliest_separator(body, source.ended), body, 1),
        };
        let at = text.len() - rest.len();
        Ok(Self {
            width: header_width(&sample(rest, separator, source.ended)),
            source,
            separator,
            is_declared: line > 1,
            slips: Slips::default(),
            text,
            at,
            line,
        })
    }

    /// Reads one row, which may be blank; `false` if there are no more.
    pub(super) fn read_row(&mut self, rows: &mut Rows) -> Result<bool, TableError> {
        loop {
            let (text, ended) = (&self.text[self.at..], self.source.ended);
            if text.is_empty() && ended {
                return Ok(false);
            }
            let splitter = Splitter {
                text,
                separator: self.separator,
                ended,
                brackets: Brackets::Any,
            };
            let count = rows.len();
            match splitter.row(self.line, rows) {
                Ok((mut bytes, mut lines)) if bytes <= Table::MAX_LINE_BYTES => {
                    let is_odd = |row: Row| lines > 1 || row.width() < self.width;
                    if rows.get(count).is_some_and(is_odd) {
                        let suspect = Suspect {
                            text: &text[..bytes],
                            line: self.line,
                            lines,
                            separator: self.separator,
                            width: self.width,
                        };
                        (bytes, lines) = self.slips.review(&suspect, rows);
                    }
                    self.at += bytes;
                    self.line += lines;
                    return Ok(true);
                }
                Err(NeedsMore) if text.len() <= Table::MAX_LINE_BYTES => {
                    self.text.drain(..std::mem::take(&mut self.at));
                    self.source.read_into(&mut self.text)?;
                }
                _ => return Err(TableError::LongLine(self.line)),
            }
        }
    }
}

/// Reads Excel's first line `sep=;`, and gives the text after it.
fn declared_separator(text: &str) -> Option<(u8, &str)> {
    let (start, rest) = text.split_at_checked("sep=;".len())?;
    let separator = *start
        .to_ascii_lowercase()
        .strip_prefix("sep=")?
        .as_bytes()
        .first()?;
    let rest = ["\r\n", "\n", "\r"]
        .iter()
        .find_map(|end| rest.strip_prefix(end))?;
    SEPARATORS.contains(&separator).then_some((separator, rest))
}

/// The separator that gives a row with the most fields' names, or else a row of many names among many rows
/// as wide. Counting separators alone would be misled by decimal commas and by notes.
fn likeliest_separator(text: &str, ended: bool) -> u8 {
    let is_name = |cell: &&str| {
        cell.starts_with(char::is_alphabetic) && !cell.contains([',', ';', '\t', '|', '='])
    };
    let score = |separator| {
        let rows = sample(text, separator, ended);
        let mut widths: Vec<_> = rows.iter().map(Row::width).collect();
        widths.sort_unstable();
        let as_header = |row: Row<'_>| {
            let names = row.cells().filter(is_name).count();
            let as_wide = widths.partition_point(|&width| width <= row.width())
                - widths.partition_point(|&width| width < row.width());
            if row.width() > 1 {
                names * names * as_wide
            } else {
                0
            }
        };
        let fields = |row: Row<'_>| row.cells().filter_map(Field::from_name).count();
        let first_is_split = rows.get(0).is_some_and(|row| row.width() > 1);
        // A single column is left whole by tabs.
        (
            rows.iter().map(fields).max(),
            rows.iter().map(as_header).max(),
            first_is_split,
            separator == b'\t',
        )
    };
    let present = SEPARATORS
        .into_iter()
        .filter(|&separator| separator == b'\t' || text.contains(char::from(separator)));
    present
        .rev()
        .max_by_key(|&separator| score(separator))
        .unwrap_or(b',')
}

/// The width of the first row that names the most fields.
fn header_width(rows: &Rows) -> usize {
    let fields = |row: &Row| row.cells().filter_map(Field::from_name).count();
    let header = rows.iter().min_by_key(|row| Reverse(fields(row)));
    header.map_or(0, Row::width)
}

fn sample(mut text: &str, separator: u8, ended: bool) -> Rows {
    let mut rows = Rows::default();
    while rows.len() < SAMPLE_ROWS && !text.is_empty() {
        let splitter = Splitter {
            text,
            separator,
            ended,
            brackets: Brackets::Any,
        };
        let Ok((bytes, _)) = splitter.row(0, &mut rows) else {
            break;
        };
        text = &text[bytes..];
    }
    rows
}
