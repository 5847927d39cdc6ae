//! The model and market of a law, and the prices of contracts in them.

use spitzer_fluctuation::Estimate;
use spitzer_models::Complex64;
use spitzer_products::{
    Contract, Curves, Method, PiecewiseModel, Pricer, PricingError, Quantile, Stop, Valuation,
};

/// The finest tolerance that a method takes.
const FINEST: f64 = 1e-12;
/// The share of the tolerance that one probability may take, since an atom is the difference of two.
const SHARE: f64 = 0.45;
/// A difference's step in the log level, as a share of the log return's spread. Tuned: on daily
/// dates, its truncation near the spot and the prices' errors then cost about as many digits.
const STEP: f64 = 0.005;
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
    /// The mean payoffs of contracts that pay 1 or nothing at `maturity`, each at its own spot.
    pub fn means(
        &self,
        rows: &[(Contract, f64)],
        maturity: f64,
    ) -> Result<Vec<Estimate>, PricingError> {
        let discount = self.curves.discount(maturity);
        let pricer = self.pricer(discount.min(1.0))?;
        let mean = |valuation: Result<Valuation, PricingError>| {
            valuation.map(|found| estimate((found.price(), found.error())) * discount.recip())
        };
        let rows = rows.iter().map(|(contract, spot)| (contract, *spot));
        pricer.price_many(rows).into_iter().map(mean).collect()
    }

    /// The chance that the option's quantile is at or below each level.
    pub fn quantile_law(
        &self,
        option: &Quantile,
        levels: &[f64],
    ) -> Result<Vec<Estimate>, PricingError> {
        let pricer = self.pricer(1.0)?;
        if levels.is_empty() {
            return pricer
                .check(&option.clone().into(), self.spot)
                .map(|()| Vec::new());
        }
        Ok(pricer
            .quantile_law(option, self.spot, levels)?
            .into_iter()
            .map(estimate)
            .collect())
    }

    /// The pricer for results that are probabilities times `scale`.
    fn pricer(&self, scale: f64) -> Result<Pricer, PricingError> {
        self.stop.check()?;
        let method =
            Method::default().with_tolerance((SHARE * self.tolerance * scale).max(FINEST))?;
        Ok(Pricer::new(self.model.clone(), self.curves.clone())
            .with_method(method.with_stop(&self.stop)))
    }

    /// The step in the log level of a density's differences, for a law at `time`.
    pub fn step(&self, time: f64) -> f64 {
        STEP * self.spread(time).min(1.0)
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

fn estimate((value, error): (f64, f64)) -> Estimate {
    let mut estimate = Estimate::rounded(value);
    estimate.error += error;
    estimate
}
