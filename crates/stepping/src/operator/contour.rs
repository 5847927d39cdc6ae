//! The hyperbola `λ(y) = b·cosh(y + iθ)` on which Cauchy's integrals are summed.
//!
//! For `F` analytic between it and its mirror `-λ(y)`, the midpoint rule in `y` gives
//!
//! ```text
//! F(s) = F(0) + Σⱼ wⱼ F(λⱼ) s/(λⱼ - s) - Σⱼ wⱼ F(-λⱼ) s/(λⱼ + s),    wⱼ = h λ'ⱼ/(2πi λⱼ).
//! ```
//!
//! The integrand is analytic while the hyperbola turns by up to `d` either way, from the imaginary
//! axis to the edge of a cone of angle `2d`. So the error is about `e^{-2πd/h}` (Trefethen and
//! Weideman 2014; Boyarchenko and Levendorskiĭ 2019). Only nodes above the real axis are kept.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

/// The cones that may be used, as shares of a right angle. They are few, so that tables are shared.
const CONES: [f64; 13] = [
    1.0, 0.8, 0.64, 0.5, 0.4, 0.3, 0.22, 0.16, 0.11, 0.08, 0.055, 0.04, 0.025,
];

/// A contour's shape and the spacing of its nodes: all but its size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    /// An index into `CONES`.
    cone: usize,
    /// Minus the logarithm of the rule's error.
    pub log_accuracy: u32,
}

impl Shape {
    /// The widest shape within a cone of `angle`, or else the narrowest.
    pub fn within(angle: f64, log_accuracy: u32) -> Self {
        let fits = |share: &f64| share * FRAC_PI_2 <= angle * (1.0 + f64::EPSILON);
        let cone = CONES.iter().position(fits).unwrap_or(CONES.len() - 1);
        Self { cone, log_accuracy }
    }

    pub fn narrower(self) -> Option<Self> {
        let cone = self.cone + 1;
        (cone < CONES.len()).then_some(Self { cone, ..self })
    }

    /// The cone's angle from the imaginary axis, `2d`.
    pub fn cone(self) -> f64 {
        CONES[self.cone] * FRAC_PI_2
    }

    /// The spacing `h`.
    pub fn spacing(self) -> f64 {
        PI * self.cone() / f64::from(self.log_accuracy)
    }

    /// `cosh(y + iθ)` and `sinh(y + iθ)` at each node, without end.
    fn hyperbolic(self) -> impl Iterator<Item = (Complex64, Complex64)> {
        let (cos_angle, sin_angle) = (0.5 * self.cone()).sin_cos();
        let spacing = self.spacing();
        (0u32..).map(move |index| {
            let growth = ((f64::from(index) + 0.5) * spacing).exp();
            let cosh = 0.5 * (growth + growth.recip());
            let sinh = 0.5 * (growth - growth.recip());
            (
                Complex64::new(cosh * cos_angle, sinh * sin_angle),
                Complex64::new(sinh * cos_angle, cosh * sin_angle),
            )
        })
    }
}

/// A shape at a size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Contour {
    pub shape: Shape,
    /// `b`.
    pub scale: f64,
}

impl Contour {
    /// The rates `λⱼ`, without end.
    pub fn rates(self) -> impl Iterator<Item = Complex64> {
        self.shape
            .hyperbolic()
            .map(move |(cosh, _)| self.scale * cosh)
    }

    /// The weights `2wⱼ`, doubled since each node stands for its conjugate too.
    pub fn weights(self) -> impl Iterator<Item = Complex64> {
        let factor = Complex64::new(0.0, -self.shape.spacing() / PI);
        self.shape
            .hyperbolic()
            .map(move |(cosh, sinh)| factor * sinh / cosh)
    }

    /// How many nodes it takes to pass `rate` in modulus.
    pub fn count_up_to(self, rate: f64) -> usize {
        ((rate / self.scale).asinh() / self.shape.spacing()).ceil() as usize + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_gives_cauchys_formula_to_its_accuracy() {
        let function = |s: Complex64| ((5.0 - s) * (7.0 + s)).inv();
        let s = Complex64::new(0.0, 3.0);
        for log_accuracy in [16, 28] {
            let shape = Shape::within(FRAC_PI_2, log_accuracy);
            let contour = Contour { shape, scale: 4.0 };
            let term = |rate: Complex64| {
                function(rate) * s / (rate - s) - function(-rate) * s / (rate + s)
            };
            let nodes = contour.rates().zip(contour.weights());
            let sum: Complex64 = nodes
                .take(contour.count_up_to(1e6))
                .map(|(rate, weight)| {
                    0.5 * (weight * term(rate) + weight.conj() * term(rate.conj()))
                })
                .sum();
            let error = (function(Complex64::ZERO) + sum - function(s)).norm();
            assert!(error < (-f64::from(log_accuracy)).exp(), "{error:e}");
        }
    }
}
