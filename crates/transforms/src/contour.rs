//! Bent contours, on which the trapezoid rule converges exponentially.
//!
//! Cost: one real exponential for every 16 nodes.
//!
//! Source: the sinh-acceleration of Boyarchenko and Levendorskiĭ (2019).

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The curve `η(y) = i·centre + scale·sinh(y + i·angle)`, from left to right.
///
/// It is symmetric about the imaginary axis, so only its right half is ever stored. If an integrand
/// is analytic between the curves at `angle ± d`, the trapezoid rule with step `h` errs by about
/// `e^{-2πd/h}`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hyperbola {
    centre: f64,
    /// `scale·e^{i·angle}`.
    arm: Complex64,
}

impl Hyperbola {
    /// The curve whose arms leave at `angle` above the horizontal.
    pub fn new(centre: f64, scale: f64, angle: f64) -> Self {
        Self {
            centre,
            arm: Complex64::from_polar(scale, angle),
        }
    }

    /// The point at the parameter `y`, given `e^y`.
    #[inline(always)]
    pub fn point(&self, exp_y: f64) -> Complex64 {
        let sinh = 0.5 * (exp_y - 1.0 / exp_y);
        let cosh = 0.5 * (exp_y + 1.0 / exp_y);
        Complex64::new(self.arm.re * sinh, self.centre + self.arm.im * cosh)
    }

    /// The nodes at `y = (j + ½)·step` for `j < count`, and their weights for `(1/2πi) ∫ … dη`.
    pub fn rule(&self, step: f64, count: usize) -> (Vec<Complex64>, Vec<Complex64>) {
        let mut nodes = vec![Complex64::ZERO; count];
        let mut weights = vec![Complex64::ZERO; count];
        self.write_rule(step, &mut nodes, &mut weights);
        (nodes, weights)
    }

    /// As [`Hyperbola::rule`], for as many nodes as both slices hold.
    pub fn write_rule(&self, step: f64, nodes: &mut [Complex64], weights: &mut [Complex64]) {
        // A short table times a fresh exponential: cheap, and unlike a recurrence it does not
        // drift.
        const TABLE: usize = 16;
        if nodes.is_empty() {
            return;
        }
        let [first, fine, coarse] = [0.5, 1.0, 4.0].map(|steps| (steps * step).exp());
        let [fine, coarse] = [fine, coarse].map(|x| [1.0, x, x * x, x * x * x]);
        let offsets: [f64; TABLE] = std::array::from_fn(|j| first * fine[j % 4] * coarse[j / 4]);
        let arm = self.arm * (0.5 * step / TAU);
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                for (block, (nodes, weights)) in nodes
                    .chunks_mut(TABLE)
                    .zip(weights.chunks_mut(TABLE))
                    .enumerate()
                {
                    let start = if block == 0 {
                        1.0
                    } else {
                        ((block * TABLE) as f64 * step).exp()
                    };
                    for ((node, weight), offset) in nodes.iter_mut().zip(weights).zip(&offsets) {
                        let exp_y = start * offset;
                        *node = self.point(exp_y);
                        *weight = Complex64::new(
                            arm.im * (exp_y - 1.0 / exp_y),
                            -arm.re * (exp_y + 1.0 / exp_y),
                        );
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_the_curve_and_its_derivative_at_the_midpoints() {
        let step = 0.07;
        let (nodes, weights) = Hyperbola::new(0.3, 2.0, -0.6).rule(step, 53);
        for (j, (node, weight)) in nodes.into_iter().zip(weights).enumerate() {
            let argument = Complex64::new((j as f64 + 0.5) * step, -0.6);
            let expected = 0.3 * Complex64::I + 2.0 * argument.sinh();
            assert!((node / expected - 1.0).norm() < 1e-14);
            let expected = 2.0 * argument.cosh() * step / (TAU * Complex64::I);
            assert!((weight / expected - 1.0).norm() < 1e-14);
        }
    }
}
