//! Where a table's header is, and how its rows become fields.

use std::cmp::Reverse;

use rayon::prelude::{ParallelIterator, ParallelSlice};

use crate::book::CHUNK_ROWS;
use crate::{BookError, FieldError, Fields, Header, Notation, Row, Rows, Table, Value};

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
        let (header_row, row, known) = ranked.min_by_key(|&(_, _, known)| Reverse(known)).ok_or(BookError::Empty)?;
        if known == 0 {
            return Err(BookError::NoHeader);
        }

        let mut widths: Vec<_> = rows.iter().skip(header_row).map(Row::width).collect();
        widths.sort_unstable();
        // A sheet's cells cannot shift, so those to the right of its header are only columns with no name.
        let width = if table.is_workbook() { widths[widths.len() - 1] } else { row.width() };
        let names: Vec<_> = (0..width).map(|column| row.untouched(column).to_owned()).collect();
        let header = Header::new(names.iter().map(String::as_str))?;

        let mut warnings = header.warnings();
        let titles = rows.iter().take(header_row).filter(|title| Header::count_known(title.cells()) > 0);
        warnings.extend(
            titles.map(|title| format!("line {} names a field, but is above the header and is not read", title.line())),
        );
        let read_columns: Vec<_> = header.read_columns().collect();
        let other_columns = (0..width).filter(|column| read_columns.binary_search(column).is_err()).collect();
        Ok(Self {
            header,
            header_row,
            names,
            warnings,
            read_columns,
            other_columns,
            usual_width: width.max(widths[widths.len() / 2]),
            evidence: table.notation(),
            hints: table.notation(),
        })
    }

    /// Learns from a batch, before any of it is read.
    pub(super) fn learn(&mut self, rows: &[Row<'_>]) {
        let learn = |columns: &[usize], known: Notation| {
            let from_chunk = |chunk: &[Row<'_>]| {
                let mut notation = known;
                for row in chunk.iter().filter(|row| row.width() <= self.usual_width) {
                    columns.iter().for_each(|&column| row.teach(column, &mut notation));
                }
                notation
            };
            rows.par_chunks(CHUNK_ROWS).map(from_chunk).reduce(|| known, Notation::merge)
        };
        (self.evidence, self.hints) =
            (learn(&self.read_columns, self.evidence), learn(&self.other_columns, self.hints));
    }

    pub(super) fn set<'a>(&'a self, fields: &mut Fields<'a>, row: Row<'a>) -> Result<(), FieldError> {
        let width = self.names.len();
        if row.width() > self.usual_width || (width..row.width()).any(|column| !row.cell(column).is_empty()) {
            return Err(FieldError::Width { cells: row.width(), columns: width });
        }
        fields.notation = self.evidence.or(self.hints);
        for &column in &self.read_columns {
            let value = row.value(column);
            if matches!(value, Value::Text(text) if text.len() > MAX_FIELD_BYTES) {
                let allowed = format!("at most {MAX_FIELD_BYTES} bytes long");
                return Err(FieldError::invalid(self.header.name(column), row.cell(column), allowed));
            }
            self.header.set(fields, column, value);
        }
        Ok(())
    }
}
