//! The family of a user's model: the model to start from, and a box around it.

use crate::search::Axis;
use crate::{Model, ModelError};

/// By default a parameter stays within this factor of its start.
const REACH: f64 = 1e3;
/// The default bounds of a parameter that starts at 0.
const AROUND_ZERO: (f64, f64) = (-10.0, 10.0);
/// Where 0 is within the bounds, steps are absolute below this share of the start's size, or of
/// the bounds' if it starts at 0.
const UNIT_OF_START: f64 = 0.5;
const UNIT_OF_BOUNDS: f64 = 0.01;

#[derive(Debug, Clone)]
pub(super) struct Own {
    start: Model,
    bounds: Vec<(f64, f64)>,
}

impl Own {
    pub fn new(start: Model) -> Result<Self, ModelError> {
        let values: Vec<f64> = start.parameters().iter().map(|(_, value)| *value).collect();
        let refuse = |reason: &str| Err(ModelError::definition(start.name(), reason));
        if values.is_empty() {
            return refuse("it has no parameters to fit");
        }
        if !values.iter().all(|value| value.is_finite()) {
            return refuse("its parameters must start at finite numbers");
        }
        if let Err(error) = start.with_parameters(&values) {
            return refuse(&format!(
                "it must be able to change its parameters to be fitted, but: {error}"
            ));
        }
        let bounds = values.into_iter().map(default_bounds).collect();
        Ok(Self { start, bounds })
    }

    /// An infinite bound leaves that side as wide as the default, or wider.
    pub fn with_bounds(mut self, name: &str, low: f64, high: f64) -> Result<Self, ModelError> {
        let names = self.parameter_names();
        let Some(index) = names.iter().position(|known| *known == name) else {
            return Err(ModelError::unknown_parameter(
                self.start.name(),
                name,
                &names,
            ));
        };
        let value = self.values()[index];
        if !(low < high && (low..=high).contains(&value)) {
            let allowed = format!("between two rising bounds, and they are {low} and {high}");
            return Err(ModelError::parameter(names[index], value, allowed));
        }
        let far = (REACH * value.abs()).max(AROUND_ZERO.1);
        let finite = |bound: f64| match bound.is_finite() {
            true => bound,
            false => far.copysign(bound),
        };
        self.bounds[index] = (finite(low), finite(high));
        Ok(self)
    }

    pub fn start(&self) -> &Model {
        &self.start
    }

    pub fn parameter_names(&self) -> Vec<&'static str> {
        self.start
            .parameters()
            .iter()
            .map(|(name, _)| *name)
            .collect()
    }

    pub fn values(&self) -> Vec<f64> {
        self.start
            .parameters()
            .iter()
            .map(|(_, value)| *value)
            .collect()
    }

    pub fn axes(&self) -> Vec<Axis> {
        let axis = |((name, value), &(low, high)): ((&str, f64), &(f64, f64))| {
            let unit = if low > 0.0 || high < 0.0 {
                low.abs().min(high.abs())
            } else if value != 0.0 {
                UNIT_OF_START * value.abs()
            } else {
                UNIT_OF_BOUNDS * (high - low)
            };
            Axis::signed(name, unit, (low, high))
        };
        let parameters = self.start.parameters().into_iter();
        parameters.zip(&self.bounds).map(axis).collect()
    }
}

fn default_bounds(value: f64) -> (f64, f64) {
    if value > 0.0 {
        (value / REACH, value * REACH)
    } else if value < 0.0 {
        (value * REACH, value / REACH)
    } else {
        AROUND_ZERO
    }
}
