//! Why fields make no request.

use std::fmt::Display;

use spitzer_models::{ModelError, display_number};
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
    /// A number that was to fill gaps is out of its field's range.
    #[error("{field} is {}, but must be {allowed}", display_number(*.value))]
    #[non_exhaustive]
    Range {
        /// The field's name.
        field: String,
        /// The number given.
        value: f64,
        /// What is allowed.
        allowed: String,
    },
    /// An item of a list, or of values that change with time, is faulty.
    #[error("item {place} of {field} is '{item}', but must {rule}")]
    #[non_exhaustive]
    Item {
        /// The field's name.
        field: String,
        /// The item's place, counted from 1.
        place: usize,
        /// The item, cut short if it is long.
        item: String,
        /// What it must be or do.
        rule: String,
    },
    /// A list has too many items, or too few.
    #[error("{field} has {count} {}, but must have {allowed}", if *.count == 1 { "item" } else { "items" })]
    #[non_exhaustive]
    Count {
        /// The field's name.
        field: String,
        /// How many items it has.
        count: usize,
        /// How many are allowed.
        allowed: String,
    },
    /// A piece of a model that changes with time is at fault.
    #[error("piece {place} of model, up to {time}: {source}")]
    #[non_exhaustive]
    Piece {
        /// The piece's place, counted from 1.
        place: usize,
        /// Its time, as written.
        time: String,
        /// The fault.
        source: Box<FieldError>,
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
        Self::Invalid {
            field: field.to_string(),
            value: shown(value),
            allowed: allowed.into(),
        }
    }

    /// Refuses the item at `index`, counted from 0.
    pub(crate) fn item(
        field: impl Display,
        index: usize,
        item: impl Display,
        rule: impl Into<String>,
    ) -> Self {
        Self::Item {
            field: field.to_string(),
            place: index + 1,
            item: shown(item),
            rule: rule.into(),
        }
    }

    pub(crate) fn count(field: impl Display, count: usize, allowed: impl Into<String>) -> Self {
        Self::Count {
            field: field.to_string(),
            count,
            allowed: allowed.into(),
        }
    }
}

/// A user's text as a message shows it: on one line, and cut short if it is long.
pub(super) fn shown(value: impl Display) -> String {
    const MOST_LETTERS: usize = 80;
    let whole = value.to_string();
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    let cut = whole.chars().nth(MOST_LETTERS).map(|_| '…');
    let kept = whole.chars().take(MOST_LETTERS).map(printable);
    kept.chain(cut).collect()
}
