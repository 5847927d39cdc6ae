//! What pricing returns.

use crate::arithmetic::Estimate;

/// A price, and its Greeks if they were asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Value {
    pub(crate) price: Estimate,
    pub(crate) greeks: Option<[Estimate; 6]>,
}

impl Value {
    /// The price. Rounding may leave one that is nearly 0 below it, by less than its error.
    pub fn price(&self) -> Estimate {
        self.price
    }

    /// Delta, gamma, rho, theta, the derivative in the dividend yield, and vega, in that order.
    ///
    /// Theta is the change a year as today moves on; equal steps are spread over the life that is left.
    /// At a kink in the spot they are from above. One that does not exist has an infinite error.
    pub fn greeks(&self) -> Option<[Estimate; 6]> {
        self.greeks
    }
}

/// The prices at which an option is best exercised at once.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ExerciseRange {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) error: f64,
}

impl ExerciseRange {
    /// The lowest such price: 0 for a put with one boundary.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The highest such price: infinite for a call with one boundary.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// A bound on the error of either end, relative to that end.
    pub fn relative_error(&self) -> f64 {
        self.error
    }
}
