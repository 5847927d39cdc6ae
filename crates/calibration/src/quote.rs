//! Quotes as they come, before any cleaning.

use std::ops::RangeInclusive;

use spitzer_products::Side;

use crate::black::out_of_the_money;
use crate::error::{is_positive, positive, require};
use crate::{CalibrationError, DropReason};

/// A European option's quote. Any numbers are taken: cleaning drops and counts the invalid ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quote {
    pub(crate) strike: f64,
    pub(crate) value: Value,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Value {
    Prices(Prices),
    Vol(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Prices {
    pub(crate) side: Side,
    pub(crate) bid: f64,
    pub(crate) ask: f64,
}

impl Prices {
    pub(crate) fn mid(self) -> f64 {
        0.5 * (self.bid + self.ask)
    }

    pub(crate) fn spread(self) -> f64 {
        self.ask - self.bid
    }
}

impl Quote {
    /// A bid and an ask, as paid today. The fit aims at their middle.
    pub fn bid_ask(side: Side, strike: f64, bid: f64, ask: f64) -> Self {
        Self {
            strike,
            value: Value::Prices(Prices { side, bid, ask }),
        }
    }

    /// One price, as paid today.
    pub fn price(side: Side, strike: f64, price: f64) -> Self {
        Self::bid_ask(side, strike, price, price)
    }

    /// A Black volatility, which is the same for the call and the put.
    pub fn vol(strike: f64, vol: f64) -> Self {
        Self {
            strike,
            value: Value::Vol(vol),
        }
    }

    /// The volatilities that are taken for such: above them, a percentage is likelier, and below
    /// them, a vendor's mark for none (yfinance writes 1e-5).
    const VOLS: RangeInclusive<f64> = 1e-4..=10.0;

    /// What is wrong with the quote, whatever the forward.
    pub(crate) fn fault(&self) -> Option<DropReason> {
        match self.value {
            _ if !is_positive(self.strike) => Some(DropReason::Invalid),
            Value::Vol(vol) if !Self::VOLS.contains(&vol) => Some(DropReason::Invalid),
            Value::Prices(Prices { bid, ask, .. })
                if ![bid, ask].iter().all(|price| (0.0..1e50).contains(price)) =>
            {
                Some(DropReason::Invalid)
            }
            Value::Prices(Prices { bid: 0.0, .. }) => Some(DropReason::ZeroBid),
            Value::Prices(Prices { bid, ask, .. }) if bid > ask => Some(DropReason::Crossed),
            _ => None,
        }
    }

    /// A volatility belongs to neither side, and so is never in the money.
    pub(crate) fn is_in_the_money(&self, forward: f64) -> bool {
        match self.value {
            Value::Prices(prices) => prices.side != out_of_the_money(forward, self.strike),
            Value::Vol(_) => false,
        }
    }

    /// The prices, if the quote has them and no fault.
    pub(crate) fn sound_prices(&self) -> Option<Prices> {
        match self.value {
            Value::Prices(prices) if self.fault().is_none() => Some(prices),
            _ => None,
        }
    }
}

/// The quotes that share a maturity and a forward, with whatever is known of that forward.
#[derive(Debug, Clone, PartialEq)]
pub struct Expiry {
    pub(crate) label: String,
    pub(crate) maturity: f64,
    pub(crate) quotes: Vec<Quote>,
    pub(crate) rate: Option<f64>,
    pub(crate) dividend: Option<f64>,
    pub(crate) forward: Option<f64>,
}

impl Expiry {
    /// The quotes with `maturity` years to run. The label names them in reports.
    ///
    /// # Errors
    /// Unless the maturity is from 1e-6 to 100.
    pub fn new(
        label: impl Into<String>,
        maturity: f64,
        quotes: Vec<Quote>,
    ) -> Result<Self, CalibrationError> {
        require(
            "maturity",
            maturity,
            (1e-6..=100.0).contains(&maturity),
            "a number of years from 1e-6 to 100",
        )?;
        Ok(Self {
            label: label.into(),
            maturity,
            quotes,
            rate: None,
            dividend: None,
            forward: None,
        })
    }

    /// Fixes the rate, and so the discount factor.
    ///
    /// # Errors
    /// Unless it is from -1 to 1.
    pub fn with_rate(self, rate: f64) -> Result<Self, CalibrationError> {
        Ok(Self {
            rate: Some(yearly("rate", rate)?),
            ..self
        })
    }

    /// Fixes the dividend yield.
    ///
    /// # Errors
    /// Unless it is from -1 to 1.
    pub fn with_dividend(self, dividend: f64) -> Result<Self, CalibrationError> {
        Ok(Self {
            dividend: Some(yearly("dividend", dividend)?),
            ..self
        })
    }

    /// Fixes the forward.
    ///
    /// # Errors
    /// Unless it is above 0.
    pub fn with_forward(self, forward: f64) -> Result<Self, CalibrationError> {
        Ok(Self {
            forward: Some(positive("forward", forward)?),
            ..self
        })
    }

    /// The name in reports.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The years to run.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }
}

fn yearly(field: &'static str, value: f64) -> Result<f64, CalibrationError> {
    require(
        field,
        value,
        value.abs() <= 1.0,
        "a number from -1 to 1 (0.05 is 5%)",
    )
}
