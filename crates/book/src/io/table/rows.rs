//! Rows of cells, kept in one buffer.

use crate::request::notation::trim;
use crate::{FieldError, Notation, Value};

/// The text of a workbook's formula that was saved without its result.
pub(crate) const UNCALCULATED: &str = "#UNCALCULATED";

/// What a workbook holds in a cell. In a text file, every cell is text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellType {
    /// Text, even if it is all digits.
    Text,
    /// A number.
    Number,
    /// A date, with any time of day. Its text is in ISO 8601.
    Date,
    /// `TRUE` or `FALSE`.
    Truth,
}

/// Some rows of a table. Rows with nothing in them are left out.
#[derive(Debug, Clone, Default)]
pub struct Rows {
    text: String,
    /// Where each cell starts and ends, from the start of its row's text.
    cells: Vec<[u32; 2]>,
    /// The type of each cell up to the last that is not text.
    types: Vec<CellType>,
    rows: Vec<Record>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Record {
    line: u64,
    /// Where it ends in `text` and in `cells`.
    text_end: usize,
    cells_end: usize,
    form: Form,
}

/// What was noticed while a row was split, and spares work later.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Form {
    /// Whether its text is its cells as CSV, with quotes only where they are needed, and no formula.
    pub is_csv: bool,
    /// How many of its first cells are known to be those of the row above.
    pub repeats: u32,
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
    #[inline]
    pub fn get(&self, index: usize) -> Option<Row<'_>> {
        let (record, before) = (self.rows.get(index)?, self.record_before(index));
        Some(Row {
            text: &self.text[before.text_end..record.text_end],
            cells: &self.cells[before.cells_end..record.cells_end],
            types: &self.types,
            first: before.cells_end,
            line: record.line,
            form: record.form,
        })
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// About how much memory they take.
    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..]) + self.types.len()
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.drop_open_row();
    }

    pub(super) fn push_text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Ends a cell, which holds the text that was pushed since the last.
    pub(super) fn end_cell(&mut self) {
        let start = self.cells[self.last_record().cells_end..]
            .last()
            .map_or(0, |&[_, end]| end as usize);
        self.mark_cell(start, self.open_text().len());
    }

    #[cfg(feature = "workbooks")]
    pub(super) fn end_typed_cell(&mut self, kind: CellType) {
        if kind != CellType::Text {
            self.types.resize(self.cells.len(), CellType::Text);
            self.types.push(kind);
        }
        self.end_cell();
    }

    /// Adds a cell by its place in the open row's text. No row is anywhere near 4 GB long.
    #[inline]
    pub(super) fn mark_cell(&mut self, start: usize, end: usize) {
        self.cells.push([start as u32, end as u32]);
    }

    /// Opens a row with the cells that `text` shares with the start of the row above, if that is CSV.
    /// Gives their number, and where the next cell starts.
    pub(super) fn repeat_cells(&mut self, text: &[u8]) -> (u32, usize) {
        let above = self
            .rows
            .len()
            .checked_sub(1)
            .and_then(|last| self.get(last))
            .filter(|row| row.form.is_csv);
        let Some(Row {
            text: above,
            cells,
            first,
            ..
        }) = above
        else {
            return (0, 0);
        };
        let common = common_prefix(text, above.as_bytes());
        let count = cells
            .iter()
            .skip(1)
            .take_while(|&&[start, _]| start as usize <= common)
            .count();
        let next = cells[count][0] as usize;
        let next = if count == 0 {
            0
        } else {
            next - usize::from(above.as_bytes()[next - 1] == b'"')
        };
        self.cells.extend_from_within(first..first + count);
        (count as u32, next)
    }

    /// Ends the row that is being built, or drops it if it is blank.
    pub(super) fn end_row(&mut self, line: u64) {
        self.end_row_as(line, Form::default());
    }

    pub(super) fn end_row_as(&mut self, line: u64, form: Form) {
        let (text, cells) = (
            self.open_text(),
            &self.cells[self.last_record().cells_end..],
        );
        if cells
            .iter()
            .rev()
            .all(|&[start, end]| trim(&text[start as usize..end as usize]).is_empty())
        {
            self.drop_open_row();
        } else {
            self.rows.push(Record {
                line,
                text_end: self.text.len(),
                cells_end: self.cells.len(),
                form,
            });
        }
    }

    pub(super) fn drop_open_row(&mut self) {
        let Record {
            text_end,
            cells_end,
            ..
        } = self.last_record();
        self.text.truncate(text_end);
        self.cells.truncate(cells_end);
        self.types.truncate(cells_end);
    }

    pub(super) fn last(&self) -> Option<Row<'_>> {
        self.get(self.len().checked_sub(1)?)
    }

    pub(super) fn drop_last_row(&mut self) {
        self.rows.pop();
        self.drop_open_row();
    }

    pub(super) fn open_text(&self) -> &str {
        &self.text[self.last_record().text_end..]
    }

    #[cfg(feature = "workbooks")]
    pub(super) fn open_width(&self) -> usize {
        self.cells.len() - self.last_record().cells_end
    }

    fn last_record(&self) -> Record {
        self.record_before(self.rows.len())
    }

    fn record_before(&self, index: usize) -> Record {
        index
            .checked_sub(1)
            .map_or_else(Record::default, |before| self.rows[before])
    }
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    const BLOCK: usize = 16;
    let blocks = a
        .as_chunks::<BLOCK>()
        .0
        .iter()
        .zip(b.as_chunks::<BLOCK>().0);
    let start = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    start
        + a[start..]
            .iter()
            .zip(&b[start..])
            .take_while(|(a, b)| a == b)
            .count()
}

