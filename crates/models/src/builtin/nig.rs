//! The normal inverse Gaussian model.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{positive, require};
use crate::search::{Axis, Scale};
use crate::{Levy, Model, ModelError, Sampler};

pub(super) const DEFINITION: Definition = Definition {
    name: "nig",
    aliases: &[],
    parameters: &["alpha", "beta", "delta"],
    build: |values| Ok(Nig::new(values[0], values[1], values[2])?.into()),
    axes,
    starts: Scale::skewed_starts,
    model_at,
    draw,
};

/// Brownian motion on an inverse Gaussian clock: `ψ₀(ξ) = δ(√(α² - β²) - √(α² - (β + iξ)²))`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nig {
    alpha: f64,
    beta: f64,
    delta: f64,
}

impl Nig {
    /// The model with tail decay `alpha`, skew `beta` and scale `delta`.
    ///
    /// # Errors
    /// Unless `delta` is above 0 and `-alpha < beta < alpha - 1`.
    pub fn new(alpha: f64, beta: f64, delta: f64) -> Result<Self, ModelError> {
        require(
            "alpha",
            alpha,
            alpha > 0.5,
            "a finite number above 1/2, or the asset has no finite mean",
        )?;
        positive("delta", delta)?;
        if !(beta > -alpha && beta < alpha - 1.0) {
            let allowed = format!(
                "above -alpha = {} and, for the asset to have a finite mean, below alpha - 1 = {}",
                -alpha,
                alpha - 1.0
            );
            return Err(ModelError::parameter("beta", beta, allowed));
        }
        Ok(Self { alpha, beta, delta })
    }
}

/// The principal root by real roots alone, several times faster than the polar form.
#[inline(always)]
fn sqrt(z: Complex64) -> Complex64 {
    let large = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt();
    let small = 0.5 * z.im.abs() / large.max(f64::MIN_POSITIVE);
    let (re, im) = if z.re >= 0.0 {
        (large, small)
    } else {
        (small, large)
    };
    Complex64::new(re, im.copysign(z.im))
}

impl Levy for Nig {
    #[inline(always)]
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let z = Complex64::new(-xi.im, xi.re);
        let (up, down) = (self.alpha - self.beta, self.alpha + self.beta);
        // The difference of the roots as a quotient, which does not cancel near 0.
        self.delta * z * (2.0 * self.beta + z) / (sqrt((up - z) * (down + z)) + (up * down).sqrt())
    }

    fn strip(&self) -> (f64, f64) {
        (-self.alpha - self.beta, self.alpha - self.beta)
    }

    fn cone(&self) -> f64 {
        FRAC_PI_2
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let (beta, scale) = (self.beta, self.delta * step);
        let root = ((self.alpha - beta) * (self.alpha + beta)).sqrt();
        Ok(Sampler::new(move |random| {
            // The inverse Gaussian clock by Michael, Schucany and Haas, in a form that does not cancel at short steps.
            let spread = random.normal().powi(2) / (2.0 * scale * root);
            let ratio = 1.0 + spread + (spread * (2.0 + spread)).sqrt();
            let elapsed = scale / root
                * if random.uniform() * (1.0 + ratio) < ratio {
                    ratio.recip()
                } else {
                    ratio
                };
            beta * elapsed + elapsed.sqrt() * random.normal()
        }))
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[self.alpha, self.beta, self.delta])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.level_axis("delta"),
        scale.decay_axis("alpha + beta"),
        scale.decay_axis("alpha - beta"),
    ]
}

fn model_at(scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
    let (down, up) = (point[1], point[2]);
    let alpha = 0.5 * (down + 1.0 + up);
    let beta = 0.5 * (down - 1.0 - up);
    scale.at_level(point[0], |delta| {
        DEFINITION.with_values(&[alpha, beta, delta])
    })
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let alpha = draw.log_uniform(2.0, 60.0);
    let skew = draw.uniform(-0.85, 0.4);
    let delta = vol * vol * alpha * (1.0 - skew * skew).powf(1.5);
    vec![alpha, alpha * skew, delta]
}
