//! Kou's double-exponential jump diffusion.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use num_complex::Complex64;

use crate::error::{above_one, not_negative, positive, require};
use crate::sampling::poisson;
use crate::{Levy, ModelError, Sampler};

/// Brownian motion with exponential jumps:
/// `ψ₀(ξ) = -σ²ξ²/2 + λ(pη₊/(η₊ - iξ) + (1 - p)η₋/(η₋ + iξ) - 1)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kou {
    sigma: f64,
    intensity: f64,
    p_up: f64,
    eta_up: f64,
    eta_down: f64,
}

impl Kou {
    pub(crate) const PARAMETERS: [&str; 5] = ["sigma", "intensity", "p_up", "eta_up", "eta_down"];

    /// The model with `intensity` (λ) jumps a year, a share `p_up` of them up; their sizes have rates η₊ and η₋.
    ///
    /// # Errors
    /// Unless `eta_up` > 1, `eta_down` > 0, `p_up` is a probability, and `sigma` and `intensity`
    /// are 0 or above and not both 0.
    pub fn new(
        sigma: f64,
        intensity: f64,
        p_up: f64,
        eta_up: f64,
        eta_down: f64,
    ) -> Result<Self, ModelError> {
        not_negative("sigma", sigma)?;
        not_negative("intensity", intensity)?;
        require(
            "sigma",
            sigma,
            sigma > 0.0 || intensity > 0.0,
            "above 0 when intensity is 0",
        )?;
        require("p_up", p_up, (0.0..=1.0).contains(&p_up), "from 0 to 1")?;
        above_one("eta_up", eta_up)?;
        positive("eta_down", eta_down)?;
        Ok(Self {
            sigma,
            intensity,
            p_up,
            eta_up,
            eta_down,
        })
    }
}

impl Levy for Kou {
    #[inline(always)]
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let z = Complex64::new(-xi.im, xi.re);
        let jumps = self.p_up / (self.eta_up - z) - (1.0 - self.p_up) / (self.eta_down + z);
        z * (0.5 * self.sigma * self.sigma * z + self.intensity * jumps)
    }

    fn strip(&self) -> (f64, f64) {
        (-self.eta_down, self.eta_up)
    }

    fn cone(&self) -> f64 {
        if self.sigma > 0.0 {
            FRAC_PI_4
        } else {
            FRAC_PI_2
        }
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let Self {
            sigma,
            intensity,
            p_up,
            eta_up,
            eta_down,
        } = *self;
        let (up, down) = (
            poisson(intensity * step * p_up)?,
            poisson(intensity * step * (1.0 - p_up))?,
        );
        let deviation = sigma * step.sqrt();
        Ok(Sampler::new(move |random| {
            let (ups, downs) = (up(random), down(random));
            deviation * random.normal() + random.erlang(ups) / eta_up
                - random.erlang(downs) / eta_down
        }))
    }

    fn name(&self) -> &str {
        "kou"
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        Self::PARAMETERS
            .into_iter()
            .zip([
                self.sigma,
                self.intensity,
                self.p_up,
                self.eta_up,
                self.eta_down,
            ])
            .collect()
    }
}
