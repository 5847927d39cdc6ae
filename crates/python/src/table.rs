//! Tables in files or in memory.

use std::error::Error;
use std::io::{self, Cursor};
use std::path::PathBuf;

use pyo3::prelude::{Bound, FromPyObject, PyAny, PyAnyMethods, PyErr, PyResult};
use pyo3::types::{PyBytes, PyBytesMethods};
use spitzer_book::{DateOrder, DecimalMark, FieldError, Notation, Table, TableOptions};

use crate::refusal;

/// What a file does not say of itself.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    sheet: Option<String>,
    encoding: Option<String>,
    decimal: Option<String>,
    date_order: Option<String>,
}

impl Reading {
    /// How to read the text in a table that is already in columns.
    pub fn notation(self) -> PyResult<Notation> {
        let (options, notation) = (self.options()?, Notation::for_table());
        for (name, given) in [("sheet", &options.sheet), ("encoding", &options.encoding)] {
            if let Some(given) = given {
                return Err(refusal(FieldError::invalid(
                    name,
                    given,
                    "left out unless the book is a file",
                )));
            }
        }
        let notation = options
            .decimal_mark
            .map_or(notation, |mark| notation.with_decimal_mark(mark));
        if options.year_first {
            return Ok(notation.with_year_first());
        }
        Ok(options
            .date_order
            .map_or(notation, |order| notation.with_date_order(order)))
    }

    fn options(self) -> PyResult<TableOptions> {
        let mut options = TableOptions::default();
        (options.sheet, options.encoding) = (self.sheet, self.encoding);
        options.decimal_mark = choose(
            "decimal",
            self.decimal,
            [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)],
        )?;
        let orders = [
            ("dmy", (Some(DateOrder::DayFirst), false)),
            ("mdy", (Some(DateOrder::MonthFirst), false)),
            ("ymd", (None, true)),
        ];
        (options.date_order, options.year_first) =
            choose("date_order", self.date_order, orders)?.unwrap_or_default();
        Ok(options)
    }
}

fn choose<T: Copy, const N: usize>(
    name: &str,
    given: Option<String>,
    words: [(&str, T); N],
) -> PyResult<Option<T>> {
    let Some(given) = given else { return Ok(None) };
    let found = words
        .iter()
        .find(|(word, _)| word.eq_ignore_ascii_case(&given))
        .map(|&(_, meaning)| meaning);
    let allowed = words.map(|(word, _)| word).join(" or ");
    found
        .map(Some)
        .ok_or_else(|| refusal(FieldError::invalid(name, given, allowed)))
}

enum Place {
    File(PathBuf),
    Memory(Vec<u8>),
}

/// A table that is yet to be opened, on whichever thread reads it.
pub struct Source(Place, TableOptions);

impl Source {
    /// `table` is the contents, as bytes, or a path.
    pub fn new(table: &Bound<'_, PyAny>, reading: Reading) -> PyResult<Self> {
        let place = match table.cast::<PyBytes>() {
            Ok(bytes) => Place::Memory(bytes.as_bytes().to_vec()),
            Err(_) => Place::File(table.extract()?),
        };
        Ok(Self(place, reading.options()?))
    }

    pub fn open(self) -> PyResult<Table<'static>> {
        match self.0 {
            Place::File(path) => Table::open(path, &self.1),
            Place::Memory(bytes) => Table::from_reader(Cursor::new(bytes), &self.1),
        }
        .map_err(fault)
    }
}

/// An `OSError` if the system is at fault, or else a `ValueError`.
pub fn fault(error: impl Error + 'static) -> PyErr {
    let mut causes = std::iter::successors(Some(&error as &dyn Error), |&cause| cause.source());
    match causes.find_map(|cause| {
        cause
            .downcast_ref::<io::Error>()
            .filter(|cause| cause.raw_os_error().is_some())
    }) {
        Some(cause) => io::Error::new(cause.kind(), error.to_string()).into(),
        None => refusal(error),
    }
}