/// One row. Rows of a table may differ in width.
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    text: &'a str,
    cells: &'a [[u32; 2]],
    /// The whole table's types, and this row's first cell's place in it.
    types: &'a Vec<CellType>,
    first: usize,
    line: u64,
    form: Form,
}

impl<'a> Row<'a> {
    /// The line of the file, or the row of the sheet, where it starts, counted from 1.
    pub fn line(self) -> u64 {
        self.line
    }

    /// How many cells it has.
    pub fn width(self) -> usize {
        self.cells.len()
    }

    /// A cell's text without the spaces around it; empty past the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        trim(self.untouched(column))
    }

    /// Every cell, as [`Row::cell`] gives it.
    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// A cell as a field's value: a number if a workbook held it as one, else its text.
    #[inline(always)]
    pub fn value(self, column: usize) -> Value<'a> {
        let text = self.untouched(column);
        match self.cell_type(column) {
            CellType::Number => text.parse().map_or(Value::Text(text), Value::Number),
            CellType::Text | CellType::Date | CellType::Truth => Value::Text(text),
        }
    }

    #[inline(always)]
    pub(crate) fn cell_type(self, column: usize) -> CellType {
        match self.types.get(self.first + column) {
            Some(&kind) if column < self.width() => kind,
            Some(_) | None => CellType::Text,
        }
    }

    /// The cell's name in a spreadsheet, such as `C3`.
    pub(crate) fn address(self, column: usize) -> String {
        let mut address = self.line.to_string();
        let mut rest = column + 1;
        while rest > 0 {
            address.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        address
    }

    /// The refusal of a cell that is a formula with no result, if it is one.
    pub(crate) fn uncalculated(self, column: usize, field: &str) -> Option<FieldError> {
        (self.cell(column) == UNCALCULATED).then(|| {
            let allowed = format!(
                "a value: cell {} has a formula that was saved without its result, or with 0 in \
                 its place (recalculate and save the workbook in a spreadsheet program)",
                self.address(column)
            );
            FieldError::invalid(field, UNCALCULATED, allowed)
        })
    }

    #[inline(always)]
    pub(crate) fn untouched(self, column: usize) -> &'a str {
        self.cells
            .get(column)
            .map_or("", |&[start, end]| &self.text[start as usize..end as usize])
    }

    /// The whole row as CSV, if it was read so and no cell needs a second look before it is written.
    pub(crate) fn as_csv(self) -> Option<&'a str> {
        self.form.is_csv.then_some(self.text)
    }

    /// How many of its first cells are known to be those of the row above.
    pub(crate) fn repeats(self) -> usize {
        self.form.repeats as usize
    }

    /// Lets `notation` learn from a cell that is text.
    #[inline(always)]
    pub(crate) fn teach(self, column: usize, notation: &mut Notation) {
        if let Value::Text(text) = self.value(column) {
            notation.observe(text);
        }
    }
}
