//! A model's volatilities at one expiry's strikes.

use spitzer_models::Model;
use spitzer_products::{Contract, European, Market, Method, price_ladder};

use crate::black::out_of_the_money;
use crate::{CalibrationError, implied_vol};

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
pub(super) struct ModelVol {
    pub(super) vol: f64,
    /// Whether the price stands clear of its error. If not, `vol` is about the most that it can be.
    pub(super) resolved: bool,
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
            floor: 10.0 * tolerance,
        })
    }

    pub(super) fn vols(&self, model: &Model) -> Result<Vec<ModelVol>, CalibrationError> {
        // The Gaussian smile is flat, even where its prices underflow.
        if let ("gaussian", &[("sigma", vol)]) = (model.name(), model.parameters().as_slice()) {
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
                let resolved = valuation.price() >= least.max(10.0 * valuation.error());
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
        let most = strike.min(1.0) * (1.0 - 1e-12);
        implied_vol(
            out_of_the_money(1.0, strike),
            price.min(most),
            1.0,
            strike,
            self.maturity,
        )
    }
}
