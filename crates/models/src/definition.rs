//! What a built-in model's file declares, besides its exponent.

use crate::draw::Draw;
use crate::search::{Axis, Scale};
use crate::{Model, ModelError};

/// The most parameters of a built-in model. Text is read into an array of this length.
pub(crate) const MAX_PARAMETERS: usize = 8;

/// A built-in model's row in the registry. No field has a default, so none can be forgotten.
#[derive(Debug)]
pub(crate) struct Definition {
    /// The name that starts its text.
    pub name: &'static str,
    /// Other names that are read as it.
    pub aliases: &'static [&'static str],
    pub parameters: &'static [&'static str],
    /// The model, from exactly one value for each parameter.
    pub build: fn(&[f64]) -> Result<Model, ModelError>,
    /// The coordinates that calibration moves. They must make the model's domain a box.
    pub axes: fn(Scale) -> Vec<Axis>,
    /// The points of that box from which calibration starts.
    pub starts: fn(Scale) -> Vec<Vec<f64>>,
    /// The model at a point of the box.
    pub model_at: fn(Scale, &[f64]) -> Result<Model, ModelError>,
    /// Random values over the range that users bring, for a model of about this volatility.
    /// Values outside the domain are drawn again.
    pub draw: fn(&mut Draw<'_>, f64) -> Vec<f64>,
}

impl Definition {
    pub fn goes_by(&self, name: &str) -> bool {
        let is_it = |known: &&str| known.eq_ignore_ascii_case(name);
        is_it(&self.name) || self.aliases.iter().any(is_it)
    }

    /// The model with these values, which are counted and checked.
    pub fn with_values(&self, values: &[f64]) -> Result<Model, ModelError> {
        if values.len() != self.parameters.len() {
            return Err(ModelError::count(self.name, values.len(), self.parameters));
        }
        (self.build)(values)
    }

    /// Each value under its parameter's name.
    pub fn label(&self, values: &[f64]) -> Vec<(&'static str, f64)> {
        let names = self.parameters.iter().copied();
        names.zip(values.iter().copied()).collect()
    }
}
