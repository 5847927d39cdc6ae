//! The model and market of a law, and the prices of contracts in them.

use spitzer_fluctuation::Estimate;
use spitzer_models::Complex64;
use spitzer_products::{
    Contract, Curves, Method, PiecewiseModel, Pricer, PricingError, Stop, Valuation,
};

/// The finest tolerance that a method takes.
pub(super) const FINEST: f64 = 1e-12;
/// A frequency low enough for Re ψ(ξ) to be about −variance × ξ²/2.
const LOW_FREQUENCY: f64 = 1e-2;
/// A spread under this would put a difference's points within rounding of each other.
const LEAST_SPREAD: f64 = 1e-6;

pub(super) struct World {
    pub model: PiecewiseModel,
    pub curves: Curves,
    pub spot: f64,
    /// The error allowed in a probability.
    pub tolerance: f64,
    pub stop: Stop,
}

impl World {
    /// The mean payoffs of contracts that pay at `maturity`, each at its own spot. Their errors are
    /// within `tolerance`, relative to the contracts' scale.
    pub fn means(
        &self,
        rows: &[(Contract, f64)],
        maturity: f64,
        tolerance: f64,
    ) -> Result<Vec<Estimate>, PricingError> {
        self.stop.check()?;
        let discount = self.curves.discount(maturity);
        let method = Method::default()
            .with_tolerance((tolerance * discount.min(1.0)).max(FINEST))?
            .with_stop(&self.stop);
        let pricer = Pricer::new(self.model.clone(), self.curves.clone()).with_method(method);
        let mean = |valuation: Result<Valuation, PricingError>| {
            let valuation = valuation?;
            let mut mean = Estimate::rounded(valuation.price());
            mean.error += valuation.error();
            Ok(mean * discount.recip())
        };
        let rows = rows.iter().map(|(contract, spot)| (contract, *spot));
        pricer.price_many(rows).into_iter().map(mean).collect()
    }

    /// The standard deviation of the log return to `time`.
    pub fn spread(&self, time: f64) -> f64 {
        let variance = self.model.stretches(0.0, time).map(|(from, to, model)| {
            let decay = -model.exponent(Complex64::from(LOW_FREQUENCY)).re;
            2.0 * decay / LOW_FREQUENCY.powi(2) * (to - from)
        });
        variance.sum::<f64>().sqrt().max(LEAST_SPREAD)
    }

    /// Whether doubling the spot doubles every price up to `time`. A cash dividend does not double.
    pub fn scales_until(&self, time: f64) -> bool {
        self.curves.cash_dividends_until(time).is_empty()
    }
}
