//! Why a model is refused.

/// A model that cannot be built. Each message names the parameter, its value and what is allowed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A parameter lies outside the model's domain.
    #[error("model parameter {name} is {value:?}, but must be {allowed}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        allowed: String,
    },
    /// The model's text or definition is faulty.
    #[error("model '{text}': {reason}")]
    #[non_exhaustive]
    Definition {
        /// The text or name given.
        text: String,
        /// What is wrong, and what is allowed.
        reason: String,
    },
}

impl ModelError {
    /// Refuses a parameter; for use in your own models.
    pub fn parameter(name: &'static str, value: f64, allowed: impl Into<String>) -> Self {
        Self::Parameter {
            name,
            value,
            allowed: allowed.into(),
        }
    }

    /// Refuses a model as a whole, under its name or text; for use in your own models.
    pub fn definition(text: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::Definition {
            text: text.into(),
            reason: reason.into(),
        }
    }

    /// Refuses `given` values for a model whose parameters are `names`.
    pub(crate) fn count(model: &str, given: usize, names: &[&str]) -> Self {
        let names = names.join(", ");
        Self::definition(
            model,
            format!("{given} values are given, but it takes {names}"),
        )
    }

    pub(crate) fn unknown_parameter(model: &str, name: &str, names: &[&str]) -> Self {
        let names = names.join(", ");
        Self::definition(
            model,
            format!("no parameter is named '{name}'; it takes {names}"),
        )
    }
}

pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    allowed: &str,
) -> Result<(), ModelError> {
    if holds && value.is_finite() {
        Ok(())
    } else {
        Err(ModelError::parameter(name, value, allowed))
    }
}

pub(crate) fn finite(name: &'static str, value: f64) -> Result<(), ModelError> {
    require(name, value, true, "a finite number")
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<(), ModelError> {
    require(name, value, value > 0.0, "a finite number above 0")
}

pub(crate) fn not_negative(name: &'static str, value: f64) -> Result<(), ModelError> {
    require(name, value, value >= 0.0, "a finite number, 0 or above")
}

pub(crate) fn above_one(name: &'static str, value: f64) -> Result<(), ModelError> {
    require(
        name,
        value,
        value > 1.0,
        "a finite number above 1, or the asset has no finite mean",
    )
}
