use crate::error::{amount, level};
use crate::{Interval, Level, PricingError, Side};

/// A Bermudan or American call or put with no expiry.
#[derive(Debug, Clone, PartialEq)]
pub struct Perpetual {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) interval: Interval,
}

impl Perpetual {
    /// The option; a continuous interval makes it American.
    ///
    /// # Errors
    /// Unless the strike and the interval are above 0.
    pub fn new(side: Side, strike: f64, interval: Interval) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            interval: interval.checked()?,
        })
    }
}

/// Cash paid when a level is first hit, with no expiry.
#[derive(Debug, Clone, PartialEq)]
pub struct PerpetualTouch {
    pub(crate) level: Level,
    pub(crate) interval: Interval,
    pub(crate) cash: f64,
}

impl PerpetualTouch {
    /// The contract that pays 1.
    ///
    /// # Errors
    /// Unless the level and the interval are above 0.
    pub fn new(level: Level, interval: Interval) -> Result<Self, PricingError> {
        Ok(Self {
            level: level.checked()?,
            interval: interval.checked()?,
            cash: 1.0,
        })
    }

    /// The same contract paying `cash`.
    ///
    /// # Errors
    /// If `cash` is negative.
    pub fn with_cash(self, cash: f64) -> Result<Self, PricingError> {
        Ok(Self {
            cash: amount("cash", cash)?,
            ..self
        })
    }
}

/// How far the price is past a level when first seen past it, paid then, with no expiry.
#[derive(Debug, Clone, PartialEq)]
pub struct Overshoot {
    pub(crate) level: Level,
    pub(crate) interval: Interval,
}

impl Overshoot {
    /// The contract.
    ///
    /// # Errors
    /// Unless the level and the interval are above 0.
    pub fn new(level: Level, interval: Interval) -> Result<Self, PricingError> {
        Ok(Self {
            level: level.checked()?,
            interval: interval.checked()?,
        })
    }
}
