//! The model of Carr, Geman, Madan and Yor (2002).

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::definition::Definition;
use crate::draw::Draw;
use crate::error::{above_one, positive, require};
use crate::levy::{CHUNK, at_one_point};
use crate::search::{Axis, SKEWS, Scale, fine_structure_axis};
use crate::{Levy, Model, ModelError};

pub(super) const DEFINITION: Definition = Definition {
    name: "cgmy",
    aliases: &[],
    parameters: &["c", "g", "m", "y"],
    build: |values| Ok(Cgmy::new(values[0], values[1], values[2], values[3])?.into()),
    axes,
    starts,
    model_at,
    draw,
};

/// Tempered stable jumps: `ψ₀(ξ) = CΓ(-Y)((M - iξ)^Y - M^Y + (G + iξ)^Y - G^Y)`, with its limits at Y = 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cgmy {
    c: f64,
    g: f64,
    m: f64,
    y: f64,
    /// The pole of Γ(-Y), 0 or 1, that is divided out so that nothing cancels near it.
    pole: f64,
    /// The weights of the jumps up and of the jumps down.
    weights: [f64; 2],
    /// The coefficient of `iξ` that dividing out the pole at 1 leaves over.
    slope: f64,
}

impl Cgmy {
    /// The model with activity `c`, tail decay `g` below and `m` above, and fine structure `y`.
    ///
    /// # Errors
    /// Unless `c` and `g` are above 0, `m` is above 1, and `0 ≤ y < 2`.
    pub fn new(c: f64, g: f64, m: f64, y: f64) -> Result<Self, ModelError> {
        positive("c", c)?;
        positive("g", g)?;
        above_one("m", m)?;
        require("y", y, (0.0..2.0).contains(&y), "0 or above, and below 2")?;
        let near_one = y > 0.8;
        let scale = c * libm::tgamma(2.0 - y) / if near_one { y } else { y - 1.0 };
        let skew = (g / m).ln();
        let difference = if y == 1.0 {
            skew
        } else {
            ((y - 1.0) * skew).exp_m1() / (y - 1.0)
        };
        let slope = if near_one {
            scale * m.powf(y - 1.0) * difference
        } else {
            0.0
        };
        let weights = [scale * m.powf(y), scale * g.powf(y)];
        Ok(Self {
            c,
            g,
            m,
            y,
            pole: f64::from(near_one),
            weights,
            slope,
        })
    }
}

impl Levy for Cgmy {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        at_one_point(self, xi)
    }

    fn exponents(&self, values: &mut [Complex64]) {
        let power = self.y - self.pole;
        let rates = [-1.0 / self.m, 1.0 / self.g];
        let mut buffer = [Complex64::ZERO; 2 * CHUNK];
        for chunk in values.chunks_mut(CHUNK) {
            // For each side, ((1 + z)^power - 1)/power, which is ln(1 + z) at power 0.
            let terms = &mut buffer[..2 * chunk.len()];
            for (pair, xi) in terms.chunks_exact_mut(2).zip(&*chunk) {
                pair.copy_from_slice(&rates.map(|rate| Complex64::I * xi * rate));
            }
            spitzer_kernels::ln_1p(terms);
            if power.abs() > 1e-100 {
                terms.iter_mut().for_each(|term| *term *= power);
                spitzer_kernels::exp_m1(terms);
                terms.iter_mut().for_each(|term| *term *= 1.0 / power);
            }
            for (xi, pair) in chunk.iter_mut().zip(terms.chunks_exact(2)) {
                let z = Complex64::I * *xi;
                let side = |k: usize| self.weights[k] * (1.0 + self.pole * rates[k] * z) * pair[k];
                *xi = side(0) + side(1) + self.slope * z;
            }
        }
    }

    fn strip(&self) -> (f64, f64) {
        (-self.g, self.m)
    }

    fn cone(&self) -> f64 {
        FRAC_PI_2 / self.y.max(1.0)
    }

    fn name(&self) -> &str {
        DEFINITION.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        DEFINITION.label(&[self.c, self.g, self.m, self.y])
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        DEFINITION.with_values(values)
    }
}

fn axes(scale: Scale) -> Vec<Axis> {
    vec![
        scale.level_axis("c"),
        scale.decay_axis("g"),
        scale.decay_axis("m"),
        fine_structure_axis("y"),
    ]
}

/// Each skew, and an index's again, with a fine structure on either side of 1.
fn starts(Scale { vol, width, .. }: Scale) -> Vec<Vec<f64>> {
    let start = |((down, up), y)| vec![vol, down / width, up / width, y];
    let pairs = SKEWS.into_iter().zip([0.5, 1.3, 0.7, 0.7]);
    pairs.chain([(SKEWS[0], 1.4)]).map(start).collect()
}

fn model_at(scale: Scale, point: &[f64]) -> Result<Model, ModelError> {
    let (g, m, y) = (point[1], 1.0 + point[2], point[3]);
    scale.at_level(point[0], |c| DEFINITION.with_values(&[c, g, m, y]))
}

fn draw(draw: &mut Draw<'_>, vol: f64) -> Vec<f64> {
    let g = draw.log_uniform(1.5, 50.0);
    let m = draw.log_uniform(3.0, 60.0);
    // One in ten is at a pole of Γ(-Y).
    let y = if draw.chance(0.1) {
        f64::from(draw.chance(0.5))
    } else {
        draw.uniform(0.0, 1.9)
    };
    let unit_variance = libm::tgamma(2.0 - y) * (g.powf(y - 2.0) + m.powf(y - 2.0));
    vec![vol * vol / unit_variance, g, m, y]
}
