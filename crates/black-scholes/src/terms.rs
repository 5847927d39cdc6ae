//! The terms that contracts are written in.

use crate::error::{FormulaError, positive, require};

/// Whether an option gains as the price rises or falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The right to buy.
    Call,
    /// The right to sell.
    Put,
}

impl Side {
    /// 1 for a call, -1 for a put.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Call => 1.0,
            Self::Put => -1.0,
        }
    }
}

/// Whether hitting a level starts an option or ends it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Knock {
    /// It pays only if a level is hit.
    In,
    /// It pays only if none is.
    Out,
}

/// When a touch pays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TouchKind {
    /// As a level is hit.
    AtHit,
    /// At maturity, if a level was hit.
    AtExpiry,
    /// At maturity, if none was.
    NoTouch,
}

/// The prices between a lower level and an upper one. A price at a level has hit it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Corridor {
    /// 0 if there is no lower level.
    pub(crate) lower: f64,
    /// Infinite if there is no upper level.
    pub(crate) upper: f64,
}

impl Corridor {
    /// The corridor; a side with no level is open.
    ///
    /// # Errors
    /// Unless the levels are above 0, and in order.
    pub fn new(lower: Option<f64>, upper: Option<f64>) -> Result<Self, FormulaError> {
        lower.map_or(Ok(()), |level| positive("lower", level))?;
        upper.map_or(Ok(()), |level| positive("upper", level))?;
        let (lower, upper) = (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY));
        require("lower", lower < upper, "below upper")?;
        Ok(Self { lower, upper })
    }
}

/// The prices that an Asian option averages.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Averaging<'a> {
    /// Every price from today to maturity.
    Continuous,
    /// Today's, and those at the end of this many equal steps to maturity.
    Even(u32),
    /// Those at given times.
    Listed {
        /// In years from today, rising. A time of 0 is seen at the spot.
        times: &'a [f64],
        /// The prices seen on past dates.
        fixings: &'a [f64],
    },
}
