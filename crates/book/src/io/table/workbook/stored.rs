//! The sheets of xls, xlsb and ods files, which are read whole.

use calamine::{Data, DataRef, Range};

/// A cell's row and column, and its value: `None` for a formula that was saved without its result.
pub(super) type StoredCell = ((u32, u32), Option<DataRef<'static>>);

/// Whether a formula's result is what libraries save in place of one.
pub(super) fn is_placeholder(value: &DataRef) -> bool {
    match value {
        DataRef::Empty | DataRef::Int(0) => true,
        DataRef::Float(number) => *number == 0.0,
        DataRef::DateTime(moment) => moment.as_f64() == 0.0,
        DataRef::String(text) => text.is_empty() || text == "0",
        _ => false,
    }
}

/// The cells that are not empty, in order. These formats do not say what saved them, so the results
/// count as calculated if any is other than a placeholder.
pub(super) fn cells(values: &Range<Data>, formulas: &Range<String>) -> Vec<StoredCell> {
    let value_at = |position| values.get_value(position).map_or(DataRef::Empty, owned);
    let mut formulas = positions(formulas.start(), formulas.used_cells()).peekable();
    let mut results = Vec::new();
    let mut cells: Vec<StoredCell> = Vec::new();
    for position in positions(values.start(), values.used_cells()) {
        while let Some(formula) = formulas.next_if(|formula| *formula <= position) {
            results.push(cells.len());
            if formula < position {
                cells.push((formula, None));
            }
        }
        cells.push((position, Some(value_at(position))));
    }
    cells.extend(formulas.map(|formula| (formula, None)));

    let is_doubtful = |cell: &StoredCell| cell.1.as_ref().is_none_or(is_placeholder);
    if results.iter().all(|&index| is_doubtful(&cells[index])) {
        results.into_iter().for_each(|index| cells[index].1 = None);
    }
    cells
}

fn positions<T>(
    start: Option<(u32, u32)>,
    cells: impl Iterator<Item = (usize, usize, T)>,
) -> impl Iterator<Item = (u32, u32)> {
    let (top, left) = start.unwrap_or_default();
    cells.map(move |(row, column, _)| (top + row as u32, left + column as u32))
}

pub(super) fn owned(value: &Data) -> DataRef<'static> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) => DataRef::String(text.clone()),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}
