//! Reading one sheet of an xlsx workbook, a row at a time.

use std::cmp::Reverse;
use std::fmt::Display;
use std::io::{Cursor, Read};

use calamine::{
    DataRef, DataType, Reader, SheetType, SheetVisible, Xlsx, XlsxCellFormulaMetadataRecord,
    XlsxCellReader,
};
use self_cell::{MutBorrow, self_cell};

use super::{Rows, Table, TableError};
use crate::{Field, Value};

const MAX_BYTES: u64 = 1 << 28;
/// Excel's own limit.
const MAX_COLUMNS: usize = 1 << 14;
/// How many cells a sheet is judged by.
const SAMPLE_CELLS: usize = 2000;

type Bytes = Cursor<Vec<u8>>;

struct Cells<'a> {
    reader: XlsxCellReader<'a, Bytes>,
    /// The first cell of the next row.
    next: Option<XlsxCellFormulaMetadataRecord<'a>>,
}

self_cell! {
    struct OpenSheet {
        owner: MutBorrow<Xlsx<Bytes>>,
        #[not_covariant]
        dependent: Cells,
    }
}

pub(super) struct Workbook {
    sheet: OpenSheet,
    /// Says which sheet was read, if there was a choice that nobody made.
    pub(super) choice: Option<String>,
}

fn fault(reason: impl Display) -> TableError {
    TableError::Workbook(reason.to_string())
}

impl Workbook {
    pub(super) fn new(source: impl Read, wanted: Option<&str>) -> Result<Self, TableError> {
        let mut bytes = Vec::new();
        if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
            return Err(fault(format_args!(
                "it has over {MAX_BYTES} bytes; save it as CSV"
            )));
        }
        let mut workbook = Xlsx::new(Cursor::new(bytes))
            .map_err(|why| fault(format_args!("{why}; save it as xlsx or CSV")))?;

        let sheets = workbook
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let sheets =
            sheets.filter(|sheet| wanted.is_some() || sheet.visible == SheetVisible::Visible);
        let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
        let name = match wanted {
            Some(wanted) => names
                .iter()
                .find(|name| name.to_lowercase() == wanted.to_lowercase())
                .ok_or_else(|| {
                    fault(format_args!(
                        "sheet is '{wanted}', but must be one of {}",
                        names.join(", ")
                    ))
                })?,
            None => {
                let likeliest = names
                    .iter()
                    .min_by_key(|name| Reverse(fields_named(&mut workbook, name)));
                likeliest.ok_or_else(|| fault("it has no visible sheet"))?
            }
        };
        let choice = (wanted.is_none() && names.len() > 1).then(|| {
            format!(
                "only the sheet '{name}' is read; --sheet picks another of {}",
                names.join(", ")
            )
        });

        let sheet = OpenSheet::try_new(MutBorrow::new(workbook), |workbook| {
            let mut reader = workbook.borrow_mut().worksheet_cells_reader(name)?;
            reader
                .next_cell_with_formula_metadata()
                .map(|next| Cells { reader, next })
        });
        Ok(Self {
            sheet: sheet.map_err(fault)?,
            choice,
        })
    }

    /// Reads one row, which may be blank; `false` if there are no more.
    pub(super) fn read_row(&mut self, rows: &mut Rows) -> Result<bool, TableError> {
        self.sheet.with_dependent_mut(|_, cells| {
            let Some(index) = cells.next.as_ref().map(|cell| cell.pos.0) else {
                return Ok(false);
            };
            let line = u64::from(index) + 1;
            while let Some(cell) = cells.next.take_if(|cell| cell.pos.0 == index) {
                if cell.value != DataRef::Empty || cell.formula.is_some() {
                    let column = cell.pos.1 as usize;
                    if !(rows.open_width()..MAX_COLUMNS).contains(&column) {
                        return Err(fault(format_args!(
                            "the cells of row {line} are out of order"
                        )));
                    }
                    (rows.open_width()..column).for_each(|_| rows.end_cell());
                    push(&cell.value, rows);
                }
                if rows.open_text().len() > Table::MAX_LINE_BYTES {
                    return Err(TableError::LongLine(line));
                }
                cells.next = cells
                    .reader
                    .next_cell_with_formula_metadata()
                    .map_err(fault)?;
            }
            rows.end_row(line);
            Ok(true)
        })
    }
}

/// The most fields that one row near the top of a sheet names. It tells a table from a cover page.
fn fields_named(workbook: &mut Xlsx<Bytes>, sheet: &str) -> usize {
    let Ok(mut reader) = workbook.worksheet_cells_reader(sheet) else {
        return 0;
    };
    let cells = std::iter::from_fn(|| reader.next_cell().ok().flatten()).take(SAMPLE_CELLS);
    let named = cells.filter(|cell| {
        cell.get_value()
            .get_string()
            .and_then(Field::from_name)
            .is_some()
    });
    let lines: Vec<_> = named.map(|cell| cell.get_position().0).collect();
    lines
        .chunk_by(|one, next| one == next)
        .map(<[u32]>::len)
        .max()
        .unwrap_or(0)
}

fn push(value: &DataRef<'_>, rows: &mut Rows) {
    match value {
        DataRef::Int(number) => rows.push_text(&number.to_string()),
        DataRef::Float(number) => {
            rows.push_text(&Value::Number(*number).to_string());
            return rows.end_number_cell();
        }
        DataRef::SharedString(text) => rows.push_text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            rows.push_text(text)
        }
        DataRef::Bool(truth) => rows.push_text(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::DateTime(moment) => rows.push_text(&moment_text(moment)),
        DataRef::Error(error) => rows.push_text(&error.to_string()),
        // A formula that was saved without its result must not pass for an empty cell.
        DataRef::Empty => rows.push_text("#UNCALCULATED"),
    }
    rows.end_cell();
}

fn moment_text(moment: &calamine::ExcelDateTime) -> String {
    const YEAR_10000: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..YEAR_10000).contains(&days) {
        return days.to_string();
    }
    if moment.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        return format!(
            "{:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
