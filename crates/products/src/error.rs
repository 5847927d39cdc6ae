//! Why a request is refused.

use std::fmt::Display;

use spitzer_fluctuation::FluctuationError;
use spitzer_models::{ModelError, display_number};

/// A result, or why it was refused.
pub(crate) type Outcome<T> = Result<T, PricingError>;

/// A contract, market or method that cannot be priced.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PricingError {
    /// A field has a value that is not allowed.
    #[error("{field} is {value}, but must be {allowed}")]
    #[non_exhaustive]
    Field {
        /// The field's name.
        field: &'static str,
        /// The value given.
        value: String,
        /// What is allowed.
        allowed: String,
    },
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A [`Stop`](crate::Stop) ended the work.
    #[error("the work was stopped")]
    Stopped,
}

impl From<FluctuationError> for PricingError {
    fn from(error: FluctuationError) -> Self {
        match error {
            FluctuationError::Argument {
                field,
                value,
                allowed,
                ..
            } => Self::field(field, value, allowed),
            FluctuationError::Infinite { rate, least, .. } => Self::field(
                "rate",
                rate,
                format!("above {least:.6}: with no expiry the price is infinite below that"),
            ),
            other => Self::field("model", "not usable", other.to_string()),
        }
    }
}

impl PricingError {
    /// The same refusal under another field's name. A curve, a stepped level or a schedule does not
    /// know which field it is for, so its refusals say `rate`, `level` or `schedule`.
    #[must_use]
    pub fn in_field(mut self, name: &'static str) -> Self {
        if let Self::Field { field, .. } = &mut self {
            *field = name;
        }
        self
    }

    /// The same refusal, of the item at `index` in a list.
    pub(crate) fn at_item(mut self, index: usize) -> Self {
        if let Self::Field { value, .. } = &mut self {
            *value = format!("{value} at item {}", index + 1);
        }
        self
    }

    pub(crate) fn field(
        field: &'static str,
        value: impl Display,
        allowed: impl Into<String>,
    ) -> Self {
        Self::Field {
            field,
            value: value.to_string(),
            allowed: allowed.into(),
        }
    }
}

/// `value`, if it is finite and `holds`.
#[inline]
pub(crate) fn require(
    field: &'static str,
    value: f64,
    holds: bool,
    allowed: &str,
) -> Result<f64, PricingError> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(refusal(field, value, allowed))
    }
}

#[cold]
fn refusal(field: &'static str, value: f64, allowed: &str) -> PricingError {
    PricingError::field(field, display_number(value), allowed)
}

/// A price level. The limits keep every ratio and product of two levels a finite number.
pub(crate) fn level(field: &'static str, value: f64) -> Result<f64, PricingError> {
    require(
        field,
        value,
        (1e-100..=1e100).contains(&value),
        "a number above 0 (from 1e-100 to 1e100)",
    )
}

/// A sum of money, which may be nothing.
pub(crate) fn amount(field: &'static str, value: f64) -> Result<f64, PricingError> {
    require(
        field,
        value,
        (0.0..=1e100).contains(&value),
        "a number from 0 to 1e100",
    )
}

/// A continuously compounded rate or yield.
pub(crate) fn yearly_rate(field: &'static str, value: f64) -> Result<f64, PricingError> {
    require(
        field,
        value,
        value.abs() <= 100.0,
        "a number from -100 to 100 (0.05 is 5%)",
    )
}
