//! The far end of a long contour, with dates.
//!
//! Beyond the radius at which one step's characteristic function has faded, the factors are power series in `1/ξ`.
//! A few nodes on a circle give the coefficients, and so stand in for the hundreds on the rest of the contour.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::{Sum, reciprocal, size};
use crate::Functional;

/// The nodes on the circle's right half. With their mirror images they give twice as many coefficients.
pub(super) const CIRCLE: usize = 12;
/// The circle's radius over that of the furthest source, which makes the first coefficient left out a rounding error.
pub(super) const CLEARANCE: f64 = 4.0;

#[derive(Debug, Clone)]
pub(crate) struct Tail {
    radius: f64,
    /// The contour's nodes beyond the circle, and their weights.
    nodes: Vec<Complex64>,
    weights: Vec<Complex64>,
}

/// One Fourier integral over a tail, as weights on the circle.
#[derive(Debug, Clone)]
pub(crate) struct Lumps {
    weights: [Complex64; CIRCLE],
    /// The sum of the sizes of the terms that they replace.
    size: f64,
}

fn on_unit_circle() -> [Complex64; CIRCLE] {
    std::array::from_fn(|node| Complex64::cis(PI * (node as f64 + 0.5) / CIRCLE as f64 - FRAC_PI_2))
}

impl Tail {
    pub fn new(nodes: Vec<Complex64>, weights: Vec<Complex64>) -> Self {
        Self {
            radius: nodes.first().map_or(0.0, |node| node.re),
            nodes,
            weights,
        }
    }

    pub fn circle(&self) -> [Complex64; CIRCLE] {
        on_unit_circle().map(|node| node * self.radius)
    }

    /// The integral of `e^{-iξx}` and a functional's kernel over the first `count` nodes, against the series.
    /// `near` is that of a constant over the rest of the contour.
    pub fn lumps(&self, x: f64, power: i32, count: usize, near: f64) -> Lumps {
        let nodes = &self.nodes[..count.min(self.nodes.len())];
        let mut terms: Vec<_> = nodes
            .iter()
            .map(|xi| Complex64::new(xi.im, -xi.re) * x)
            .collect();
        spitzer_kernels::exp(&mut terms);
        let kernel = Functional::weighted_kernel(power, nodes, &self.weights[..nodes.len()]);
        terms
            .iter_mut()
            .zip(kernel)
            .for_each(|(term, kernel)| *term *= kernel);

        let ratios: Vec<_> = nodes
            .iter()
            .map(|&xi| Complex64::I * self.radius * reciprocal(xi))
            .collect();
        let (mut moments, mut total_size) = ([0.0; 2 * CIRCLE], 0.0);
        for (degree, moment) in moments.iter_mut().enumerate() {
            // A constant is an atom at 0, and has no density elsewhere. That spares its huge terms.
            *moment = if degree == 0 && power > 0 {
                -near
            } else {
                terms.iter().map(|term| term.re).sum()
            };
            if degree == usize::from(power > 0) {
                total_size = terms.iter().copied().map(size).sum();
            }
            terms
                .iter_mut()
                .zip(&ratios)
                .for_each(|(term, ratio)| *term *= ratio);
            let live = terms
                .iter()
                .rposition(|term| size(*term) > 1e-19 * total_size);
            terms.truncate(live.map_or(0, |last| last + 1));
        }
        let lump = |node: Complex64| {
            let inverse_ratio = Complex64::new(node.im, -node.re);
            moments
                .iter()
                .rev()
                .fold(Complex64::ZERO, |sum, moment| sum * inverse_ratio + moment)
                / CIRCLE as f64
        };
        Lumps {
            weights: on_unit_circle().map(lump),
            size: total_size,
        }
    }
}

impl Lumps {
    /// The integral, from values that end with those on the circle.
    pub fn integrate(&self, values: &[Sum]) -> Sum {
        let values = &values[values.len().saturating_sub(CIRCLE)..];
        let sum = super::integrate(&self.weights, &[Complex64::ONE; CIRCLE], values);
        Sum {
            mass: sum.mass + 2.0 * self.size * values.first().map_or(0.0, |value| value.mass),
            ..sum
        }
    }
}
