//! Why a transform is refused.

/// A transform that cannot be set up.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TransformError {
    /// An argument has a value that is not allowed.
    #[error("{name} is {value:?}, but must be {allowed}")]
    #[non_exhaustive]
    Argument {
        /// The argument's name.
        name: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        allowed: &'static str,
    },
}

impl TransformError {
    /// Refuses an argument unless it is finite and `holds`.
    ///
    /// # Errors
    /// If it is not finite, or `holds` is false.
    pub fn require(
        name: &'static str,
        value: f64,
        holds: bool,
        allowed: &'static str,
    ) -> Result<(), Self> {
        if holds && value.is_finite() {
            Ok(())
        } else {
            Err(Self::Argument {
                name,
                value,
                allowed,
            })
        }
    }
}
