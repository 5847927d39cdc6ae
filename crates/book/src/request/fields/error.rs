//! Why fields make no request.

use std::fmt::Display;

use spitzer_models::ModelError;
use spitzer_products::PricingError;

/// A refusal. Its message names the field, the value given and what is allowed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldError {
    /// A field that is needed has no value.
    #[error("{field} is missing: it must be {allowed}")]
    #[non_exhaustive]
    Missing {
        /// The field's name.
        field: String,
        /// What is allowed.
        allowed: String,
    },
    /// A field's value cannot be read, or does not go with the other fields.
    #[error("{field} is '{value}', but must be {allowed}")]
    #[non_exhaustive]
    Invalid {
        /// The field's name.
        field: String,
        /// The value given, cut short if it is long.
        value: String,
        /// What is allowed.
        allowed: String,
    },
    /// A table's row has more cells than its header, so they may be under the wrong names.
    #[error(
        "the row has {cells} cells, but must have at most the header's {columns} (a cell that holds the separator needs quotes)"
    )]
    #[non_exhaustive]
    Width {
        /// The row's width.
        cells: usize,
        /// The header's.
        columns: usize,
    },
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A value is out of range, or the request has no price.
    #[error(transparent)]
    Pricing(#[from] PricingError),
}

impl FieldError {
    /// Refuses a field that has no value.
    pub fn missing(field: impl Display, allowed: impl Into<String>) -> Self {
        Self::Missing {
            field: field.to_string(),
            allowed: allowed.into(),
        }
    }

    /// Refuses a field's value.
    pub fn invalid(field: impl Display, value: impl Display, allowed: impl Into<String>) -> Self {
        const SHOWN: usize = 80;
        let whole = value.to_string();
        let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
        let cut = whole.chars().nth(SHOWN).map(|_| '…');
        let value = whole
            .chars()
            .take(SHOWN)
            .map(printable)
            .chain(cut)
            .collect();
        Self::Invalid {
            field: field.to_string(),
            value,
            allowed: allowed.into(),
        }
    }
}
