//! Reading one sheet of an xlsx, xlsb, xls or ods workbook, a row at a time.

mod archive;
mod choice;
mod ods;
mod row;
mod stored;

use std::fmt::Display;
use std::io::{Cursor, Read};
use std::iter::Peekable;

use archive::{Archive, MAX_BYTES};
use calamine::{
    DataRef, Dimensions, Ods, Reader, Xls, Xlsb, Xlsx, XlsxCellFormulaMetadataRecord,
    XlsxCellReader,
};
use choice::{Choice, choose, fields_named};
use row::{Merges, SheetRow};
use self_cell::{MutBorrow, self_cell};
use stored::StoredCell;

use super::error::TableError;
use super::rows::Rows;

type Bytes = Cursor<Vec<u8>>;

struct XlsxCells<'a> {
    reader: XlsxCellReader<'a, Bytes>,
    /// The first cell of the next row.
    next: Option<XlsxCellFormulaMetadataRecord<'a>>,
}

self_cell! {
    struct XlsxSheet {
        owner: MutBorrow<Xlsx<Bytes>>,
        #[not_covariant]
        dependent: XlsxCells,
    }
}

enum Cells {
    /// An xlsx sheet is parsed as it is read.
    Streamed {
        sheet: XlsxSheet,
        is_calculated: bool,
        /// Where array formulas have put placeholders.
        arrays: Vec<Dimensions>,
    },
    Stored(Peekable<std::vec::IntoIter<StoredCell>>),
}

pub(super) struct Workbook {
    cells: Cells,
    merges: Merges,
    row: SheetRow,
    /// Says which sheet was read, if there was a choice that nobody made.
    pub(super) choice: Option<String>,
}

fn fault(reason: impl Display) -> TableError {
    TableError::Workbook(reason.to_string())
}

fn unreadable(reason: impl Display) -> TableError {
    fault(format_args!("{reason}; save it as xlsx or CSV"))
}

impl Workbook {
    pub(super) fn new(source: impl Read, wanted: Option<&str>) -> Result<Self, TableError> {
        let mut bytes = Vec::new();
        if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
            return Err(fault(archive::too_large()));
        }
        if !bytes.starts_with(b"PK") {
            let mut workbook = Xls::new(Cursor::new(bytes))
                .map_err(|why| unreadable(format_args!("{why}, as when it has a password")))?;
            return Self::stored(&mut workbook, wanted, |workbook, name| {
                workbook.merge_cells_by_sheet_name(name).map_err(fault)
            });
        }

        let mut archive = Archive::new(Cursor::new(&bytes)).map_err(unreadable)?;
        let survey = archive::survey(&mut archive).map_err(fault)?;
        let has = |part| archive.index_for_name(part).is_some();
        if has("xl/workbook.bin") {
            let mut workbook = Xlsb::new(Cursor::new(bytes)).map_err(unreadable)?;
            Self::stored(&mut workbook, wanted, |workbook, name| {
                workbook.merge_cells_by_sheet_name(name).map_err(fault)
            })
        } else if has("content.xml") {
            let regions = ods::merged_regions(&mut archive).map_err(fault)?;
            let mut workbook = Ods::new(Cursor::new(bytes)).map_err(unreadable)?;
            Self::stored(&mut workbook, wanted, |workbook, name| {
                let place = workbook
                    .sheet_names()
                    .iter()
                    .position(|sheet| sheet == name);
                Ok(place
                    .and_then(|place| regions.get(place).cloned())
                    .unwrap_or_default())
            })
        } else if has("_rels/.rels") || has("xl/workbook.xml") || has("[Content_Types].xml") {
            let is_calculated = archive::is_calculated(&mut archive);
            let arrays = match survey.has_arrays && !is_calculated {
                true => archive::array_regions(&mut archive).map_err(fault)?,
                false => Vec::new(),
            };
            let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
            let choice = choose_xlsx(&mut workbook, wanted)?;
            let regions = match survey.has_merges {
                true => workbook
                    .merge_cells_by_sheet_name(&choice.name)
                    .map_err(fault)?,
                false => Vec::new(),
            };
            let cells = Cells::Streamed {
                sheet: open_xlsx(workbook, &choice.name)?,
                is_calculated,
                arrays,
            };
            Ok(Self::of(cells, regions, choice))
        } else {
            Err(TableError::Format(
                "a zip archive that is yet to be unpacked",
            ))
        }
    }

    fn stored<R: Reader<Bytes, Error: Display>>(
        workbook: &mut R,
        wanted: Option<&str>,
        merged_regions: impl FnOnce(&mut R, &str) -> Result<Vec<Dimensions>, TableError>,
    ) -> Result<Self, TableError> {
        let sheets = workbook.sheets_metadata().to_vec();
        let choice = choose(&sheets, wanted, |name| {
            let values = workbook.worksheet_range(name).unwrap_or_default();
            let cells = values.used_cells();
            fields_named(cells.map(|(row, _, value)| (row as u32, stored::owned(value))))
        })?;
        let values = workbook.worksheet_range(&choice.name).map_err(fault)?;
        // A formula that calamine cannot put into words is no reason to refuse its sheet.
        let formulas = workbook.worksheet_formula(&choice.name).unwrap_or_default();
        let cells = Cells::Stored(stored::cells(&values, &formulas).into_iter().peekable());
        Ok(Self::of(
            cells,
            merged_regions(workbook, &choice.name)?,
            choice,
        ))
    }

    fn of(cells: Cells, merged_regions: Vec<Dimensions>, choice: Choice) -> Self {
        Self {
            cells,
            merges: Merges::new(merged_regions),
            row: SheetRow::default(),
            choice: choice.warning,
        }
    }

    /// Reads one row, which may be blank; `false` if there are no more.
    pub(super) fn read_row(&mut self, rows: &mut Rows) -> Result<bool, TableError> {
        self.row.clear();
        let Some(index) = self.cells.read_row(&mut self.row)? else {
            return Ok(false);
        };
        self.merges.fill(&mut self.row, index);
        if self.row.is_too_long() {
            return Err(TableError::LongLine(line(index)));
        }
        self.row.add_to(rows, line(index));
        Ok(true)
    }
}

