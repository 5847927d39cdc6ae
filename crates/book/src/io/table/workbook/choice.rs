//! Which of a workbook's sheets to read.

use std::cmp::Reverse;

use calamine::{DataRef, DataType, Sheet, SheetType, SheetVisible};

use crate::{Field, TableError};

/// How many cells a sheet is judged by.
const SAMPLE_CELLS: usize = 2000;

pub(super) struct Choice {
    pub(super) name: String,
    /// Says which sheet is read, if there was a choice that nobody made.
    pub(super) warning: Option<String>,
}

/// The sheet that is `wanted`, or else the visible one with the highest `score`.
pub(super) fn choose(
    sheets: &[Sheet],
    wanted: Option<&str>,
    mut score: impl FnMut(&str) -> usize,
) -> Result<Choice, TableError> {
    let is_offered = |sheet: &&Sheet| {
        sheet.typ == SheetType::WorkSheet
            && (wanted.is_some() || sheet.visible == SheetVisible::Visible)
    };
    let names: Vec<&str> = sheets
        .iter()
        .filter(is_offered)
        .map(|sheet| &*sheet.name)
        .collect();
    let listed = names.join(", ");
    let name = match (wanted, &names[..]) {
        (Some(wanted), _) => (names
            .iter()
            .find(|name| name.to_lowercase() == wanted.to_lowercase()))
        .ok_or_else(|| format!("sheet is '{wanted}', but must be one of {listed}")),
        (None, [only]) => Ok(only),
        (None, _) => (names.iter().min_by_key(|name| Reverse(score(name))))
            .ok_or_else(|| "it has no visible sheet".to_owned()),
    };
    let name = (*name.map_err(TableError::Workbook)?).to_owned();
    let warning = (wanted.is_none() && names.len() > 1)
        .then(|| format!("only the sheet '{name}' is read; --sheet picks another of {listed}"));
    Ok(Choice { name, warning })
}

/// The most fields that one row near the top of a sheet names. It tells a table from a cover page.
/// `cells` gives each cell's row and value.
pub(super) fn fields_named<'a>(cells: impl Iterator<Item = (u32, DataRef<'a>)>) -> usize {
    let is_field = |value: &DataRef| value.get_string().and_then(Field::from_name).is_some();
    let named = cells
        .take(SAMPLE_CELLS)
        .filter(|(_, value)| is_field(value));
    let rows: Vec<u32> = named.map(|(row, _)| row).collect();
    rows.chunk_by(|one, next| one == next)
        .map(<[u32]>::len)
        .max()
        .unwrap_or(0)
}
