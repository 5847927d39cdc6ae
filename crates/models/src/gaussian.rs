//! Brownian motion: the Black–Scholes model.

use num_complex::Complex64;

use crate::error::positive;
use crate::{Levy, ModelError, Sampler};

/// Brownian motion: `ψ₀(ξ) = -σ²ξ²/2`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gaussian {
    sigma: f64,
}

impl Gaussian {
    pub(crate) const PARAMETERS: [&str; 1] = ["sigma"];

    /// The model with volatility `sigma`.
    ///
    /// # Errors
    /// Unless `sigma` is above 0.
    pub fn new(sigma: f64) -> Result<Self, ModelError> {
        positive("sigma", sigma)?;
        Ok(Self { sigma })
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
        "gaussian"
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        Self::PARAMETERS.into_iter().zip([self.sigma]).collect()
    }
}
