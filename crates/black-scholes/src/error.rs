//! Why no value is given.

/// A request that has no answer here.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormulaError {
    /// An argument is out of range.
    #[error("{field} must be {allowed}")]
    #[non_exhaustive]
    Argument {
        /// The argument's name.
        field: &'static str,
        /// What is allowed.
        allowed: &'static str,
    },
    /// The formula needs a rate, dividend and volatility that hold for the contract's whole life.
    #[error("the rate, dividend or volatility changes within the contract's life")]
    Changing,
    /// The contract has no expiry, and waiting is worth ever more.
    #[error("the price is infinite")]
    Infinite,
    /// A number overflowed, or a series is too long.
    #[error("the formula keeps none of its digits")]
    DigitsLost,
    /// The exercise boundary was not found.
    #[error("the exercise boundary did not converge")]
    NoConvergence,
}

pub(crate) fn require(
    field: &'static str,
    holds: bool,
    allowed: &'static str,
) -> Result<(), FormulaError> {
    if holds {
        Ok(())
    } else {
        Err(FormulaError::Argument { field, allowed })
    }
}

pub(crate) fn finite(field: &'static str, value: f64) -> Result<(), FormulaError> {
    require(field, value.is_finite(), "a finite number")
}

pub(crate) fn positive(field: &'static str, value: f64) -> Result<(), FormulaError> {
    let holds = value > 0.0 && value.is_finite();
    require(field, holds, "a finite number above 0")
}
