//! How a model's prices, from the pricer itself, miss one smile.

use spitzer_products::PiecewiseModel;

use crate::fit::{exact_vols, least_miss};
use crate::{CalibrationError, Smile, SmilePoint};

/// A model against one smile's quotes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SmileMisses {
    model_vols: Vec<Option<f64>>,
    squares: f64,
    at_the_money: Option<f64>,
    /// How many quotes have a spread, and how many of those the model is inside.
    with_spread: usize,
    inside: usize,
}

impl SmileMisses {
    /// Prices the smile's quotes, each on the smile's own forward.
    pub(super) fn new(model: &PiecewiseModel, smile: &Smile) -> Result<Self, CalibrationError> {
        let points = smile.points();
        let strikes: Vec<f64> = points.iter().map(SmilePoint::strike).collect();
        let mut misses = Self::default();
        for (ours, point) in exact_vols(model, smile, &strikes)?.into_iter().zip(points) {
            misses.squares += least_miss(ours, point).powi(2);
            misses.model_vols.push(ours.resolved.then_some(ours.vol));
            // A bid under the payoff has no volatility, and bounds nothing.
            let bid = point.bid_vol().unwrap_or(0.0);
            let ask = point.ask_vol().unwrap_or(f64::INFINITY);
            if bid < ask {
                misses.with_spread += 1;
                misses.inside += usize::from(ours.resolved && (bid..=ask).contains(&ours.vol));
            }
        }
        misses.at_the_money = smile.around_the_forward().and_then(|around| {
            let weighted = |(point, weight): &(SmilePoint, f64)| {
                let rank = points.iter().position(|other| other == point)?;
                Some(weight * (misses.model_vols[rank]? - point.vol()))
            };
            around.iter().map(weighted).sum()
        });
        Ok(misses)
    }

    /// The model's volatility at each quote, or `None` where its price is lost in its error.
    pub fn model_vols(&self) -> &[Option<f64>] {
        &self.model_vols
    }

    /// The root-mean-square miss in volatility; 0 for a smile with no quotes.
    pub fn rms_vol(&self) -> f64 {
        rms_vol(std::slice::from_ref(self))
    }

    /// The model's volatility less the market's at the forward, if there are quotes on both sides.
    pub fn at_the_money(&self) -> Option<f64> {
        self.at_the_money
    }

    /// The share of the quotes with a spread whose model price lies within it, if any has a spread.
    pub fn inside_spread(&self) -> Option<f64> {
        inside_spread(std::slice::from_ref(self))
    }

    pub(super) fn unresolved(&self) -> usize {
        self.model_vols.iter().filter(|vol| vol.is_none()).count()
    }
}

pub(super) fn rms_vol(smiles: &[SmileMisses]) -> f64 {
    let quotes: usize = smiles.iter().map(|smile| smile.model_vols.len()).sum();
    let squares: f64 = smiles.iter().map(|smile| smile.squares).sum();
    (squares / quotes.max(1) as f64).sqrt()
}

pub(super) fn inside_spread(smiles: &[SmileMisses]) -> Option<f64> {
    let with_spread: usize = smiles.iter().map(|smile| smile.with_spread).sum();
    let inside: usize = smiles.iter().map(|smile| smile.inside).sum();
    (with_spread > 0).then(|| inside as f64 / with_spread as f64)
}
