//! The market's smiles with the fitted ones, a panel for each expiry.

use std::error::Error;
use std::fs;
use std::path::Path;

use spitzer_book::{Calibration, FieldError};
use spitzer_calibration::{CalibrationError, Fit, Smile, SmilePoint, model_vols};
use spitzer_plot::{Axis, Mark, Plot};

use crate::destination::save_svg;

const CURVE_STEPS: u32 = 150;
const COLUMNS: usize = 3;

/// Refuses to draw over the chain.
pub fn check_target(path: &Path, chain: &Path) -> Result<(), FieldError> {
    match (fs::canonicalize(path), fs::canonicalize(chain)) {
        (Ok(plot), Ok(chain)) if plot == chain => {
            Err(FieldError::invalid("plot", path.display(), "another file than the chain"))
        }
        _ => Ok(()),
    }
}

pub fn save(report: &Calibration, path: &Path) -> Result<(), Box<dyn Error>> {
    let panels = report.expiries().iter().map(|expiry| panel(expiry.smile(), report.fits()));
    let svg = Plot::panels_to_svg(&panels.collect::<Result<Vec<_>, _>>()?, COLUMNS)?;
    Ok(save_svg(&svg, path)?)
}

fn panel(smile: &Smile, fits: &[Fit]) -> Result<Plot, CalibrationError> {
    let points = smile.points();
    let market = |vol: fn(&SmilePoint) -> Option<f64>| {
        points.iter().filter_map(move |point| Some((point.strike(), 100.0 * vol(point)?)))
    };
    let mut plot = Plot::new(smile.label(), Axis::linear("strike"), Axis::linear("implied volatility, %"));
    plot = if points.iter().all(|point| point.bid_vol() == point.ask_vol()) {
        plot.series("market", Mark::Points, market(SmilePoint::bid_vol))
    } else {
        let bids = plot.series("bid", Mark::Points, market(SmilePoint::bid_vol));
        bids.series("ask", Mark::Points, market(SmilePoint::ask_vol))
    };
    let Some((low, high)) = points.first().zip(points.last()) else { return Ok(plot) };
    let strike = |step| low.strike() + (high.strike() - low.strike()) * f64::from(step) / f64::from(CURVE_STEPS);
    let strikes: Vec<f64> = (0..=CURVE_STEPS).map(strike).collect();
    for fit in fits {
        let curve = strikes.iter().zip(model_vols(fit.model(), smile, &strikes)?);
        plot = plot.series(
            fit.model().name(),
            Mark::Line,
            curve.filter_map(|(&strike, vol)| Some((strike, 100.0 * vol?))),
        );
    }
    Ok(plot)
}
