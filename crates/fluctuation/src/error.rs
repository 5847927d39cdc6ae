//! Why a question about a process is refused.

/// An argument that is not allowed, or an expectation that does not exist.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FluctuationError {
    /// An argument is out of range.
    #[error("{field} is {value}, but must be {allowed}")]
    #[non_exhaustive]
    Argument {
        /// The argument's name.
        field: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        allowed: &'static str,
    },
    /// With no expiry, a rate this far below 0 makes the discounted value infinite.
    #[error(
        "rate is {rate}, but must be above {least:.6}, or the value with no expiry is infinite"
    )]
    #[non_exhaustive]
    Infinite {
        /// The rate given.
        rate: f64,
        /// The rate must be above this.
        least: f64,
    },
    /// A passage has neither a lower nor an upper level.
    #[error("lower must be given, or upper, or both")]
    NoLevel,
}

impl FluctuationError {
    /// Refuses a killed clock.
    pub(crate) fn not_fixed(allowed: &'static str) -> Self {
        Self::Argument {
            field: "maturity",
            value: f64::INFINITY,
            allowed,
        }
    }

    /// The value, unless it is not finite or `holds` is false.
    pub(crate) fn require(
        field: &'static str,
        value: f64,
        holds: bool,
        allowed: &'static str,
    ) -> Result<f64, Self> {
        if holds && value.is_finite() {
            Ok(value)
        } else {
            Err(Self::Argument {
                field,
                value,
                allowed,
            })
        }
    }
}
