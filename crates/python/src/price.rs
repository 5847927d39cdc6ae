//! `spitzer.price`, for scalars and for arrays.

use std::ops::ControlFlow;

use pyo3::prelude::{Bound, PyResult, Python, pyfunction};
use pyo3::types::PyDict;
use spitzer_book::{Book, GreekChoice, Request};
use spitzer_products::{Greeks, MethodKind, Valuation};
use spitzer_report::{PriceReport, has_details, require_figure, valuation_svg};

use crate::cell::{Keywords, greek_choice};
use crate::figure::Figure;
use crate::results::Results;
use crate::{refusal, workers};

/// The fields of Python's `Valuation`, in order: price, error, status, method, boundary, Greeks,
/// engine and reason.
type Scalar = (
    f64,
    f64,
    &'static str,
    &'static str,
    Option<f64>,
    Option<Vec<(String, f64)>>,
    &'static str,
    Option<String>,
);
/// Any doubt, any shortfall, and the unsettled Greeks' names.
type Warnings = (Option<String>, Option<String>, Vec<String>);
/// The command's JSON, and the figure.
type Details = (String, Figure);

/// `plot` is the name of the figure's file, if one is wanted.
#[pyfunction]
pub fn price_one(
    keywords: &Bound<'_, PyDict>,
    greeks: Option<&str>,
    details: bool,
    plot: Option<&str>,
) -> PyResult<(Scalar, Warnings, Option<Details>)> {
    let (py, greeks) = (keywords.py(), greek_choice(greeks)?);
    let request = Keywords::read(keywords)?
        .fields()
        .request()
        .map_err(refusal)?;
    if let Some(path) = plot {
        require_figure(&request, path).map_err(refusal)?;
    }
    let details = (details || plot.is_some()) && has_details(request.contract());
    let pricer = request
        .pricer_with(&greeks)
        .map_err(refusal)?
        .with_details(details);
    let spot = request.market().spot();
    // Waking another thread would take as long as many a price does. A long one needs it, for Ctrl-C.
    let is_quick = request.method().kind() == MethodKind::Auto && !request.may_step();
    let valuation = if is_quick && !workers::is_forked() {
        workers::run_here(py, || {
            pricer.price(request.contract(), spot).map_err(refusal)
        })
    } else {
        let contract = request.contract().clone();
        workers::run(py, None, move |stop| {
            let method = pricer.method().clone().with_stop(stop);
            pricer
                .with_method(method)
                .price(&contract, spot)
                .map_err(refusal)
        })
    }?;

    let scalar = (
        valuation.price(),
        valuation.error(),
        valuation.status().name(),
        valuation.method().name(),
        valuation.boundary(),
        valuation.greeks().map(|found| greeks.among(found)),
        valuation.engine().name(),
        valuation.shortfall().map(|reason| reason.to_string()),
    );
    let warnings = (
        request.warning(),
        PriceReport::new(&request, &valuation, &greeks).shortfall(),
        valuation
            .greeks()
            .map(Greeks::unsettled)
            .unwrap_or_default(),
    );
    let details = details.then(|| details_of(request, valuation, &greeks));
    Ok((scalar, warnings, details))
}

fn details_of(request: Request, valuation: Valuation, greeks: &GreekChoice) -> Details {
    let json = PriceReport::new(&request, &valuation, greeks).to_json();
    (
        json,
        Figure::new(move || valuation_svg(&request, &valuation)),
    )
}

/// Prices `count` rows, each of which states every keyword.
#[pyfunction]
pub fn price_many<'py>(
    py: Python<'py>,
    keywords: &Bound<'py, PyDict>,
    count: usize,
    greeks: Option<&str>,
) -> PyResult<Bound<'py, PyDict>> {
    let (keywords, greeks) = (Keywords::read(keywords)?, greek_choice(greeks)?);
    let results = workers::run(py, None, move |stop| {
        let book = Book::default()
            .with_greek_choice(greeks.clone())
            .with_stop(stop);
        let priced = book.price_rows(
            count,
            |row, fields| keywords.set(fields, row),
            |_| ControlFlow::Continue(()),
        );
        Ok(Results::new(&priced.map_err(refusal)?, &greeks))
    })?;
    results.into_dict(py)
}
