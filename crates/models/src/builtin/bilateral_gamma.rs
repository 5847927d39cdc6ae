//! The bilateral gamma model of Küchler and Tappe (2008).

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{above_one, positive};
use crate::levy::{CHUNK, at_one_point};
use crate::sampling::gamma;
use crate::search::{Axis, SKEWS, Scale};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "bilateral_gamma",
    aliases: &[],
    parameters: &["alpha_up", "lambda_up", "alpha_down", "lambda_down"],
    build: |values| Ok(BilateralGamma::new(values[0], values[1], values[2], values[3])?.into()),
    axes,
    starts,
    model_at,
    draw,
};

/// The difference of two gamma processes: `ψ₀(ξ) = -α₊ ln(1 - iξ/λ₊) - α₋ ln(1 + iξ/λ₋)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BilateralGamma {
    alpha_up: f64,
    lambda_up: f64,
    alpha_down: f64,
    lambda_down: f64,
}

impl BilateralGamma {
    /// The model whose rises over a year have shape α₊ and rate λ₊, and whose falls α₋ and λ₋.
    ///
    /// # Errors
    /// Unless `lambda_up` is above 1, and the rest are above 0.
    pub fn new(
        alpha_up: f64,
        lambda_up: f64,
        alpha_down: f64,
        lambda_down: f64,
    ) -> Result<Self, ModelError> {
        positive("alpha_up", alpha_up)?;
        above_one("lambda_up", lambda_up)?;
        positive("alpha_down", alpha_down)?;
        positive("lambda_down", lambda_down)?;
        Ok(Self {
            alpha_up,
            lambda_up,
            alpha_down,
            lambda_down,
        })
    }
}

impl Levy for BilateralGamma {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        at_one_point(self, xi)
    }

    fn exponents(&self, values: &mut [Complex64]) {
        let sizes = [-1.0 / self.lambda_up, 1.0 / self.lambda_down];
        let mut buffer = [[Complex64::ZERO; 2]; CHUNK];
        for chunk in values.chunks_mut(CHUNK) {
            let logs = &mut buffer[..chunk.len()];
            for (pair, xi) in logs.iter_mut().zip(&*chunk) {
                *pair = sizes.map(|size| Complex64::new(-xi.im, xi.re) * size);
            }
            spitzer_kernels::ln_1p(logs.as_flattened_mut());
            for (value, [up, down]) in chunk.iter_mut().zip(&*logs) {
                *value = -self.alpha_up * up - self.alpha_down * down;
            }
        }
    }

    fn strip(&self) -> (f64, f64) {
        (-self.lambda_down, self.lambda_up)
    }

    fn cone(&self) -> f64 {
        FRAC_PI_2
    }

    fn mean(&self) -> f64 {
        self.alpha_up / self.lambda_up - self.alpha_down / self.lambda_down
    }

    fn variance(&self) -> f64 {
        self.alpha_up / self.lambda_up.powi(2) + self.alpha_down / self.lambda_down.powi(2)
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let rise = gamma("alpha_up × step", self.alpha_up * step)?;
        let fall = gamma("alpha_down × step", self.alpha_down * step)?;
        let model = *self;
        Ok(Sampler::new(move |random| {
            rise(random) / model.lambda_up - fall(random) / model.lambda_down
        }))
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[
            self.alpha_up,
            self.lambda_up,
            self.alpha_down,
            self.lambda_down,
        ])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.side_level_axis("alpha_up"),
        scale.decay_axis("lambda_up"),
        scale.side_level_axis("alpha_down"),
        scale.decay_axis("lambda_down"),
    ]
}

fn starts(scale: Scale) -> Vec<Vec<f64>> {
    let level = FRAC_1_SQRT_2 * scale.vol;
    let start = |(down, up)| vec![level, up / scale.width, level, down / scale.width];
    SKEWS.map(start).to_vec()
}

fn model_at(scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
    // As in `Scale::activity`: a unit of shape decays by ln(1 + (ξ/λ)²)/2 at ξ = 1/width.
    let shape = |level: f64, rate: f64| {
        (level / scale.width).powi(2) / (rate * scale.width).powi(-2).ln_1p()
    };
    let (lambda_up, lambda_down) = (1.0 + point[1], point[3]);
    let alpha_up = shape(point[0], lambda_up);
    let alpha_down = shape(point[2], lambda_down);
    DEFINITION.with_values(&[alpha_up, lambda_up, alpha_down, lambda_down])
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let alpha_up = draw.log_uniform(0.5, 50.0);
    let alpha_down = draw.log_uniform(0.5, 50.0);
    let share_up = draw.uniform(0.05, 0.7);
    let rate = |alpha: f64, share: f64| (alpha / share).sqrt() / vol;
    vec![
        alpha_up,
        rate(alpha_up, share_up),
        alpha_down,
        rate(alpha_down, 1.0 - share_up),
    ]
}
