//! The far end of a long contour, on dates.
//!
//! Beyond the radius at which `Ψ` is negligible there are no sources, so a factor is a Laurent
//! series `f(ξ) = Σ cₖ(iR/ξ)ᵏ`. Its integral over the rest of the contour is then `Σ cₖmₖ`, where
//! the moment `mₖ` is the integral of `(iR/ξ)ᵏ`. The `cₖ` are a discrete Fourier transform of `f`
//! on the circle `|ξ| = R`, so the integral is a weighted sum over that circle.
//!
//! Cost: 12 nodes at each time node in place of hundreds, and the moments once for each level.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use crate::inversion::{Sum, integrate};
use crate::linalg::{l1_norm, reciprocal, times_i, times_minus_i};
use crate::payoff::{PayoffIntegral, PayoffTransform};

/// The nodes on the circle's right half. With their mirror images they give 24 coefficients.
pub(super) const CIRCLE: usize = 12;
/// Derived: `R` over the radius of the furthest source. The first coefficient that is left out is
/// then `4⁻²⁴`, which is a rounding error.
pub(super) const CLEARANCE: f64 = 4.0;
/// Derived: a term under this share of the first moment's terms is a thousandth of their rounding.
const NEGLIGIBLE: f64 = 1e-19;

/// A contour's nodes beyond the circle, and their weights.
#[derive(Debug, Clone)]
pub(super) struct LaurentTail {
    radius: f64,
    nodes: Vec<Complex64>,
    weights: Vec<Complex64>,
}

/// One Fourier integral over a tail, as weights on the circle.
#[derive(Debug, Clone)]
pub(crate) struct TailRule {
    weights: [Complex64; CIRCLE],
    /// The sum of the sizes of the terms that they replace.
    abs_sum: f64,
}

fn unit_circle() -> [Complex64; CIRCLE] {
    std::array::from_fn(|node| Complex64::cis(PI * (node as f64 + 0.5) / CIRCLE as f64 - FRAC_PI_2))
}

impl LaurentTail {
    pub fn new(nodes: Vec<Complex64>, weights: Vec<Complex64>) -> Self {
        Self {
            radius: nodes.first().map_or(0.0, |node| node.re),
            nodes,
            weights,
        }
    }

    pub fn circle(&self) -> [Complex64; CIRCLE] {
        unit_circle().map(|node| node * self.radius)
    }

    /// The rule for a payoff's integral over the tail's first `count` nodes. `before` is half that
    /// of the constant 1 over the contour before the tail.
    pub fn rule(&self, integral: PayoffIntegral, count: usize, before: f64) -> TailRule {
        let nodes = &self.nodes[..count.min(self.nodes.len())];
        let mut terms: Vec<_> = nodes
            .iter()
            .map(|&xi| times_minus_i(xi) * integral.x)
            .collect();
        spitzer_kernels::exp(&mut terms);
        let weights = integral
            .transform
            .weights(nodes, &self.weights[..nodes.len()]);
        for (term, weight) in terms.iter_mut().zip(weights) {
            *term *= weight;
        }
        let ratios: Vec<_> = nodes
            .iter()
            .map(|&xi| times_i(self.radius * reciprocal(xi)))
            .collect();
        let raise_degree = |terms: &mut [Complex64]| {
            for (term, ratio) in terms.iter_mut().zip(&ratios) {
                *term *= ratio;
            }
        };

        let mut moments = [0.0; 2 * CIRCLE];
        let mut first_summed = 0;
        if integral.transform == PayoffTransform::Density {
            // A constant is an atom at 0, whose density elsewhere is 0. That spares its huge terms.
            moments[0] = -before;
            raise_degree(&mut terms);
            first_summed = 1;
        }
        let abs_sum: f64 = terms.iter().copied().map(l1_norm).sum();
        for moment in &mut moments[first_summed..] {
            *moment = terms.iter().map(|term| term.re).sum();
            raise_degree(&mut terms);
            let last = terms
                .iter()
                .rposition(|&term| l1_norm(term) > NEGLIGIBLE * abs_sum);
            terms.truncate(last.map_or(0, |last| last + 1));
        }

        let weight = |node: Complex64| {
            let inverse_ratio = times_minus_i(node);
            let horner = |sum, moment| sum * inverse_ratio + moment;
            moments.iter().rev().fold(Complex64::ZERO, horner) / CIRCLE as f64
        };
        TailRule {
            weights: unit_circle().map(weight),
            abs_sum,
        }
    }
}

impl TailRule {
    /// The integral, from the function's values on the circle.
    pub fn integrate(&self, on_circle: &[Sum]) -> Sum {
        let mut sum = integrate(&self.weights, &[Complex64::ONE; CIRCLE], on_circle);
        sum.abs_sum += 2.0 * self.abs_sum * on_circle.first().map_or(0.0, |value| value.abs_sum);
        sum
    }
}

#[cfg(test)]
mod tests {
    use spitzer_transforms::Hyperbola;

    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn the_circle_gives_the_long_sum() {
        const NEAR: usize = 55;
        let (nodes, weights) = Hyperbola::new(-0.3, 0.5, -0.5).rule(0.08, 200);
        let tail = LaurentTail::new(nodes[NEAR..].to_vec(), weights[NEAR..].to_vec());
        // An atom and an exponential law, whose pole is at a quarter of the radius.
        let rate = tail.radius / CLEARANCE;
        let law = |xi: Complex64| Sum::exact(0.3 + 0.7 * rate / (rate - times_i(xi)));
        let values: Vec<_> = nodes.iter().copied().map(law).collect();
        let x = 1e-3;
        let kernel: Vec<_> = nodes
            .iter()
            .map(|&xi| (times_minus_i(xi) * x).exp())
            .collect();
        for transform in [
            PayoffTransform::Vanilla,
            PayoffTransform::Digital,
            PayoffTransform::Density,
        ] {
            let weights = transform.weights(&nodes, &weights);
            let before = (0..NEAR)
                .map(|node| (kernel[node] * weights[node]).re)
                .sum();
            let long = integrate(&kernel[NEAR..], &weights[NEAR..], &values[NEAR..]);
            let rule = tail.rule(PayoffIntegral { transform, x }, usize::MAX, before);
            assert_near(
                rule.integrate(&tail.circle().map(law)).value,
                long.value,
                1e-13 * long.abs_sum,
            );
        }
    }
}
