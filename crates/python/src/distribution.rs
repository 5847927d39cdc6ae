//! `spitzer.distribution`

use numpy::PyArray1;
use pyo3::prelude::{Bound, PyAny, PyDictMethods, PyResult, pyfunction};
use pyo3::types::PyDict;
use spitzer_book::{LawOptions, LawRow};

use crate::cell::{Cell, Column, Keywords};
use crate::figure::Figure;
use crate::{refusal, workers};

/// `at` is a column of points and their count.
#[pyfunction]
pub fn distribution<'py>(
    statistic: String,
    keywords: &Bound<'py, PyDict>,
    at: Option<(Bound<'py, PyAny>, usize)>,
    drift: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, keywords, mut options) = (
        keywords.py(),
        Keywords::read(keywords)?,
        LawOptions::default(),
    );
    options.drift = Cell::read(drift)?.optional(|value| value.to_number("drift"))?;
    if let Some((points, count)) = at {
        let points = Column::read(&points)?;
        let numbers = (0..count).map(|row| points.value(row).to_number("at"));
        options.at = Some(numbers.collect::<Result<_, _>>().map_err(refusal)?);
    }
    let law = workers::run(py, None, move |stop| {
        options.stop = stop.clone();
        spitzer_book::distribution(&statistic, &keywords.fields(), &options).map_err(refusal)
    })?;

    let dict = PyDict::new(py);
    let add = |name, read: fn(&LawRow) -> f64| {
        dict.set_item(name, PyArray1::from_iter(py, law.rows().iter().map(read)))
    };
    add("at", |row| row.at)?;
    add("cdf", |row| row.cdf)?;
    add("density", |row| row.density)?;
    add("atom", |row| row.atom)?;
    add("error", |row| row.error)?;
    add("density_error", |row| row.density_error)?;
    dict.set_item(
        "atoms",
        law.atoms()
            .iter()
            .map(|atom| (atom.at, atom.mass.value))
            .collect::<Vec<_>>(),
    )?;
    dict.set_item("statistic", law.statistic().name())?;
    dict.set_item("axis", law.statistic().axis())?;
    dict.set_item("status", law.status().name())?;
    dict.set_item("shortfall", law.shortfall())?;
    dict.set_item("warnings", law.warnings())?;
    dict.set_item("figure", Figure::new(move || spitzer_report::law_svg(&law)))?;
    Ok(dict)
}
