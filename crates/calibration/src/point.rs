//! One quote, as volatilities.

use crate::quote::Value;
use crate::{Forward, Quote, implied_vol};

/// A quote as volatilities.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SmilePoint {
    strike: f64,
    vol: f64,
    bid_vol: Option<f64>,
    ask_vol: Option<f64>,
}

impl SmilePoint {
    /// `None` if no volatility gives the quote's middle price.
    pub(crate) fn of(quote: &Quote, forward: Forward, maturity: f64) -> Option<Self> {
        let strike = quote.strike;
        match quote.value {
            Value::Vol(vol) => Some(Self {
                strike,
                vol,
                bid_vol: Some(vol),
                ask_vol: Some(vol),
            }),
            Value::Prices(prices) => {
                let vol_at = |price: f64| {
                    let undiscounted = price / forward.discount();
                    implied_vol(prices.side, undiscounted, forward.price(), strike, maturity).ok()
                };
                Some(Self {
                    strike,
                    vol: vol_at(prices.mid())?,
                    bid_vol: vol_at(prices.bid),
                    ask_vol: vol_at(prices.ask),
                })
            }
        }
    }

    /// The strike.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// The volatility of the middle price, which the fit aims at.
    pub fn vol(&self) -> f64 {
        self.vol
    }

    /// The bid's volatility, if it has one.
    pub fn bid_vol(&self) -> Option<f64> {
        self.bid_vol
    }

    /// The ask's volatility, if it has one.
    pub fn ask_vol(&self) -> Option<f64> {
        self.ask_vol
    }
}
