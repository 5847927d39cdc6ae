//! What a field may be given.

use std::fmt::{self, Display};

use spitzer_models::{Model, display_number};
use spitzer_products::PiecewiseModel;

use crate::request::notation::Moment;
use crate::{Date, FieldError, Notation, NotationError};

/// A field's value: text to be read, or something already typed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Text, as typed in a flag or a cell.
    Text(&'a str),
    /// A number.
    Number(f64),
    /// A calendar date.
    Date(Date),
    /// A model.
    Model(&'a Model),
    /// A model that changes with time, with its times in years from today.
    Pieces(&'a PiecewiseModel),
}

impl Value<'_> {
    /// Reads a finite number, written as `-0.01`, `1e-3`, `2/3` or `5%`, for the field of that name.
    ///
    /// # Errors
    /// If it is none.
    pub fn to_number(self, field: &str) -> Result<f64, FieldError> {
        self.number(&Notation::default())
            .map_err(|why| self.refusal(field, why, "a number such as 0.05, 1/20 or 5%"))
    }

    /// Reads a date, in any spelling that is not ambiguous, for the field of that name.
    ///
    /// # Errors
    /// If it is none.
    pub fn to_date(self, field: &str) -> Result<Date, FieldError> {
        self.date(&Notation::default())
            .map_err(|why| self.refusal(field, why, "a date such as 2027-03-19"))
    }

    pub(crate) fn number(self, notation: &Notation) -> Result<f64, NotationError> {
        match self {
            Self::Number(number) if number.is_finite() => Ok(number),
            Self::Text(text) => notation.number(text),
            _ => Err(NotationError::Unreadable),
        }
    }

    pub(crate) fn moment(self, notation: &Notation) -> Result<Moment, NotationError> {
        match self {
            Self::Text(text) => notation.moment(text),
            _ => self.date(notation).map(Moment::from),
        }
    }

    pub(crate) fn date(self, notation: &Notation) -> Result<Date, NotationError> {
        match self {
            Self::Date(date) => Ok(date),
            Self::Text(text) => notation.date(text),
            Self::Number(number) => notation.date(&number.to_string()),
            _ => Err(NotationError::Unreadable),
        }
    }

    /// Whether this is the word, in any letter case, and with `-`, `_` and a space alike.
    #[inline]
    pub(crate) fn is(self, word: &str) -> bool {
        let Self::Text(text) = self else { return false };
        let same = |(given, wanted): (u8, u8)| {
            given.to_ascii_lowercase() == wanted
                || matches!((given, wanted), (b'-' | b'_' | b' ', b'-' | b'_'))
        };
        text.len() == word.len() && text.bytes().zip(word.bytes()).all(same)
    }

    /// The value without spaces around it, unless that leaves nothing.
    #[inline]
    pub(crate) fn filled(self) -> Option<Self> {
        match self {
            Self::Text(text) => Some(crate::request::notation::trim(text))
                .filter(|text| !text.is_empty())
                .map(Self::Text),
            _ => Some(self),
        }
    }

    pub(crate) fn refusal(
        self,
        field: impl Display,
        why: NotationError,
        allowed: &str,
    ) -> FieldError {
        match why {
            NotationError::Unreadable => FieldError::invalid(field, self, allowed),
            _ => FieldError::invalid(field, self, format!("written another way: {why}")),
        }
    }
}

impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => display_number(*number).fmt(f),
            Self::Date(date) => date.fmt(f),
            Self::Model(model) => model.fmt(f),
            Self::Pieces(model) => model.fmt(f),
        }
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Value<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Date> for Value<'_> {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl<'a> From<&'a Model> for Value<'a> {
    fn from(model: &'a Model) -> Self {
        Self::Model(model)
    }
}

impl<'a> From<&'a PiecewiseModel> for Value<'a> {
    fn from(model: &'a PiecewiseModel) -> Self {
        match model.pieces() {
            [] => Self::Model(model.at(0.0)),
            _ => Self::Pieces(model),
        }
    }
}
