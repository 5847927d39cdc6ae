//! A model's volatilities at one expiry's strikes.

use spitzer_products::{Contract, Curves, European, Method, PiecewiseModel, Pricer, ZeroCurve};

use crate::black::out_of_the_money;
use crate::{CalibrationError, implied_vol};

/// A price gives a volatility only if it is this many times its error, and its tolerance.
const CLEARANCE: f64 = 10.0;
/// A price stays this share under the most that its option can pay, where the volatility is infinite.
const HEADROOM: f64 = 1e-12;

/// The options out of the money at some strikes, on a forward of 1 with no discounting.
pub(crate) struct Ladder {
    maturity: f64,
    strikes: Vec<f64>,
    options: Vec<Contract>,
    method: Method,
    /// The share of the larger of forward and strike below which a price is lost in its error.
    floor: f64,
}

/// A model's volatility at one strike.
#[derive(Clone, Copy)]
pub(crate) struct ModelVol {
    pub vol: f64,
    /// Whether the price stands clear of its error. If not, `vol` is about the most that it can be.
    pub resolved: bool,
}

impl Ladder {
    /// `strikes` are shares of the forward.
    pub(crate) fn new(
        maturity: f64,
        strikes: Vec<f64>,
        tolerance: f64,
    ) -> Result<Self, CalibrationError> {
        let option = |&strike: &f64| {
            European::new(out_of_the_money(1.0, strike), strike, maturity).map(Contract::from)
        };
        let options = strikes.iter().map(option).collect::<Result<_, _>>()?;
        let method = Method::default().with_tolerance(tolerance)?;
        Ok(Self {
            maturity,
            strikes,
            options,
            method,
            floor: CLEARANCE * tolerance,
        })
    }

    pub(crate) fn vols(&self, model: &PiecewiseModel) -> Result<Vec<ModelVol>, CalibrationError> {
        // The Gaussian smile is flat, even where its prices underflow.
        if let Some(vol) = self.gaussian_vol(model) {
            return Ok(vec![
                ModelVol {
                    vol,
                    resolved: true
                };
                self.options.len()
            ]);
        }
        let curves = Curves::new(ZeroCurve::flat(0.0)?);
        let pricer = Pricer::new(model.clone(), curves).with_method(self.method.clone());
        let rows = self.options.iter().map(|option| (option, 1.0));
        let valuations = pricer.price_many(rows).into_iter().zip(&self.strikes);
        valuations
            .map(|(valuation, &strike)| {
                let valuation = valuation?;
                let least = self.least_price(strike);
                let resolved = valuation.price() >= least.max(CLEARANCE * valuation.error());
                Ok(ModelVol {
                    vol: self.vol(strike, valuation.price().max(least))?,
                    resolved,
                })
            })
            .collect()
    }

    /// At each strike, the lowest volatility that [`Ladder::vols`] tells from 0.
    pub(crate) fn least_vols(&self) -> Result<Vec<f64>, CalibrationError> {
        self.strikes
            .iter()
            .map(|&strike| self.vol(strike, self.least_price(strike)))
            .collect()
    }

    /// The root mean square volatility up to the maturity, if every piece is Gaussian.
    fn gaussian_vol(&self, model: &PiecewiseModel) -> Option<f64> {
        if let Some(model) = model.constant_until(self.maturity) {
            return model.gaussian_sigma();
        }
        let stretches = model.stretches(0.0, self.maturity);
        let variances =
            stretches.map(|(from, to, piece)| Some((to - from) * piece.gaussian_sigma()?.powi(2)));
        Some((variances.sum::<Option<f64>>()? / self.maturity).sqrt())
    }

    fn least_price(&self, strike: f64) -> f64 {
        self.floor * strike.max(1.0)
    }

    fn vol(&self, strike: f64, price: f64) -> Result<f64, CalibrationError> {
        vol_of_price(price, strike, self.maturity)
    }
}

/// The volatility of the option out of the money, on a forward of 1 with no discounting.
pub(crate) fn vol_of_price(
    price: f64,
    strike: f64,
    maturity: f64,
) -> Result<f64, CalibrationError> {
    let most = strike.min(1.0) * (1.0 - HEADROOM);
    let side = out_of_the_money(1.0, strike);
    implied_vol(side, price.min(most), 1.0, strike, maturity)
}

#[cfg(test)]
mod tests {
    use super::Ladder;

    #[test]
    fn two_brownian_motions_have_a_flat_smile_as_far_as_their_prices_are_resolved() {
        let model: spitzer_models::Model =
            "gaussian(sigma=0.3) + gaussian(sigma=0.4)".parse().unwrap();
        let ladder = Ladder::new(0.25, vec![0.01, 0.6, 1.0, 1.7], 1e-12).unwrap();
        let vols = ladder.vols(&model.into()).unwrap();
        assert!(!vols[0].resolved && vols[0].vol > 0.5);
        assert!(
            vols[1..]
                .iter()
                .all(|ours| ours.resolved && (ours.vol - 0.5).abs() < 1e-9)
        );
    }
}
