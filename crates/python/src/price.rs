//! `spitzer.price`, for scalars and for arrays.

use std::ops::ControlFlow;

use pyo3::prelude::{Bound, PyResult, Python, pyfunction};
use pyo3::types::PyDict;
use spitzer_book::{Book, Request};
use spitzer_products::{Greeks, Method, MethodKind, Valuation};

use crate::cell::Keywords;
use crate::results::Results;
use crate::{refusal, workers};

type NamedGreeks = Option<Vec<(String, f64)>>;
/// Price, error, status, method, boundary and Greeks; then the unsettled Greeks' names, and any warning.
type Scalar = (
    f64,
    f64,
    &'static str,
    &'static str,
    Option<f64>,
    NamedGreeks,
    Vec<String>,
    Option<String>,
);

#[pyfunction]
pub fn price_one(py: Python<'_>, keywords: &Bound<'_, PyDict>, greeks: bool) -> PyResult<Scalar> {
    let request = Keywords::read(keywords)?
        .fields()
        .request()
        .map_err(refusal)?;
    let warning = request.warning();
    // Waking another thread would take as long as many a tuned price does.
    let valuation = if request.method().kind() == MethodKind::Auto && !workers::is_forked() {
        py.detach(|| value(&request, request.method(), greeks))
    } else {
        workers::run(py, None, move |stop| {
            value(&request, &request.method().clone().with_stop(stop), greeks)
        })
    }?;
    Ok((
        valuation.price(),
        valuation.error(),
        valuation.status().name(),
        valuation.method().name(),
        valuation.boundary(),
        valuation.greeks().map(Greeks::named),
        valuation
            .greeks()
            .map(Greeks::unsettled)
            .unwrap_or_default(),
        warning,
    ))
}

fn value(request: &Request, method: &Method, greeks: bool) -> PyResult<Valuation> {
    let pricer = request.pricer_with(&greeks.into()).map_err(refusal)?;
    let pricer = pricer.with_method(method.clone());
    pricer
        .price(request.contract(), request.market().spot())
        .map_err(refusal)
}

/// An error in the command's digits: rounded up, so that it still holds.
#[pyfunction]
pub fn error_bound(error: f64) -> String {
    spitzer_report::digits::error_bound(error)
}

/// Prices `count` rows, each of which states every keyword.
#[pyfunction]
pub fn price_many<'py>(
    py: Python<'py>,
    keywords: &Bound<'py, PyDict>,
    count: usize,
    greeks: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let keywords = Keywords::read(keywords)?;
    let results = workers::run(py, None, move |stop| {
        let book = Book::default().with_greeks(greeks).with_stop(stop);
        let priced = book.price_rows(
            count,
            |row, fields| keywords.set(fields, row),
            |_| ControlFlow::Continue(()),
        );
        Ok(Results::new(&priced.map_err(refusal)?, greeks))
    })?;
    results.into_dict(py)
}
