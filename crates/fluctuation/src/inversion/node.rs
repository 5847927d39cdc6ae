//! One time node `s`, and the symbol `Φ` there.
//!
//! | | `Φ(ξ)` | `Φ(0)` | `q` | generator `G(ξ)` |
//! |---|---|---|---|---|
//! | on dates `Δ` apart | `1 - qΨ`, with `Ψ = e^{Δψ}` | `1 - q` | `e^{-sΔ}` | `Ψ - 1` |
//! | continuously | `s - ψ` | `s` | 1 | `ψ` |
//!
//! In both, `Φ = Φ(0) - qG`. Written so it keeps its digits however small `Δ` is.

use num_complex::Complex64;

use super::sum::Sum;
use crate::linalg::{l1_norm, times_i};

/// A time node, with its weight in the inversion.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeNode {
    pub s: Complex64,
    /// `Φ(0)`.
    pub symbol_at_zero: Complex64,
    pub q: Complex64,
    weight: Complex64,
    /// Its weights in the two embedded rules of a [`Sum`].
    embedded_weights: [Complex64; 2],
}

impl TimeNode {
    /// `short_weight` is its weight under the shorter window.
    pub(super) fn new(
        s: Complex64,
        interval: Option<f64>,
        weight: Complex64,
        short_weight: Complex64,
    ) -> Self {
        let (symbol_at_zero, q) = match interval {
            None => (s, Complex64::ONE),
            Some(interval) => {
                let modulus = (-s.re * interval).exp();
                let (sin, cos) = (0.5 * s.im * interval).sin_cos();
                // |q| - q, by the half-angle formulas.
                let chord = Complex64::new(2.0 * sin * sin, 2.0 * sin * cos) * modulus;
                (chord - (-s.re * interval).exp_m1(), modulus - chord)
            }
        };
        let turned_weight = weight - times_i(weight - short_weight);
        Self {
            s,
            symbol_at_zero,
            q,
            weight,
            embedded_weights: [short_weight, turned_weight],
        }
    }

    /// A real node, of weight 1.
    pub fn real(s: f64, interval: Option<f64>) -> Self {
        Self::new(s.into(), interval, Complex64::ONE, Complex64::ONE)
    }

    pub(super) fn conjugate(self) -> Self {
        Self {
            s: self.s.conj(),
            symbol_at_zero: self.symbol_at_zero.conj(),
            q: self.q.conj(),
            weight: self.weight.conj(),
            embedded_weights: self.embedded_weights.map(|weight| weight.conj()),
        }
    }

    /// `Φ`, where the generator is `G`.
    #[inline(always)]
    pub fn symbol(&self, generator: Complex64) -> Complex64 {
        self.symbol_at_zero - self.q * generator
    }

    /// `scale·Φ`, given `scale·G`. It is linear in both, so it also gives a first-order change.
    #[inline(always)]
    pub fn scaled_symbol(&self, scale: Complex64, scaled_generator: Complex64) -> Complex64 {
        scale * self.symbol_at_zero - self.q * scaled_generator
    }

    /// How much an error here counts in the result.
    pub fn importance(&self) -> f64 {
        l1_norm(self.weight)
    }

    /// This node's term in the inverse of a transform that is `value` here, from terms whose sizes
    /// add up to `abs_sum`.
    #[inline(always)]
    pub fn term(&self, value: Complex64, abs_sum: f64) -> Sum {
        Sum {
            value: self.weight * value,
            embedded: self.embedded_weights.map(|weight| weight * value),
            abs_sum: self.importance() * abs_sum,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn the_symbol_is_its_definition_and_keeps_its_digits_on_close_dates() {
        let s = Complex64::new(3.0, 40.0);
        let psi = Complex64::new(-2.0, 1.0);
        let node = |interval| TimeNode::new(s, interval, Complex64::ONE, Complex64::ONE);
        assert_eq!(node(None).symbol(psi), s - psi);
        assert_near(
            node(Some(0.1)).symbol((0.1 * psi).exp() - 1.0),
            1.0 - (0.1 * (psi - s)).exp(),
            1e-15,
        );
        assert_near(node(Some(1e-18)).symbol(1e-18 * psi) * 1e18, s - psi, 1e-13);
    }
}
