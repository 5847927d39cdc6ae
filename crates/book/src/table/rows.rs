//! Rows of cells, kept in one buffer.

use crate::notation::trim;
use crate::{Notation, Value};

/// Some rows of a table. Rows with nothing in them are left out.
#[derive(Debug, Clone, Default)]
pub struct Rows {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    /// Which cells a workbook held as numbers, in order.
    numbers: Vec<usize>,
    /// Each row's line, and where it ends in `ends`.
    rows: Vec<(u64, usize)>,
}

impl Rows {
    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The row at `index`, counted from 0.
    pub fn get(&self, index: usize) -> Option<Row<'_>> {
        let &(line, end) = self.rows.get(index)?;
        let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1);
        Some(Row { rows: self, line, first, width: end - first })
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// About how much memory they take.
    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + (self.ends.len() + self.numbers.len()) * size_of::<usize>()
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.drop_open_row();
    }

    pub(super) fn push_text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub(super) fn end_cell(&mut self) {
        self.ends.push(self.text.len());
    }

    pub(super) fn end_number_cell(&mut self) {
        self.numbers.push(self.ends.len());
        self.end_cell();
    }

    /// Ends the row that is being built, or drops it if it is blank.
    pub(super) fn end_row(&mut self, line: u64) {
        if trim(self.open_text()).is_empty() {
            self.drop_open_row();
        } else {
            self.rows.push((line, self.ends.len()));
        }
    }

    pub(super) fn drop_open_row(&mut self) {
        let first = self.first_open_cell();
        self.text.truncate(self.start_of(first));
        self.ends.truncate(first);
        self.numbers.truncate(self.numbers.partition_point(|&cell| cell < first));
    }

    pub(super) fn open_text(&self) -> &str {
        &self.text[self.start_of(self.first_open_cell())..]
    }

    pub(super) fn open_width(&self) -> usize {
        self.ends.len() - self.first_open_cell()
    }

    fn first_open_cell(&self) -> usize {
        self.rows.last().map_or(0, |&(_, end)| end)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.ends[before])
    }
}

/// One row. Rows of a table may differ in width.
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    rows: &'a Rows,
    line: u64,
    first: usize,
    width: usize,
}

impl<'a> Row<'a> {
    /// The line of the file, or the row of the sheet, where it starts, counted from 1.
    pub fn line(self) -> u64 {
        self.line
    }

    /// How many cells it has.
    pub fn width(self) -> usize {
        self.width
    }

    /// A cell's text without the spaces around it; empty past the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        trim(self.untouched(column))
    }

    /// Every cell, as [`Row::cell`] gives it.
    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    /// A cell as a field's value: a number if a workbook held it as one, else its text.
    #[inline]
    pub fn value(self, column: usize) -> Value<'a> {
        let text = self.untouched(column);
        let is_number = !text.is_empty() && self.rows.numbers.binary_search(&(self.first + column)).is_ok();
        is_number.then(|| text.parse().ok()).flatten().map_or(Value::Text(text), Value::Number)
    }

    #[inline]
    pub(crate) fn untouched(self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let cell = self.first + column;
        &self.rows.text[self.rows.start_of(cell)..self.rows.ends[cell]]
    }

    /// Lets `notation` learn from a cell that is text.
    pub(crate) fn teach(self, column: usize, notation: &mut Notation) {
        if let Value::Text(text) = self.value(column) {
            notation.observe(text);
        }
    }
}
