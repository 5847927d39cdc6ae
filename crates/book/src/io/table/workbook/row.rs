//! One row of a sheet, and the merged cells that reach into it.

use std::fmt::Write;
use std::ops::Range;

use calamine::{DataRef, Dimensions, ExcelDateTime};

use crate::io::table::rows::{CellType, Rows, UNCALCULATED};
use crate::{Field, Table, Value};

/// Excel's own limit.
pub(super) const MAX_COLUMNS: u32 = 1 << 14;

/// A row as it is being read. It is used again for each.
#[derive(Default)]
pub(super) struct SheetRow {
    text: String,
    /// Each cell's column, its place in `text`, and its type.
    cells: Vec<(u32, Range<usize>, CellType)>,
}

impl SheetRow {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
    }

    pub(super) fn is_too_long(&self) -> bool {
        self.text.len() > Table::MAX_LINE_BYTES
    }

    /// Whether a cell in that column may come next.
    pub(super) fn takes(&self, column: u32) -> bool {
        column < MAX_COLUMNS && self.cells.last().is_none_or(|last| last.0 < column)
    }

    /// `None` is a formula that was saved without its result.
    pub(super) fn push(&mut self, column: u32, value: Option<&DataRef>) {
        let start = self.text.len();
        let kind = write_value(&mut self.text, value);
        self.cells.push((column, start..self.text.len(), kind));
    }

    pub(super) fn add_to(&self, rows: &mut Rows, line: u64) {
        for (column, place, kind) in &self.cells {
            (rows.open_width()..*column as usize).for_each(|_| rows.end_cell());
            rows.push_text(&self.text[place.clone()]);
            rows.end_typed_cell(*kind);
        }
        rows.end_row(line);
    }
}

fn write_value(text: &mut String, value: Option<&DataRef>) -> CellType {
    // Writing to a string cannot fail.
    let (_, kind) = match value {
        // It must not pass for an empty cell, or for 0.
        None | Some(DataRef::Empty) => (text.write_str(UNCALCULATED), CellType::Text),
        Some(DataRef::Int(number)) => (write!(text, "{number}"), CellType::Number),
        // A long id is shown whole, where another number would get an exponent.
        Some(DataRef::Float(number)) if (1e15..1e19).contains(number) => {
            (write!(text, "{number}"), CellType::Number)
        }
        Some(DataRef::Float(number)) => {
            (write!(text, "{}", Value::Number(*number)), CellType::Number)
        }
        Some(DataRef::SharedString(cell)) => (text.write_str(cell), CellType::Text),
        Some(DataRef::String(cell) | DataRef::DurationIso(cell)) => {
            (text.write_str(cell), CellType::Text)
        }
        Some(DataRef::DateTimeIso(cell)) => (text.write_str(cell), CellType::Date),
        Some(DataRef::DateTime(moment)) => {
            let (cell, kind) = moment_text(moment);
            (text.write_str(&cell), kind)
        }
        Some(DataRef::Bool(true)) => (text.write_str("TRUE"), CellType::Truth),
        Some(DataRef::Bool(false)) => (text.write_str("FALSE"), CellType::Truth),
        Some(DataRef::Error(error)) => (write!(text, "{error}"), CellType::Text),
    };
    kind
}

fn moment_text(moment: &ExcelDateTime) -> (String, CellType) {
    const YEAR_10000: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..YEAR_10000).contains(&days) {
        return (days.to_string(), CellType::Text);
    }
    if moment.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
        return (
            format!("{hours:02}:{minutes:02}:{:02}", seconds % 60),
            CellType::Text,
        );
    }
    let text = match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    };
    (text, CellType::Date)
}

/// A sheet's merged regions. Each shows the value of its first cell, which is the only one saved.
#[derive(Default)]
pub(super) struct Merges {
    /// Those that start below the row last read, the highest last.
    ahead: Vec<Dimensions>,
    /// Those that reach that row, with their values.
    open: Vec<(Dimensions, String, CellType)>,
}

impl Merges {
    pub(super) fn new(mut regions: Vec<Dimensions>) -> Self {
        regions.retain(|region| region.end.1 < MAX_COLUMNS);
        regions.sort_by_key(|region| std::cmp::Reverse(region.start));
        Self {
            ahead: regions,
            open: Vec::new(),
        }
    }

    /// Gives each merged cell of the row at `index` its region's value. A row with nothing of its own
    /// is left empty: it is the lower half of a tall row, and no second contract.
    pub(super) fn fill(&mut self, row: &mut SheetRow, index: u32) {
        self.open.retain(|(region, ..)| region.end.0 >= index);
        let mut is_covered = vec![
            false;
            if self.open.is_empty() {
                0
            } else {
                row.cells.len()
            }
        ];
        for (region, ..) in &self.open {
            is_covered[row.within(region)].fill(true);
        }
        if !self.open.is_empty() && !is_covered.contains(&false) {
            return row.clear();
        }
        while let Some(mut region) = self.ahead.pop_if(|region| region.start.0 <= index) {
            let first = row.cells[row.within(&region)].first();
            let is_saved = |cell: &&(u32, _, _)| (index, cell.0) == region.start;
            if let Some((_, place, kind)) = first.filter(is_saved) {
                let text = row.text[place.clone()].to_owned();
                // A field's name over several columns is a heading, and names only the first.
                if Field::from_name(&text).is_some() {
                    region.end.1 = region.start.1;
                }
                self.open.push((region, text, *kind));
            }
        }
        for (region, text, kind) in &self.open {
            row.replace(region, text, *kind);
        }
    }
}

impl SheetRow {
    /// The places in `cells` of those in the region's columns.
    fn within(&self, region: &Dimensions) -> Range<usize> {
        let start = self.cells.partition_point(|cell| cell.0 < region.start.1);
        let end = self.cells.partition_point(|cell| cell.0 <= region.end.1);
        start..end.max(start)
    }

    fn replace(&mut self, region: &Dimensions, text: &str, kind: CellType) {
        let mut copies = Vec::new();
        for column in region.start.1..=region.end.1 {
            if self.is_too_long() {
                return;
            }
            copies.push((column, self.text.len()..self.text.len() + text.len(), kind));
            self.text.push_str(text);
        }
        self.cells.splice(self.within(region), copies);
    }
}
