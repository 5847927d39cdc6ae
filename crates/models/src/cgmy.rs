//! The CGMY (tempered stable) model.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::error::{above_one, positive, require};
use crate::levy::{CHUNK, at_one_point};
use crate::{Levy, ModelError};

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
    pub(crate) const PARAMETERS: [&str; 4] = ["c", "g", "m", "y"];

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
        "cgmy"
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        Self::PARAMETERS
            .into_iter()
            .zip([self.c, self.g, self.m, self.y])
            .collect()
    }
}
