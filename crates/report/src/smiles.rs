//! The market's smiles with the fitted ones, a panel for each expiry.

use spitzer_book::Calibration;
use spitzer_calibration::{CalibrationError, Fit, Smile, SmilePoint, model_vols};
use spitzer_plot::{Axis, Mark, Plot, PlotError};

const CURVE_STEPS: u32 = 150;
const COLUMNS: usize = 3;

/// The market's bid and ask volatilities with each fitted smile, as an SVG document with a panel for each expiry.
///
/// # Errors
/// If it cannot be drawn.
pub fn calibration_svg(report: &Calibration) -> Result<String, PlotError> {
    let panels = report
        .expiries()
        .iter()
        .map(|expiry| panel(expiry.smile(), report.fits()));
    let panels = panels
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| PlotError::Draw(error.to_string()))?;
    Plot::panels_to_svg(&panels, COLUMNS)
}

fn panel(smile: &Smile, fits: &[Fit]) -> Result<Plot, CalibrationError> {
    let points = smile.points();
    let market = |vol: fn(&SmilePoint) -> Option<f64>| {
        points
            .iter()
            .filter_map(move |point| Some((point.strike(), 100.0 * vol(point)?)))
    };
    let mut plot = Plot::new(
        smile.label(),
        Axis::linear("strike"),
        Axis::linear("implied volatility, %"),
    );
    plot = if points
        .iter()
        .all(|point| point.bid_vol() == point.ask_vol())
    {
        plot.series("market", Mark::Points, market(SmilePoint::bid_vol))
    } else {
        let bids = plot.series("bid", Mark::Points, market(SmilePoint::bid_vol));
        bids.series("ask", Mark::Points, market(SmilePoint::ask_vol))
    };
    let Some((low, high)) = points.first().zip(points.last()) else {
        return Ok(plot);
    };
    let strike = |step| {
        low.strike() + (high.strike() - low.strike()) * f64::from(step) / f64::from(CURVE_STEPS)
    };
    let strikes: Vec<f64> = (0..=CURVE_STEPS).map(strike).collect();
    for fit in fits {
        let curve = strikes
            .iter()
            .zip(model_vols(fit.model(), smile, &strikes)?);
        plot = plot.series(
            fit.model().name(),
            Mark::Line,
            curve.filter_map(|(&strike, vol)| Some((strike, 100.0 * vol?))),
        );
    }
    Ok(plot)
}
