//! The Meixner model of Schoutens and Teugels (1998).

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{positive, require};
use crate::levy::{CHUNK, at_one_point};
use crate::search::{Axis, Scale};
use crate::{Levy, Model, ModelError};

pub(super) const DEFINITION: Definition = Definition {
    name: "meixner",
    aliases: &[],
    parameters: &["a", "b", "d"],
    build: |values| Ok(Meixner::new(values[0], values[1], values[2])?.into()),
    axes,
    starts: Scale::skewed_starts,
    model_at,
    draw,
};

/// Where `|Re u| + |Im u|` is below this, the exponent takes its form for small `u`. Both forms are
/// good to a few roundings here, and below π/2 the logarithm is still on its principal branch.
const NEAR: f64 = 0.5;

/// Pure jumps of infinite variation: `ψ₀(ξ) = 2d ln(cos(b/2) / cosh((aξ - ib)/2))`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Meixner {
    a: f64,
    b: f64,
    d: f64,
    /// `tan(b/2)`.
    skew: f64,
}

impl Meixner {
    /// The model with jumps of scale `a`, skew `b` and activity `d`.
    ///
    /// # Errors
    /// Unless `a` and `d` are above 0, and `-π < b < π - a`.
    pub fn new(a: f64, b: f64, d: f64) -> Result<Self, ModelError> {
        let allowed = "above 0 and, for the asset to have a finite mean, below 2π";
        require("a", a, a > 0.0 && a < 2.0 * PI, allowed)?;
        positive("d", d)?;
        if !(b > -PI && (PI - b) / a > 1.0) {
            let allowed = format!(
                "above -π and, for the asset to have a finite mean, below π - a = {}",
                PI - a
            );
            return Err(ModelError::parameter("b", b, allowed));
        }
        let skew = (0.5 * b).tan();
        Ok(Self { a, b, d, skew })
    }

    /// `u = aξ/2` and `i tan(b/2)`, both negated if that makes `Re u` positive.
    #[inline(always)]
    fn folded(&self, xi: Complex64) -> (Complex64, Complex64) {
        let sign = 1.0_f64.copysign(xi.re);
        let u = xi * (0.5 * self.a * sign);
        (u, Complex64::new(0.0, self.skew * sign))
    }
}

impl Levy for Meixner {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        at_one_point(self, xi)
    }

    /// With `s = i tan(b/2)`, `ψ₀ = -2d ln(cosh u - s sinh u)`. As written it would lose its digits
    /// near 0, and far out would overflow and wind off its branch. So it is `-2d` times
    ///
    /// - near 0, with `p = eᵘ - 1`: `ln(1 + p(p - s(p + 2)) / 2(1 + p))`;
    /// - elsewhere, with `q = e⁻²ᵘ - 1`: `u + ln(1 + q(1 + s)/2)`.
    fn exponents(&self, values: &mut [Complex64]) {
        let mut buffer = [Complex64::ZERO; CHUNK];
        for chunk in values.chunks_mut(CHUNK) {
            let terms = &mut buffer[..chunk.len()];
            for (term, &xi) in terms.iter_mut().zip(&*chunk) {
                let (u, _) = self.folded(xi);
                *term = if u.l1_norm() < NEAR { u } else { -2.0 * u };
            }
            spitzer_kernels::exp_m1(terms);
            for (term, value) in terms.iter_mut().zip(chunk.iter_mut()) {
                let (u, s) = self.folded(*value);
                if u.l1_norm() < NEAR {
                    let p = *term;
                    *term = p * (p - s * (p + 2.0)) / (2.0 * (1.0 + p));
                    *value = Complex64::ZERO;
                } else {
                    *term *= 0.5 * (1.0 + s);
                    *value = u;
                }
            }
            spitzer_kernels::ln_1p(terms);
            for (value, log) in chunk.iter_mut().zip(&*terms) {
                *value = -2.0 * self.d * (*value + log);
            }
        }
    }

    fn strip(&self) -> (f64, f64) {
        ((-PI - self.b) / self.a, (PI - self.b) / self.a)
    }

    fn cone(&self) -> f64 {
        FRAC_PI_2
    }

    fn mean(&self) -> f64 {
        self.a * self.d * self.skew
    }

    fn variance(&self) -> f64 {
        0.5 * self.a * self.a * self.d * (1.0 + self.skew * self.skew)
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[self.a, self.b, self.d])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.level_axis("d"),
        scale.decay_axis("the left tail's decay, (π + b)/a,"),
        scale.decay_axis("the right tail's decay, (π - b)/a,"),
    ]
}

fn model_at(scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
    let (down, up) = (point[1], 1.0 + point[2]);
    let a = 2.0 * PI / (down + up);
    let b = PI * (down - up) / (down + up);
    scale.at_level(point[0], |d| DEFINITION.with_values(&[a, b, d]))
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let a = draw.log_uniform(0.05, 1.5);
    let b = draw.uniform(-2.6, 1.2);
    let d = 2.0 * (vol * (0.5 * b).cos() / a).powi(2);
    vec![a, b, d]
}
