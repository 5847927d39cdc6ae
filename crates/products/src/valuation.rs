//! What pricing returns.

use std::fmt;

use crate::MethodKind;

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
        if within_tolerance { Self::Ok } else { Self::Inexact }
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
    pub(crate) greeks: Option<Greeks>,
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
        self.greeks.as_ref()
    }
}

/// The price's derivatives, each in one field with the others fixed; at a kink in the spot, from above.
#[derive(Debug, Clone, PartialEq)]
pub struct Greeks {
    pub(crate) delta: f64,
    pub(crate) gamma: f64,
    pub(crate) rho: f64,
    pub(crate) theta: f64,
    pub(crate) d_dividend: f64,
    pub(crate) parameters: Vec<(&'static str, f64)>,
}

impl Greeks {
    /// The derivative in the spot.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The second derivative in the spot.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// The derivative in the rate.
    pub fn rho(&self) -> f64 {
        self.rho
    }

    /// Minus the derivative in the maturity, the count of dates fixed; 0 with no expiry.
    pub fn theta(&self) -> f64 {
        self.theta
    }

    /// The derivative in the dividend yield.
    pub fn d_dividend(&self) -> f64 {
        self.d_dividend
    }

    /// The derivative in each of the model's parameters, by the parameter's name.
    pub fn parameters(&self) -> &[(&'static str, f64)] {
        &self.parameters
    }

    /// Every Greek under its name in JSON and CSV: `delta`, `gamma`, `rho`, `theta`, `d_dividend`, `d_<parameter>`.
    pub fn named(&self) -> Vec<(String, f64)> {
        let market = [
            ("delta", self.delta),
            ("gamma", self.gamma),
            ("rho", self.rho),
            ("theta", self.theta),
            ("d_dividend", self.d_dividend),
        ];
        let model = self.parameters.iter().map(|(name, value)| (format!("d_{name}"), *value));
        market.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(model).collect()
    }
}
