//! Levels that stay as they are.

use std::fmt;

use spitzer_models::display_number;

use crate::PricingError;
use crate::error::level;

/// One level, hit from above or from below.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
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

    /// The level that a price at or below it hits.
    pub fn lower(&self) -> Option<f64> {
        self.lower
    }

    /// The level that a price at or above it hits.
    pub fn upper(&self) -> Option<f64> {
        self.upper
    }

    pub(crate) fn is_hit(self, price: f64) -> bool {
        self.lower.is_some_and(|lower| price <= lower)
            || self.upper.is_some_and(|upper| price >= upper)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lower(value) => write!(f, "lower={}", display_number(*value)),
            Self::Upper(value) => write!(f, "upper={}", display_number(*value)),
        }
    }
}

impl fmt::Display for Levels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let levels = [self.lower.map(Level::Lower), self.upper.map(Level::Upper)];
        crate::list::write_list(f, ", ", levels.into_iter().flatten())
    }
}
