//! Evenly spaced dates that start today.

use std::fmt;

use spitzer_fluctuation::Clock;
use spitzer_models::display_number;

use crate::PricingError;
use crate::error::require;

/// When the price is observed, over a finite life.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Dates {
    /// At `kT/N` for `k = 0…N`: today counts.
    Count(u32),
    /// At every instant.
    Continuous,
}

/// When the price is observed, with no expiry. Today is a date.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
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

    /// The years to expiry.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// When the price is observed.
    pub fn dates(&self) -> Dates {
        self.dates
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

impl fmt::Display for Dates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Continuous => f.write_str("continuous"),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Years(years) => write!(f, "{}", display_number(*years)),
            Self::Continuous => f.write_str("continuous"),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let maturity = display_number(self.maturity);
        write!(f, "maturity={maturity}, dates={}", self.dates)
    }
}