fn line(index: u32) -> u64 {
    u64::from(index) + 1
}

fn choose_xlsx(workbook: &mut Xlsx<Bytes>, wanted: Option<&str>) -> Result<Choice, TableError> {
    let sheets = workbook.sheets_metadata().to_vec();
    choose(&sheets, wanted, |name| {
        let Ok(mut reader) = workbook.worksheet_cells_reader(name) else {
            return 0;
        };
        let cells = std::iter::from_fn(|| reader.next_cell().ok().flatten());
        fields_named(cells.map(|cell| (cell.get_position().0, cell.get_value().clone())))
    })
}

fn open_xlsx(workbook: Xlsx<Bytes>, name: &str) -> Result<XlsxSheet, TableError> {
    let sheet = XlsxSheet::try_new(MutBorrow::new(workbook), |workbook| {
        let mut reader = workbook.borrow_mut().worksheet_cells_reader(name)?;
        let next = reader.next_cell_with_formula_metadata();
        next.map(|next| XlsxCells { reader, next })
    });
    sheet.map_err(fault)
}

impl Cells {
    /// Puts the next row's cells in `row`, and gives its index.
    fn read_row(&mut self, row: &mut SheetRow) -> Result<Option<u32>, TableError> {
        let mut push = |(index, column): (u32, u32), value: Option<&DataRef>| {
            if !row.takes(column) {
                return Err(fault(format_args!(
                    "the cells of row {} are out of order",
                    line(index)
                )));
            }
            if row.is_too_long() {
                return Err(TableError::LongLine(line(index)));
            }
            row.push(column, value);
            Ok(())
        };
        match self {
            Self::Stored(cells) => {
                let index = cells.peek().map(|(position, _)| position.0);
                while let Some((position, value)) = cells.next_if(|(at, _)| Some(at.0) == index) {
                    push(position, value.as_ref())?;
                }
                Ok(index)
            }
            Self::Streamed {
                sheet,
                is_calculated,
                arrays,
            } => sheet.with_dependent_mut(|_, cells| {
                let index = cells.next.as_ref().map(|cell| cell.pos.0);
                while let Some(cell) = cells.next.take_if(|cell| Some(cell.pos.0) == index) {
                    let is_in_array = |region: &Dimensions| region.contains(cell.pos.0, cell.pos.1);
                    let is_uncalculated = !*is_calculated
                        && stored::is_placeholder(&cell.value)
                        && (cell.formula.is_some() || arrays.iter().any(is_in_array));
                    if cell.value != DataRef::Empty || cell.formula.is_some() {
                        push(cell.pos, (!is_uncalculated).then_some(&cell.value))?;
                    }
                    cells.next = cells
                        .reader
                        .next_cell_with_formula_metadata()
                        .map_err(fault)?;
                }
                Ok(index)
            }),
        }
    }
}
