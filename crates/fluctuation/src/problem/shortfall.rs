//! Why an answer missed its tolerance.

use std::fmt;

/// Why an answer missed its tolerance. [`Estimate::shortfall`](crate::Estimate::shortfall) gives
/// it, and its `Display` is a clause for a user's message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shortfall {
    /// No contours keep clear of the zeros of the symbol, so nothing was computed.
    NoContours,
    /// A finer run would need more contour nodes than the bound on memory allows.
    TooManyNodes,
    /// A finer run would cost more than the budget has left.
    OverBudget,
    /// GMRES did not solve the coupled equations of two levels.
    Stalled,
    /// Rounding errors alone are about as large as the tolerance, or larger.
    Rounding,
    /// The finest runs still disagree.
    NotConverged,
    /// A term overflowed, or the model's exponent was not a number.
    NotFinite,
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoContours => "no contours of integration suit this model and drift",
            Self::TooManyNodes => "the contours would need too many nodes",
            Self::OverBudget => "the budget of work was spent",
            Self::Stalled => "the equations that couple two levels did not converge",
            Self::Rounding => "rounding errors are as large as the tolerance",
            Self::NotConverged => "the finest discretisations still disagree",
            Self::NotFinite => "a term was not a finite number",
        })
    }
}
