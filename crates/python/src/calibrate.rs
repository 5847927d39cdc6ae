//! `spitzer.calibrate`

use pyo3::prelude::{Bound, PyAny, PyAnyMethods, PyResult, pyfunction};
use spitzer_book::{Calibration, ChainExpiry, ChainOptions};
use spitzer_calibration::{SmilePoint, model_vols};
use spitzer_report::{calibration_svg, calibration_text};

use crate::cell::Cell;
use crate::figure::Figure;
use crate::table::{Reading, Source, fault};
use crate::{refusal, workers};

/// A quote that was fitted: maturity and strike, then the bid's, the ask's, the fitted and the model's volatility.
type Quote = (f64, f64, Option<f64>, Option<f64>, f64, Option<f64>);

/// The report as JSON and as text, the quotes, and the figure.
#[pyfunction]
pub fn calibrate(
    table: &Bound<'_, PyAny>,
    reading: Reading,
    model: String,
    given: &Bound<'_, PyAny>,
) -> PyResult<(String, String, Vec<Quote>, Figure)> {
    let cell = |name: &str| Cell::read(&given.get_item(name)?);
    let number = |name| cell(name)?.optional(|value| value.to_number(name));
    let date = |name| cell(name)?.optional(|value| value.to_date(name));
    let mut options = ChainOptions::default();
    (options.spot, options.rate, options.dividend) =
        (number("spot")?, number("rate")?, number("dividend")?);
    (options.expiry, options.today) = (date("expiry")?, date("today")?);
    options.root = given.get_item("root")?.extract()?;
    if let Some(text) = given
        .get_item("strike_range")?
        .extract::<Option<String>>()?
    {
        options.read_strike_range(&text).map_err(refusal)?;
    }

    let source = Source::new(table, reading)?;
    workers::run(table.py(), None, move |stop| {
        options.stop = stop.clone();
        let report = spitzer_book::calibrate(source.open()?, &model, &options).map_err(fault)?;
        let quotes = report
            .expiries()
            .iter()
            .map(|expiry| quotes(&report, expiry))
            .collect::<PyResult<Vec<_>>>()?;
        Ok((
            report.to_json(),
            calibration_text(&report),
            quotes.concat(),
            Figure::new(move || calibration_svg(&report)),
        ))
    })
}

fn quotes(report: &Calibration, expiry: &ChainExpiry) -> PyResult<Vec<Quote>> {
    let smile = expiry.smile();
    let strikes: Vec<f64> = smile.points().iter().map(SmilePoint::strike).collect();
    let fitted = model_vols(report.best().model(), smile, &strikes).map_err(refusal)?;
    let quote = |(point, model_vol): (&SmilePoint, _)| {
        (
            smile.maturity(),
            point.strike(),
            point.bid_vol(),
            point.ask_vol(),
            point.vol(),
            model_vol,
        )
    };
    Ok(smile.points().iter().zip(fitted).map(quote).collect())
}
