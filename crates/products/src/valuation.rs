//! What pricing returns.

use std::fmt;

use crate::{Greeks, MethodKind};

/// Whether a price meets its tolerance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The error is within the tolerance.
    Ok,
    /// The error, which still holds, is above the tolerance.
    Inexact,
}

impl Status {
    pub(crate) fn of(within_tolerance: bool) -> Self {
        if within_tolerance {
            Self::Ok
        } else {
            Self::Inexact
        }
    }

    /// `ok` or `inexact`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Inexact => "inexact",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A price with its error.
#[derive(Debug, Clone, PartialEq)]
pub struct Valuation {
    pub(crate) price: f64,
    pub(crate) error: f64,
    pub(crate) status: Status,
    pub(crate) method: MethodKind,
    pub(crate) boundary: Option<f64>,
    pub(crate) greeks: Option<Box<Greeks>>,
}

impl Valuation {
    /// The price: finite, and never negative.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// What the true error does not exceed, in the price's units. For a simulation, two standard errors.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether the error meets the tolerance.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The method that gave the price.
    pub fn method(&self) -> MethodKind {
        self.method
    }

    /// A perpetual option's exercise boundary, where it has one.
    pub fn boundary(&self) -> Option<f64> {
        self.boundary
    }

    /// The Greeks, if they were asked for.
    pub fn greeks(&self) -> Option<&Greeks> {
        self.greeks.as_deref()
    }
}
