//! The market that a contract is priced in.

use crate::PricingError;
use crate::error::{level, require};

/// The spot, and the continuously compounded rate and dividend yield.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Market {
    pub(crate) spot: f64,
    pub(crate) rate: f64,
    pub(crate) dividend: f64,
}

impl Market {
    /// A market; the rate and dividend may be negative.
    ///
    /// # Errors
    /// Unless the spot is above 0, and the rate and dividend are within ±100 (10,000%).
    pub fn new(spot: f64, rate: f64, dividend: f64) -> Result<Self, PricingError> {
        let yearly = |field, value: f64| {
            require(
                field,
                value,
                value.abs() <= 100.0,
                "a number from -100 to 100 (0.05 is 5%)",
            )
        };
        Ok(Self {
            spot: level("spot", spot)?,
            rate: yearly("rate", rate)?,
            dividend: yearly("dividend", dividend)?,
        })
    }

    /// The asset's price today.
    pub fn spot(&self) -> f64 {
        self.spot
    }

    /// The interest rate.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The dividend yield.
    pub fn dividend(&self) -> f64 {
        self.dividend
    }
}
