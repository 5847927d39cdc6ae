//! A model's volatilities at one expiry's strikes.

use spitzer_models::Model;
use spitzer_products::{Contract, European, Market, Method, price_ladder};

use crate::black::out_of_the_money;
use crate::{CalibrationError, implied_vol};

/// A price gives a volatility only if it is this many times its error, and its tolerance.
const CLEARANCE: f64 = 10.0;
/// A price stays this share under the most that its option can pay, where the volatility is infinite.
const HEADROOM: f64 = 1e-12;

/// The options out of the money at some strikes, on a forward of 1 with no discounting.
pub(super) struct Ladder {
    maturity: f64,
    strikes: Vec<f64>,
    rows: Vec<(Contract, Market)>,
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
    pub(super) fn new(
        maturity: f64,
        strikes: Vec<f64>,
        tolerance: f64,
    ) -> Result<Self, CalibrationError> {
        let market = Market::new(1.0, 0.0, 0.0)?;
        let row = |&strike: &f64| {
            Ok((
                European::new(out_of_the_money(1.0, strike), strike, maturity)?.into(),
                market,
            ))
        };
        let rows = strikes
            .iter()
            .map(row)
            .collect::<Result<_, CalibrationError>>()?;
        let method = Method::default().with_tolerance(tolerance)?;
        Ok(Self {
            maturity,
            strikes,
            rows,
            method,
            floor: CLEARANCE * tolerance,
        })
    }

    pub(super) fn vols(&self, model: &Model) -> Result<Vec<ModelVol>, CalibrationError> {
        // The Gaussian smile is flat, even where its prices underflow.
        if let Some(vol) = model.gaussian_sigma() {
            return Ok(vec![
                ModelVol {
                    vol,
                    resolved: true
                };
                self.rows.len()
            ]);
        }
        let valuations = price_ladder(&self.rows, model, &self.method)
            .into_iter()
            .zip(&self.strikes);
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
    pub(super) fn least_vols(&self) -> Result<Vec<f64>, CalibrationError> {
        self.strikes
            .iter()
            .map(|&strike| self.vol(strike, self.least_price(strike)))
            .collect()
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
        let model = "gaussian(sigma=0.3) + gaussian(sigma=0.4)".parse().unwrap();
        let ladder = Ladder::new(0.25, vec![0.01, 0.6, 1.0, 1.7], 1e-12).unwrap();
        let vols = ladder.vols(&model).unwrap();
        assert!(!vols[0].resolved && vols[0].vol > 0.5);
        assert!(
            vols[1..]
                .iter()
                .all(|ours| ours.resolved && (ours.vol - 0.5).abs() < 1e-9)
        );
    }
}
