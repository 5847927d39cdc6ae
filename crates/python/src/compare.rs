//! `spitzer.compare`

use pyo3::prelude::{Bound, PyAny, PyResult, pyfunction};
use pyo3::types::PyDict;

use crate::cell::{Cell, Keywords};
use crate::figure::Figure;
use crate::{refusal, workers};

/// Method and setting, then price, stated error, actual error and seconds.
type Run = (&'static str, String, f64, f64, f64, f64);
/// The reference and its error, the runs, the methods left out, the table, any warning and any shortfall.
type Found = (
    f64,
    f64,
    Vec<Run>,
    Vec<(&'static str, String)>,
    String,
    Option<String>,
    Option<String>,
    Figure,
);

#[pyfunction]
pub fn compare(keywords: &Bound<'_, PyDict>, seconds: &Bound<'_, PyAny>) -> PyResult<Found> {
    let (py, keywords) = (keywords.py(), Keywords::read(keywords)?);
    let seconds = Cell::read(seconds)?
        .value()
        .to_number("seconds")
        .map_err(refusal)?;
    let found = workers::run(py, None, move |stop| {
        spitzer_report::compare(&keywords.fields(), seconds, stop).map_err(refusal)
    })?;
    let runs = found.runs().iter();
    Ok((
        found.reference().price(),
        found.reference().error(),
        runs.map(|run| {
            (
                run.method.name(),
                run.setting.clone(),
                run.price,
                run.stated,
                run.actual,
                run.seconds,
            )
        })
        .collect(),
        found
            .left_out()
            .iter()
            .map(|(kind, reason)| (kind.name(), reason.clone()))
            .collect(),
        found.to_string(),
        found.warning(),
        found.shortfall().map(str::to_owned),
        Figure::new(move || found.to_svg()),
    ))
}

/// A market's name, the price and its error, and the status.
type MarketPrice = (String, f64, f64, &'static str);
/// The prices, their spread, the table, any warnings and any shortfall.
type Prices = (
    Vec<MarketPrice>,
    f64,
    String,
    Vec<String>,
    Option<String>,
    Figure,
);

#[pyfunction]
pub fn compare_markets(keywords: &Bound<'_, PyDict>) -> PyResult<Prices> {
    let (py, keywords) = (keywords.py(), Keywords::read(keywords)?);
    let found = workers::run(py, None, move |stop| {
        spitzer_report::compare_markets(&keywords.fields(), &keywords.markets, stop)
            .map_err(refusal)
    })?;
    let prices = found.prices().iter().map(|(name, priced)| match priced {
        Ok(found) => (
            name.clone(),
            found.price(),
            found.error(),
            found.status().name(),
        ),
        Err(_) => (name.clone(), f64::NAN, f64::NAN, "refused"),
    });
    Ok((
        prices.collect(),
        found.spread(),
        found.to_string(),
        found.warnings().to_vec(),
        found.shortfall(),
        Figure::new(move || found.to_svg()),
    ))
}
