//! The variance gamma model.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{finite, positive};
use crate::levy::at_one_point;
use crate::sampling::gamma;
use crate::search::{Axis, Scale};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "vg",
    aliases: &[],
    parameters: &["sigma", "theta", "nu"],
    build: |values| Ok(VarianceGamma::new(values[0], values[1], values[2])?.into()),
    axes,
    starts: Scale::skewed_starts,
    model_at,
    draw,
};

/// Brownian motion on a gamma clock: `ψ₀(ξ) = -ln(1 - iθνξ + σ²νξ²/2)/ν`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VarianceGamma {
    sigma: f64,
    theta: f64,
    nu: f64,
}

impl VarianceGamma {
    /// The model with volatility `sigma` and drift `theta` on a clock of variance `nu` a year.
    ///
    /// # Errors
    /// Unless `sigma` and `nu` are above 0 and `nu·(theta + sigma²/2)` is below 1.
    pub fn new(sigma: f64, theta: f64, nu: f64) -> Result<Self, ModelError> {
        positive("sigma", sigma)?;
        finite("theta", theta)?;
        positive("nu", nu)?;
        let growth = theta + 0.5 * sigma * sigma;
        if nu * growth >= 1.0 {
            let allowed = format!(
                "below 1/(theta + sigma²/2) = {}, or the asset has no finite mean",
                1.0 / growth
            );
            return Err(ModelError::parameter("nu", nu, allowed));
        }
        Ok(Self { sigma, theta, nu })
    }
}

impl Levy for VarianceGamma {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        at_one_point(self, xi)
    }

    fn exponents(&self, values: &mut [Complex64]) {
        for xi in values.iter_mut() {
            *xi *=
                self.nu * (0.5 * self.sigma * self.sigma * *xi - Complex64::new(0.0, self.theta));
        }
        spitzer_kernels::ln_1p(values);
        let scale = -1.0 / self.nu;
        for value in values {
            *value *= scale;
        }
    }

    fn strip(&self) -> (f64, f64) {
        // The roots of 1 - θνa - σ²νa²/2, each in the form that does not cancel.
        let variance = self.sigma * self.sigma;
        let sum = self.theta.abs() + (self.theta * self.theta + 2.0 * variance / self.nu).sqrt();
        let (near, far) = (2.0 / (self.nu * sum), sum / variance);
        if self.theta > 0.0 {
            (-far, near)
        } else {
            (-near, far)
        }
    }

    fn cone(&self) -> f64 {
        FRAC_PI_2
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let Self { sigma, theta, nu } = *self;
        let clock = gamma("step / nu", step / nu)?;
        Ok(Sampler::new(move |random| {
            let elapsed = nu * clock(random);
            theta * elapsed + sigma * elapsed.sqrt() * random.normal()
        }))
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[self.sigma, self.theta, self.nu])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.level_axis("nu"),
        scale.decay_axis("the left tail's decay, which theta, sigma and nu set,"),
        scale.decay_axis("the right tail's decay, which theta, sigma and nu set,"),
    ]
}

/// By way of CGMY at Y = 0, whose C is 1/ν.
fn model_at(scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
    let (g, m) = (point[1], 1.0 + point[2]);
    scale.at_level(point[0], |c| {
        DEFINITION.with_values(&[(2.0 * c / (g * m)).sqrt(), c / m - c / g, 1.0 / c])
    })
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    vec![vol, draw.uniform(-0.5, 0.2), draw.log_uniform(0.02, 2.0)]
}
