//! Where a table's header is, and how its rows become fields.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use crate::request::fields::Memo;
use crate::tasks::book::{CHUNK_ROWS, pieces};
use crate::{
    BookError, Field, FieldError, Fields, Header, Notation, Request, Row, Rows, Table, Value,
};

/// How many rows from the top may be the header.
const MAX_TITLE_ROWS: usize = 100;
const MAX_FIELD_BYTES: usize = 1000;

pub(super) struct Layout {
    pub(super) header: Header,
    /// The header's place among the first batch's rows.
    pub(super) header_row: usize,
    /// The columns' names, as written.
    pub(super) names: Vec<String>,
    pub(super) warnings: Vec<String>,
    read_columns: Vec<usize>,
    /// Those of them that show the notation.
    telling_columns: Vec<usize>,
    other_columns: Vec<usize>,
    /// A wider row has probably been shifted by a stray separator, even if its last cells are empty.
    usual_width: usize,
    /// What the columns that are read have shown of the notation, and what the others have.
    evidence: Notation,
    hints: Notation,
}

impl Layout {
    /// Takes for the header the first of the top rows that names the most fields.
    pub(super) fn find(rows: &Rows, table: &Table<'_>) -> Result<Self, BookError> {
        let top = rows.iter().take(MAX_TITLE_ROWS).enumerate();
        let ranked = top.map(|(index, row)| (index, row, Header::count_known(row.cells())));
        let (header_row, row, known) = ranked
            .min_by_key(|&(_, _, known)| Reverse(known))
            .ok_or(BookError::Empty)?;
        if known == 0 {
            return Err(BookError::NoHeader);
        }

        let mut widths: Vec<_> = rows.iter().skip(header_row).map(Row::width).collect();
        widths.sort_unstable();
        // A sheet's cells cannot shift, so those to the right of its header are only columns with no name.
        let width = if table.is_workbook() {
            widths[widths.len() - 1]
        } else {
            row.width()
        };
        let names: Vec<_> = (0..width)
            .map(|column| row.untouched(column).to_owned())
            .collect();
        let header = Header::new(names.iter().map(String::as_str))?;

        let mut warnings = header.warnings();
        let titles = rows
            .iter()
            .take(header_row)
            .filter(|title| Header::count_known(title.cells()) > 0);
        warnings.extend(titles.map(|title| {
            format!(
                "line {} names a field, but is above the header and is not read",
                title.line()
            )
        }));
        let read_columns: Vec<_> = header.read_columns().collect();
        let (telling_columns, other_columns) =
            (0..width).partition(|&column| header.shows_notation(column));
        Ok(Self {
            header,
            header_row,
            names,
            warnings,
            read_columns,
            telling_columns,
            other_columns,
            usual_width: width.max(widths[widths.len() / 2]),
            evidence: table.notation(),
            hints: table.notation(),
        })
    }

    /// Whether the columns that are read have shown all that they need of the notation.
    pub(super) fn knows_notation(&self) -> bool {
        self.evidence
            .is_known(self.header.has(Field::Expiry) || self.header.has(Field::Today))
    }

    /// Learns from some rows, before any of them is read.
    pub(super) fn learn(&mut self, rows: &Rows, range: Range<usize>) {
        let learn = |columns: &[usize], known: Notation| {
            let from_chunk = |chunk: Range<usize>| {
                let (mut notation, mut above_has_taught) = (known, false);
                for row in chunk.filter_map(|index| rows.get(index)) {
                    let known = if above_has_taught { row.repeats() } else { 0 };
                    above_has_taught = row.width() <= self.usual_width;
                    let new_columns = columns
                        .iter()
                        .rev()
                        .take_while(|&&column| above_has_taught && column >= known);
                    new_columns.for_each(|&column| row.teach(column, &mut notation));
                }
                notation
            };
            let range = if columns.is_empty() {
                0..0
            } else {
                range.clone()
            };
            pieces(range, CHUNK_ROWS)
                .into_par_iter()
                .map(from_chunk)
                .reduce(|| known, Notation::merge)
        };
        (self.evidence, self.hints) = (
            learn(&self.telling_columns, self.evidence),
            learn(&self.other_columns, self.hints),
        );
    }

    /// Turns successive rows into requests.
    pub(super) fn reader<'a>(
        &'a self,
        fill: &Fields<'a>,
    ) -> impl FnMut(Row<'a>) -> Result<Request, FieldError> {
        let mut fill = fill.clone();
        fill.notation = self.evidence.or(self.hints);
        // The fields of the first few cells, for as long as rows repeat them.
        let (mut shared, mut memo) = (None::<(usize, Fields<'a>)>, Memo::default());
        move |row| {
            if shared
                .as_ref()
                .is_some_and(|(count, _)| *count > row.repeats())
            {
                shared = None;
            }
            let width = self.names.len();
            if row.width() > self.usual_width
                || (width..row.width()).any(|column| !row.cell(column).is_empty())
            {
                return Err(FieldError::Width {
                    cells: row.width(),
                    columns: width,
                });
            }
            let (count, fields) = shared.get_or_insert_with(|| (0, fill.clone()));
            if *count < row.repeats() {
                let mut longer = fields.clone();
                self.set(&mut longer, row, *count..row.repeats())?;
                (*count, *fields) = (row.repeats(), longer);
            }
            let mut fields = fields.clone();
            self.set(&mut fields, row, *count..width)?;
            let request = fields.request_with(&mut memo);
            request.map_err(|refusal| self.uncalculated(row).unwrap_or(refusal))
        }
    }

    /// The refusal of the row's first field that is a formula with no result.
    fn uncalculated(&self, row: Row<'_>) -> Option<FieldError> {
        let mut columns = self.telling_columns.iter().chain(&self.read_columns);
        columns.find_map(|&column| row.uncalculated(column, self.names[column].trim()))
    }

    fn set<'a>(
        &'a self,
        fields: &mut Fields<'a>,
        row: Row<'a>,
        columns: Range<usize>,
    ) -> Result<(), FieldError> {
        let start = self
            .read_columns
            .partition_point(|&column| column < columns.start);
        for &column in self.read_columns[start..]
            .iter()
            .take_while(|&&column| column < columns.end)
        {
            let value = row.value(column);
            if matches!(value, Value::Text(text) if text.len() > MAX_FIELD_BYTES)
                && !self.header.may_hold_lists(column)
            {
                let allowed = format!("at most {MAX_FIELD_BYTES} bytes long");
                return Err(FieldError::invalid(
                    self.header.name(column),
                    row.cell(column),
                    allowed,
                ));
            }
            self.header.set(fields, column, value);
        }
        Ok(())
    }
}
