//! The terms that contracts are written in.

use spitzer_fluctuation::Clock;

use crate::PricingError;
use crate::error::{level, require};

/// Whether an option gains as the price rises or falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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

    pub(crate) fn payoff(self, price: f64, strike: f64) -> f64 {
        (self.sign() * (price - strike)).max(0.0)
    }
}

/// Whether hitting a level starts a contract or ends it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Knock {
    /// It pays only if a level is hit.
    In,
    /// It pays only if none is.
    Out,
}

/// When a touch pays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pay {
    /// As the level is hit.
    Hit,
    /// At maturity.
    Expiry,
}

/// When the price is observed, over a finite life.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dates {
    /// At `kT/N` for `k = 0…N`: today counts.
    Count(u32),
    /// At every instant.
    Continuous,
}

/// When the price is observed, with no expiry. Today is a date.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Interval {
    /// This many years apart.
    Years(f64),
    /// At every instant.
    Continuous,
}

impl Interval {
    pub(crate) fn years(self) -> Option<f64> {
        match self {
            Self::Years(years) => Some(years),
            Self::Continuous => None,
        }
    }

    /// The clock that discounts at `rate` for ever.
    pub(crate) fn clock(self, rate: f64) -> Result<Clock, PricingError> {
        Ok(Clock::killed(rate, self.years())?)
    }

    pub(crate) fn checked(self) -> Result<Self, PricingError> {
        if let Self::Years(years) = self {
            let allowed = "a number of years from 1e-12 to 1000, or continuous";
            require("interval", years, (1e-12..=1e3).contains(&years), allowed)?;
        }
        Ok(self)
    }
}

/// A contract's life, and when the price is observed in it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Schedule {
    pub(crate) maturity: f64,
    pub(crate) dates: Dates,
}

impl Schedule {
    /// The most dates that a schedule may have.
    pub const MAX_DATES: u32 = 1_000_000_000;

    /// A life of `maturity` years.
    ///
    /// # Errors
    /// Unless the maturity is from 0 to 1000, and a count of dates from 1 to [`Schedule::MAX_DATES`].
    pub fn new(maturity: f64, dates: Dates) -> Result<Self, PricingError> {
        match dates {
            Dates::Count(count) if !(1..=Self::MAX_DATES).contains(&count) => {
                let allowed = format!(
                    "a whole number from 1 to {}, or continuous",
                    Self::MAX_DATES
                );
                Err(PricingError::field("dates", count, allowed))
            }
            _ => Ok(Self {
                maturity: checked_maturity(maturity)?,
                dates,
            }),
        }
    }

    pub(crate) fn count(self) -> Option<u32> {
        match self.dates {
            Dates::Count(count) => Some(count),
            Dates::Continuous => None,
        }
    }

    /// Its clock, unless it has expired.
    pub(crate) fn clock(self) -> Result<Option<Clock>, PricingError> {
        Ok((self.maturity > 0.0)
            .then(|| Clock::until(self.maturity, self.count()))
            .transpose()?)
    }
}

pub(crate) fn checked_maturity(years: f64) -> Result<f64, PricingError> {
    require(
        "maturity",
        years,
        (0.0..=1e3).contains(&years),
        "a number of years from 0 to 1000",
    )
}

/// One level, hit from above or from below.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Level {
    /// Hit by a price at or below it.
    Lower(f64),
    /// Hit by a price at or above it.
    Upper(f64),
}

impl Level {
    pub(crate) fn checked(self) -> Result<Self, PricingError> {
        match self {
            Self::Lower(value) => level("lower", value).map(Self::Lower),
            Self::Upper(value) => level("upper", value).map(Self::Upper),
        }
    }

    pub(crate) fn value(self) -> f64 {
        match self {
            Self::Lower(value) | Self::Upper(value) => value,
        }
    }

    pub(crate) fn is_hit(self, price: f64) -> bool {
        match self {
            Self::Lower(value) => price <= value,
            Self::Upper(value) => price >= value,
        }
    }
}

/// A lower level, an upper level, or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Levels {
    pub(crate) lower: Option<f64>,
    pub(crate) upper: Option<f64>,
}

impl From<Level> for Levels {
    fn from(level: Level) -> Self {
        match level {
            Level::Lower(value) => Self {
                lower: Some(value),
                upper: None,
            },
            Level::Upper(value) => Self {
                lower: None,
                upper: Some(value),
            },
        }
    }
}

impl Levels {
    /// The levels given.
    ///
    /// # Errors
    /// If there is none, one is not above 0, or the lower is not below the upper.
    pub fn new(lower: Option<f64>, upper: Option<f64>) -> Result<Self, PricingError> {
        lower.map(|value| level("lower", value)).transpose()?;
        upper.map(|value| level("upper", value)).transpose()?;
        match (lower, upper) {
            (None, None) => Err(PricingError::field(
                "lower",
                "missing",
                "given, or upper, or both",
            )),
            (Some(lower), Some(upper)) if lower >= upper => Err(PricingError::field(
                "lower",
                lower,
                format!("below upper, which is {upper}"),
            )),
            _ => Ok(Self { lower, upper }),
        }
    }

    pub(crate) fn is_hit(self, price: f64) -> bool {
        self.lower.is_some_and(|lower| price <= lower)
            || self.upper.is_some_and(|upper| price >= upper)
    }
}
