//! Brownian motion: the Black–Scholes model.

use num_complex::Complex64;

use crate::definition::Definition;
use crate::error::positive;
use crate::search::{Axis, Scale};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "gaussian",
    aliases: &["black_scholes"],
    parameters: &["sigma"],
    build: |values| Ok(Gaussian::new(values[0])?.into()),
    axes,
    starts: |scale| vec![vec![scale.vol]],
    model_at: |_, point| DEFINITION.with_values(point),
    draw: |_, vol| vec![vol],
};

/// Brownian motion: `ψ₀(ξ) = -σ²ξ²/2`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gaussian {
    sigma: f64,
}

impl Gaussian {
    /// The model with volatility `sigma`.
    ///
    /// # Errors
    /// Unless `sigma` is above 0.
    pub fn new(sigma: f64) -> Result<Self, ModelError> {
        positive("sigma", sigma)?;
        Ok(Self { sigma })
    }

    pub(crate) fn sigma(&self) -> f64 {
        self.sigma
    }
}

impl Levy for Gaussian {
    #[inline(always)]
    fn exponent(&self, xi: Complex64) -> Complex64 {
        -0.5 * self.sigma * self.sigma * xi * xi
    }

    fn strip(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let deviation = self.sigma * step.sqrt();
        Ok(Sampler::new(move |random| deviation * random.normal()))
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[self.sigma])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    // One day of news may be far wilder than the rest, and beside jumps it may all but vanish.
    vec![scale.side_level_axis("sigma")]
}
