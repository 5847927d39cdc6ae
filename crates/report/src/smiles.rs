//! The market's smiles with the fitted ones, and their misses, a panel for each expiry.

use spitzer_book::Calibration;
use spitzer_calibration::{CalibrationError, Fit, Smile, SmilePoint, SurfaceFit, model_vols};
use spitzer_models::Model;
use spitzer_plot::{Axis, Mark, Plot, PlotError};

const CURVE_STEPS: u32 = 150;
pub(crate) const COLUMNS: usize = 3;
/// The palette's black.
pub(crate) const MARKET_COLOUR: usize = 6;
/// The colours of the built-in models, in the order of their names, and last of any other.
const MODEL_COLOURS: [usize; 10] = [7, 4, 2, 3, 0, 1, 5, 8, 9, 10];
/// A fit whose error is over so many times the median fit's is left out of the misses, whose scale it
/// would set.
const OFF_THE_SCALE: f64 = 4.0;

/// The market's bid and ask volatilities with each fitted smile, and under them each fit's misses, as
/// an SVG document with a panel for each expiry.
///
/// # Errors
/// If it cannot be drawn.
pub fn calibration_svg(report: &Calibration) -> Result<String, PlotError> {
    let panels = report
        .expiries()
        .iter()
        .map(|expiry| panel(expiry.smile(), report.fits()));
    let panels = panels
        .collect::<Result<Vec<_>, CalibrationError>>()
        .map_err(|error| PlotError::Draw(error.to_string()))?;
    Plot::panels_to_svg(&panels, COLUMNS)
}

/// What a figure needs of a fit.
pub(crate) trait Drawn {
    fn name(&self) -> &str;
    fn rms_vol(&self) -> f64;
    fn vols(&self, smile: &Smile, strikes: &[f64]) -> Result<Vec<Option<f64>>, CalibrationError>;
}

impl Drawn for Fit {
    fn name(&self) -> &str {
        self.model().name()
    }

    fn rms_vol(&self) -> f64 {
        self.rms_vol()
    }

    fn vols(&self, smile: &Smile, strikes: &[f64]) -> Result<Vec<Option<f64>>, CalibrationError> {
        model_vols(self.model(), smile, strikes)
    }
}

impl Drawn for SurfaceFit {
    fn name(&self) -> &str {
        self.name()
    }

    fn rms_vol(&self) -> f64 {
        self.rms_vol()
    }

    fn vols(&self, smile: &Smile, strikes: &[f64]) -> Result<Vec<Option<f64>>, CalibrationError> {
        self.vols(smile, strikes)
    }
}

/// One expiry's smiles over their misses. `fits` has the best first.
pub(crate) fn panel(smile: &Smile, fits: &[impl Drawn]) -> Result<Plot, CalibrationError> {
    Ok(smiles(smile, fits)?.with_strip(misses(smile, fits)?))
}

/// A model has one colour, whatever its rank.
pub(crate) fn colour(fit: &impl Drawn) -> usize {
    let last = MODEL_COLOURS.len() - 1;
    let place = Model::names().position(|name| name == fit.name());
    MODEL_COLOURS[place.map_or(last, |place| place.min(last))]
}

/// `fits` has the best first.
fn is_on_the_scale(fit: &impl Drawn, fits: &[impl Drawn]) -> bool {
    fit.rms_vol() <= OFF_THE_SCALE * fits[fits.len() / 2].rms_vol()
}

fn has_spreads(points: &[SmilePoint]) -> bool {
    points
        .iter()
        .any(|point| point.bid_vol() != point.ask_vol())
}

fn smiles(smile: &Smile, fits: &[impl Drawn]) -> Result<Plot, CalibrationError> {
    let points = smile.points();
    let market = |vol: fn(&SmilePoint) -> Option<f64>| {
        (points.iter()).filter_map(move |point| Some((point.strike(), 100.0 * vol(point)?)))
    };
    let vols = Axis::linear("implied volatility, %");
    let mut plot = Plot::new(smile.label(), Axis::linear("strike"), vols).with_first_on_top();
    let Some((low, high)) = points.first().zip(points.last()) else {
        return Ok(plot);
    };
    let strike = |step| {
        low.strike() + (high.strike() - low.strike()) * f64::from(step) / f64::from(CURVE_STEPS)
    };
    let strikes: Vec<f64> = (0..=CURVE_STEPS).map(strike).collect();
    for fit in fits {
        let curve = strikes.iter().zip(fit.vols(smile, &strikes)?);
        let curve = curve.filter_map(|(&strike, vol)| Some((strike, 100.0 * vol?)));
        let mut label = format!("{}, rms {:.2}", fit.name(), 100.0 * fit.rms_vol());
        if !is_on_the_scale(fit, fits) {
            label.push_str(" (misses not shown)");
        }
        plot = plot.series_in_colour(colour(fit), label, Mark::Line, curve);
    }
    let bids = market(SmilePoint::bid_vol);
    plot = if has_spreads(points) {
        let asks = market(SmilePoint::ask_vol);
        plot.series_in_colour(MARKET_COLOUR, "bid", Mark::Points, bids)
            .series_in_colour(MARKET_COLOUR, "ask", Mark::Rings, asks)
    } else {
        plot.series_in_colour(MARKET_COLOUR, "market", Mark::Points, bids)
    };
    Ok(plot.vertical("forward", smile.forward().price()))
}

/// Each fit's volatility less that of the middle price, and the bid's and the ask's likewise.
fn misses(smile: &Smile, fits: &[impl Drawn]) -> Result<Plot, CalibrationError> {
    let points = smile.points();
    let less_middle = |vols: Vec<Option<f64>>| {
        let miss = |(point, vol): (&SmilePoint, Option<f64>)| {
            Some((point.strike(), 100.0 * (vol? - point.vol())))
        };
        points.iter().zip(vols).filter_map(miss)
    };
    let strikes: Vec<f64> = points.iter().map(SmilePoint::strike).collect();
    let mark = if points.len() > 1 {
        Mark::Line
    } else {
        Mark::Points
    };
    let mut plot =
        Plot::new("", Axis::linear(""), Axis::linear("miss, points")).with_first_on_top();
    for fit in fits.iter().filter(|fit| is_on_the_scale(*fit, fits)) {
        let vols = fit.vols(smile, &strikes)?;
        plot = plot.series_in_colour(colour(fit), "", mark, less_middle(vols));
    }
    if has_spreads(points) {
        let bids = less_middle(points.iter().map(SmilePoint::bid_vol).collect());
        let asks = less_middle(points.iter().map(SmilePoint::ask_vol).collect());
        plot = plot
            .series_in_colour(MARKET_COLOUR, "bid and ask", Mark::Dashed, bids)
            .series_in_colour(MARKET_COLOUR, "", Mark::Dashed, asks);
    } else {
        plot = plot.reference("", strikes.iter().map(|&strike| (strike, 0.0)));
    }
    Ok(plot.vertical("", smile.forward().price()))
}
