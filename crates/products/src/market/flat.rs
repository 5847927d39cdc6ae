//! A market whose rates never change.

use std::fmt;

use spitzer_models::display_number;

use crate::PricingError;
use crate::error::{level, yearly_rate};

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
        Ok(Self {
            spot: level("spot", spot)?,
            rate: yearly_rate("rate", rate)?,
            dividend: yearly_rate("dividend", dividend)?,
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

impl fmt::Display for Market {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [spot, rate, dividend] = [self.spot, self.rate, self.dividend].map(display_number);
        write!(f, "spot={spot}, rate={rate}, dividend={dividend}")
    }
}
