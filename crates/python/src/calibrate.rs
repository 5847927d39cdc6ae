//! `spitzer.calibrate`

use pyo3::prelude::{Bound, IntoPyObject, PyAny, PyAnyMethods, PyResult, pyfunction};
use spitzer_book::{
    Calibration, ChainExpiry, ChainOptions, SurfaceCalibration, calibrate_families,
    calibrate_surface, model_families,
};
use spitzer_calibration::{Smile, SmilePoint, model_vols};
use spitzer_models::{Family, Model};
use spitzer_report::{calibration_svg, calibration_text, surface_svg, surface_text};

use crate::cell::Cell;
use crate::figure::Figure;
use crate::table::{Reading, Source, fault};
use crate::{own_model, refusal, workers};

/// A quote that was fitted: maturity and strike, then the bid's, the ask's, the fitted and the model's volatility.
type Quote = (f64, f64, Option<f64>, Option<f64>, f64, Option<f64>);
/// A piece's end in years and as the report writes it, then its text and its parameters' values.
type Piece = (f64, String, String, Vec<f64>);

/// A calibration, as a dict.
#[derive(IntoPyObject)]
pub struct Found {
    json: String,
    text: String,
    quotes: Vec<Quote>,
    /// Each fit's pieces. One Lévy model is one piece with no end.
    pieces: Vec<Vec<Piece>>,
    /// The market file, unless the model is the user's own.
    market: Option<String>,
    figure: Figure,
}

/// `model` is a name, or a model of the user's own to start from, with `bounds` for each parameter.
#[pyfunction]
pub fn calibrate(
    table: &Bound<'_, PyAny>,
    reading: Reading,
    model: &Bound<'_, PyAny>,
    bounds: Vec<Option<(f64, f64)>>,
    surface: bool,
    given: &Bound<'_, PyAny>,
) -> PyResult<Found> {
    let mut options = options(given)?;
    let families = match model.extract::<String>() {
        Ok(name) => model_families(&name).map_err(refusal)?,
        Err(_) => vec![own_family(own_model::read(model)?.at(0.0), bounds)?],
    };
    let source = Source::new(table, reading)?;
    workers::run(table.py(), None, move |stop| {
        options.stop = stop.clone();
        let table = source.open()?;
        if surface {
            let report = calibrate_surface(table, &families, &options, &|_| ());
            Ok(of_surface(report.map_err(fault)?))
        } else {
            of_one_model(calibrate_families(table, &families, &options).map_err(fault)?)
        }
    })
}

fn options(given: &Bound<'_, PyAny>) -> PyResult<ChainOptions> {
    let cell = |name: &str| Cell::read(&given.get_item(name)?);
    let number = |name| cell(name)?.optional(|value| value.to_number(name));
    let date = |name| cell(name)?.optional(|value| value.to_date(name));
    let mut options = ChainOptions::default();
    options.spot = number("spot")?;
    options.rate = number("rate")?;
    options.dividend = number("dividend")?;
    options.expiry = date("expiry")?;
    options.today = date("today")?;
    options.cash_dividends = cell("cash_dividends")?.optional(|value| Ok(value.to_string()))?;
    options.american = given.get_item("american")?.extract()?;
    options.root = given.get_item("root")?.extract()?;
    if let Some(text) = given
        .get_item("strike_range")?
        .extract::<Option<String>>()?
    {
        options.read_strike_range(&text).map_err(refusal)?;
    }
    Ok(options)
}

fn own_family(start: &Model, bounds: Vec<Option<(f64, f64)>>) -> PyResult<Family> {
    let mut family = Family::starting_from(start.clone()).map_err(refusal)?;
    for (name, bounds) in family.parameter_names().into_iter().zip(bounds) {
        if let Some((low, high)) = bounds {
            family = family.with_bounds(name, low, high).map_err(refusal)?;
        }
    }
    Ok(family)
}

fn of_one_model(report: Calibration) -> PyResult<Found> {
    let mut all = Vec::new();
    for smile in report.expiries().iter().map(ChainExpiry::smile) {
        let strikes: Vec<f64> = smile.points().iter().map(SmilePoint::strike).collect();
        let vols = model_vols(report.best().model(), smile, &strikes).map_err(refusal)?;
        all.extend(quotes(smile, &vols));
    }
    let fits = report.fits().iter();
    Ok(Found {
        json: report.to_json(),
        text: calibration_text(&report),
        quotes: all,
        pieces: fits
            .map(|fit| vec![piece(f64::INFINITY, String::new(), fit.model())])
            .collect(),
        market: report.market_file().ok().map(|market| market.to_json()),
        figure: Figure::new(move || calibration_svg(&report)),
    })
}

fn of_surface(report: SurfaceCalibration) -> Found {
    let smiles = report.expiries().iter().zip(report.best().smiles());
    let all = smiles.flat_map(|(expiry, misses)| quotes(expiry.smile(), misses.model_vols()));
    let pieces = report.fits().iter().map(|fit| {
        let pieces = fit.model().pieces().iter();
        pieces
            .map(|(end, model)| piece(*end, report.time_text(*end), model))
            .collect()
    });
    Found {
        json: report.to_json(),
        text: surface_text(&report),
        quotes: all.collect(),
        pieces: pieces.collect(),
        market: report.market_file().ok().map(|market| market.to_json()),
        figure: Figure::new(move || surface_svg(&report)),
    }
}

fn piece(end: f64, end_text: String, model: &Model) -> Piece {
    let values = model.parameters().into_iter().map(|(_, value)| value);
    (end, end_text, model.to_string(), values.collect())
}

fn quotes(smile: &Smile, model_vols: &[Option<f64>]) -> Vec<Quote> {
    let quote = |(point, model_vol): (&SmilePoint, &Option<f64>)| {
        let (bid, ask) = (point.bid_vol(), point.ask_vol());
        (
            smile.maturity(),
            point.strike(),
            bid,
            ask,
            point.vol(),
            *model_vol,
        )
    };
    smile.points().iter().zip(model_vols).map(quote).collect()
}
