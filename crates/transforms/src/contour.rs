//! Bent contours, on which the trapezoid rule converges exponentially
//! (the sinh-acceleration of Boyarchenko and Levendorskiĭ).

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The curve `η(y) = i·centre + scale·sinh(y + i·angle)`, from left to right.
///
/// It is symmetric about the imaginary axis, so only its right half is ever stored. If an integrand is
/// analytic between the curves at `angle ± d`, the trapezoid rule with step `h` errs by about `e^{-2πd/h}`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hyperbola {
    centre: f64,
    /// `scale·e^{i·angle}`.
    arm: Complex64,
}

impl Hyperbola {
    /// The curve whose arms leave at `angle` above the horizontal.
    pub fn new(centre: f64, scale: f64, angle: f64) -> Self {
        Self { centre, arm: Complex64::from_polar(scale, angle) }
    }

    /// The point at the parameter `y`, given `e^y`.
    #[inline]
    pub fn point(&self, exp_y: f64) -> Complex64 {
        let (sinh, cosh) = (0.5 * (exp_y - 1.0 / exp_y), 0.5 * (exp_y + 1.0 / exp_y));
        Complex64::new(self.arm.re * sinh, self.centre + self.arm.im * cosh)
    }

    /// The nodes at `y = (j + ½)·step` for `j < count`, and their weights for `(1/2πi) ∫ … dη`.
    pub fn rule(&self, step: f64, count: usize) -> (Vec<Complex64>, Vec<Complex64>) {
        // A short table times a fresh exponential: cheap, and unlike a recurrence it does not drift.
        const TABLE: usize = 16;
        let [first, fine, coarse] = [0.5, 1.0, 4.0].map(|steps| (steps * step).exp());
        let powers = |x: f64| [1.0, x, x * x, x * x * x];
        let offsets: [f64; TABLE] = std::array::from_fn(|j| first * powers(fine)[j % 4] * powers(coarse)[j / 4]);
        let padded = count.next_multiple_of(TABLE);
        let (mut nodes, mut weights) = (Vec::with_capacity(padded), Vec::with_capacity(padded));
        let arm = self.arm * (0.5 * step / TAU);
        for start in (0..count).step_by(TABLE).map(|j| (j as f64 * step).exp()) {
            let exp_ys = offsets.map(|offset| start * offset);
            nodes.extend(exp_ys.iter().map(|&exp_y| self.point(exp_y)));
            weights.extend(exp_ys.iter().map(|y| Complex64::new(arm.im * (y - 1.0 / y), -arm.re * (y + 1.0 / y))));
        }
        nodes.truncate(count);
        weights.truncate(count);
        (nodes, weights)
    }
}
