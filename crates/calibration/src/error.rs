//! Why a calibration is refused.

use spitzer_models::ModelError;
use spitzer_products::PricingError;

/// An input that cannot be calibrated to.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CalibrationError {
    /// A field has a value that is not allowed.
    #[error("{field} is {value:?}, but must be {allowed}")]
    #[non_exhaustive]
    Field {
        /// The field's name.
        field: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        allowed: String,
    },
    /// There are fewer quotes than parameters.
    #[error(
        "{model} needs at least as many usable quotes as its {parameters} parameters, but has {quotes}"
    )]
    #[non_exhaustive]
    TooFewQuotes {
        /// The model's name.
        model: String,
        /// How many parameters it has.
        parameters: usize,
        /// How many quotes there are.
        quotes: usize,
    },
    /// The search found no model that it could price.
    #[error("{model} cannot be priced at the parameters that the search starts from")]
    #[non_exhaustive]
    NoFit {
        /// The model's name.
        model: String,
    },
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The quoted options cannot be priced.
    #[error(transparent)]
    Pricing(#[from] PricingError),
}

impl CalibrationError {
    pub(crate) fn field(field: &'static str, value: f64, allowed: impl Into<String>) -> Self {
        Self::Field {
            field,
            value,
            allowed: allowed.into(),
        }
    }
}

/// `value`, if it is finite and `holds`.
pub(crate) fn require(
    field: &'static str,
    value: f64,
    holds: bool,
    allowed: &str,
) -> Result<f64, CalibrationError> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(CalibrationError::field(field, value, allowed))
    }
}

/// Whether products and ratios of a few such numbers stay finite and above 0.
pub(crate) fn is_positive(value: f64) -> bool {
    (1e-50..=1e50).contains(&value)
}

pub(crate) fn positive(field: &'static str, value: f64) -> Result<f64, CalibrationError> {
    require(
        field,
        value,
        is_positive(value),
        "a number above 0 (from 1e-50 to 1e50)",
    )
}
