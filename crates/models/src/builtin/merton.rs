//! Merton's jump diffusion.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{finite, not_negative, positive, require};
use crate::levy::{CHUNK, at_one_point};
use crate::sampling::poisson;
use crate::search::{Axis, Scale};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "merton",
    aliases: &[],
    parameters: &["sigma", "intensity", "jump_mean", "jump_std"],
    build: |values| Ok(Merton::new(values[0], values[1], values[2], values[3])?.into()),
    axes,
    starts,
    model_at: |_, point| DEFINITION.with_values(point),
    draw,
};

/// Brownian motion with normal jumps: `ψ₀(ξ) = -σ²ξ²/2 + λ(e^{imξ - δ²ξ²/2} - 1)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Merton {
    sigma: f64,
    intensity: f64,
    jump_mean: f64,
    jump_std: f64,
}

impl Merton {
    /// The model with `intensity` (λ) jumps a year, whose logarithms have mean m and deviation δ.
    ///
    /// # Errors
    /// If `sigma`, `intensity` or `jump_std` is negative, or `sigma` is 0 with no spread of jumps.
    pub fn new(
        sigma: f64,
        intensity: f64,
        jump_mean: f64,
        jump_std: f64,
    ) -> Result<Self, ModelError> {
        not_negative("intensity", intensity)?;
        finite("jump_mean", jump_mean)?;
        not_negative("jump_std", jump_std)?;
        not_negative("sigma", sigma)?;
        if intensity == 0.0 || jump_std == 0.0 {
            positive("sigma", sigma)?;
        }
        let limit = "small enough, with jump_mean, for the asset's mean to be a finite number";
        require(
            "jump_std",
            jump_std,
            jump_mean + 0.5 * jump_std * jump_std < 700.0,
            limit,
        )?;
        Ok(Self {
            sigma,
            intensity,
            jump_mean,
            jump_std,
        })
    }

    /// The logarithm of one jump's characteristic function.
    #[inline(always)]
    fn jump_exponent(&self, xi: Complex64) -> Complex64 {
        xi * (Complex64::new(0.0, self.jump_mean) - 0.5 * self.jump_std * self.jump_std * xi)
    }
}

impl Levy for Merton {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        at_one_point(self, xi)
    }

    fn exponents(&self, values: &mut [Complex64]) {
        let mut jumps = [Complex64::ZERO; CHUNK];
        for chunk in values.chunks_mut(CHUNK) {
            spitzer_kernels::vectorised(
                #[inline(always)]
                || {
                    for (jump, &xi) in jumps.iter_mut().zip(&*chunk) {
                        *jump = self.jump_exponent(xi);
                    }
                    // Far along a contour no jump term is left, and most of a long contour is far along.
                    if jumps[..chunk.len()].iter().all(|jump| jump.re < -40.0) {
                        jumps.fill(-Complex64::ONE);
                    } else {
                        spitzer_kernels::exp_m1(&mut jumps[..chunk.len()]);
                    }
                    for (xi, jump) in chunk.iter_mut().zip(&jumps) {
                        *xi = self.intensity * jump - 0.5 * self.sigma * self.sigma * *xi * *xi;
                    }
                },
            );
        }
    }

    fn strip(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn ripple(&self, xi: Complex64) -> f64 {
        let jump = self.jump_exponent(xi);
        if jump.re < -40.0 || jump.im == 0.0 || self.intensity == 0.0 {
            return 0.0;
        }
        // After its first trough, the cosine is positive again from three quarters of a turn.
        let rebound = xi.re * (1.5 * PI / jump.im.abs()).max(1.0);
        let crest = jump.re - 0.5 * self.jump_std.powi(2) * (rebound * rebound - xi.re * xi.re);
        // Within a radian of its start the cosine is above e^-0.62, which spares most points the work.
        if crest < -40.0 && jump.im.abs() < 0.5 * PI
            || crest < jump.re - 0.62 && jump.im.abs() < 1.0
        {
            return 0.0;
        }
        self.intensity
            * (crest.min(700.0).exp() - jump.re.min(700.0).exp() * jump.im.cos()).max(0.0)
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let Self {
            sigma,
            intensity,
            jump_mean,
            jump_std,
        } = *self;
        let count = poisson(intensity * step)?;
        Ok(Sampler::new(move |random| {
            let jumps = count(random);
            jumps * jump_mean
                + (sigma * sigma * step + jumps * jump_std * jump_std).sqrt() * random.normal()
        }))
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[self.sigma, self.intensity, self.jump_mean, self.jump_std])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    let width = scale.width;
    vec![
        scale.diffusion_axis(),
        scale.intensity_axis("intensity"),
        Axis::signed("jump_mean", width, (-5.0, 2.0)).preferring((-1.5, 1.0)),
        Axis::positive("jump_std", (0.01 * width, 3.0)).preferring((0.25 * width, 1.0)),
    ]
}

/// Smiles skewed down, level and skewed up, from rare large jumps and from frequent small ones:
/// each parameter in units of the quotes' volatility, rate and width.
const STARTS: [[f64; 4]; 7] = [
    [0.6, 0.2, -2.0, 1.5],
    [0.8, 0.02, -5.0, 4.0],
    [0.4, 1.5, -0.6, 0.5],
    [0.7, 0.2, -2.5, 0.5],
    [0.7, 0.5, 0.0, 1.0],
    [0.3, 2.5, -0.2, 0.6],
    [0.7, 0.2, 1.5, 1.0],
];

fn starts(Scale { vol, rate, width }: Scale) -> Vec<Vec<f64>> {
    let start = |[sigma, count, mean, std]: [f64; 4]| {
        vec![sigma * vol, count * rate, mean * width, std * width]
    };
    STARTS.map(start).to_vec()
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let intensity = draw.log_uniform(0.05, 10.0);
    let jump_mean = draw.uniform(-0.35, 0.1);
    let jump_std = draw.log_uniform(0.02, 0.4);
    vec![vol, intensity, jump_mean, jump_std]
}
