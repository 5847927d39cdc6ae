//! `spitzer.price_book` and `spitzer.price_file`.

use std::fs::File;
use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::{Bound, PyAny, PyAnyMethods, PyDictMethods, PyResult, pyfunction};
use pyo3::types::PyDict;
use spitzer_book::{Fields, Header, Notation, Value};

use crate::cell::{Cell, Column, Keywords, greek_choice};
use crate::results::Results;
use crate::table::{Reading, Source, fault};
use crate::{refusal, workers};

/// Prices `count` rows under these column names. `column` is called with the place of each that is read.
#[pyfunction]
pub fn price_rows<'py>(
    names: Vec<String>,
    column: &Bound<'py, PyAny>,
    count: usize,
    reading: Reading,
    fill: &Bound<'py, PyDict>,
    greeks: Option<&str>,
    threads: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, threads) = (column.py(), workers::thread_count(&Cell::read(threads)?)?);
    let (fill, header) = (
        Keywords::read(fill)?,
        Header::new(names.iter().map(String::as_str)).map_err(refusal)?,
    );
    let columns = header
        .read_columns()
        .map(|place| Ok((place, Column::read(&column.call1((place,))?)?)));
    let columns = columns.collect::<PyResult<Vec<_>>>()?;

    let (told, greeks) = (reading.notation()?, greek_choice(greeks)?);

    let (results, header, warnings) = workers::run(py, threads, move |stop| {
        let book = fill
            .book()?
            .with_greek_choice(greeks.clone())
            .with_stop(stop);
        book.check(&header).map_err(refusal)?;
        let notation = learn(told, &header, &columns);
        let priced = book.price_rows(
            count,
            |row, fields| set_row(&header, &columns, row, fields.set_notation(notation)),
            |_| ControlFlow::Continue(()),
        );
        let priced = priced.map_err(refusal)?;
        let warnings = [header.warnings(), book.fill_warnings(&priced)].concat();
        Ok((
            Results::new(&priced, &greeks).across(book.market_columns(), &priced),
            header,
            warnings,
        ))
    })?;
    let names: Vec<_> = results
        .book_columns()
        .map(|name| (name.to_owned(), header.result_name(name)))
        .collect();
    let dict = results.into_dict(py)?;
    dict.set_item("names", names)?;
    dict.set_item("book_warnings", warnings)?;
    Ok(dict)
}

/// As in a file, the cells that have one reading settle those that have two.
fn learn(mut notation: Notation, header: &Header, columns: &[(usize, Column)]) -> Notation {
    columns
        .iter()
        .filter(|(place, _)| header.shows_notation(*place))
        .flat_map(|(_, column)| column.texts())
        .for_each(|text| notation.observe(text));
    notation
}

fn set_row<'a>(
    header: &'a Header,
    columns: &'a [(usize, Column)],
    row: usize,
    fields: &mut Fields<'a>,
) {
    for (place, column) in columns {
        match column.value(row) {
            // This is how a data frame holds an empty cell.
            Value::Number(number) if number.is_nan() => {}
            value => header.set(fields, *place, value),
        }
    }
}

/// The counts of rows, inexact ones and refused ones; the first refusals and the warnings; what the
/// output lacks of the input; and the types of a workbook's columns.
type Counts = (
    u64,
    u64,
    u64,
    Vec<String>,
    Vec<String>,
    Option<String>,
    Vec<Option<String>>,
);

#[pyfunction]
pub fn price_file(
    table: &Bound<'_, PyAny>,
    reading: Reading,
    output: PathBuf,
    fill: &Bound<'_, PyDict>,
    greeks: Option<&str>,
    threads: &Bound<'_, PyAny>,
) -> PyResult<Counts> {
    let greeks = greek_choice(greeks)?;
    let (source, fill, output) = (
        Source::new(table, reading)?,
        Keywords::read(fill)?,
        File::create(output)?,
    );
    workers::run(
        table.py(),
        workers::thread_count(&Cell::read(threads)?)?,
        move |stop| {
            let book = fill.book()?.with_greek_choice(greeks).with_stop(stop);
            let summary = book
                .price_table(&mut source.open()?, output, |_| ControlFlow::Continue(()))
                .map_err(fault)?;
            let type_name = |kind: &Option<_>| kind.map(|kind| format!("{kind:?}").to_lowercase());
            Ok((
                summary.rows(),
                summary.inexact(),
                summary.refused(),
                summary.first_refusals().to_vec(),
                summary.warnings(),
                summary.loss().map(str::to_owned),
                summary.column_types().iter().map(type_name).collect(),
            ))
        },
    )
}
