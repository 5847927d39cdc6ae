//! Why an induction stops short.

/// A computation that could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SteppingError {
    /// An argument has a value that is not allowed.
    #[error("{name} must be {allowed}")]
    #[non_exhaustive]
    Argument {
        /// The argument's name.
        name: &'static str,
        /// What is allowed.
        allowed: &'static str,
    },
    /// No contour writes a step's law as a sum of exponentials.
    #[error("no contour fits the law of a step")]
    NoContour,
    /// The work passed its budget.
    #[error("the work passed its budget")]
    OverBudget,
    /// The iteration between the two sides of a corridor did not converge.
    #[error("the iteration between two levels stalled")]
    Stalled,
}

pub(crate) type Result<T> = std::result::Result<T, SteppingError>;

pub(crate) fn require(holds: bool, name: &'static str, allowed: &'static str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(SteppingError::Argument { name, allowed })
    }
}
