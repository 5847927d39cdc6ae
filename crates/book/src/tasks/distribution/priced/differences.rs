//! A derivative by differences on seven points.
//!
//! The value is of sixth order in the step. Its error is its distance from the difference of fourth
//! order on five of the points, plus the points' own errors.

use spitzer_fluctuation::Estimate;

pub(super) const POINTS: usize = 7;
/// How far rounding may move a point. Derived: the few products and quotients that place it.
pub(super) const MISPLACEMENT: f64 = 8.0 * f64::EPSILON;

/// Where a difference's points are, and their weights.
pub(super) struct Stencil {
    /// In steps from the point of the derivative.
    pub offsets: [f64; POINTS],
    /// For the sixth order and the fourth: whole weights, and their common divisor.
    weights: [([f64; POINTS], f64); 2],
}

pub(super) const CENTRAL: Stencil = Stencil {
    offsets: [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0],
    weights: [
        ([-1.0, 9.0, -45.0, 0.0, 45.0, -9.0, 1.0], 60.0),
        ([0.0, 1.0, -8.0, 0.0, 8.0, -1.0, 0.0], 12.0),
    ],
};

/// For a point beside a jump. A negative step looks the other way.
pub(super) const ONE_SIDED: Stencil = Stencil {
    offsets: [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
    weights: [
        ([-147.0, 360.0, -450.0, 400.0, -225.0, 72.0, -10.0], 60.0),
        ([-25.0, 48.0, -36.0, 16.0, -3.0, 0.0, 0.0], 12.0),
    ],
};

impl Stencil {
    pub(super) fn derivative(&self, values: &[Estimate], step: f64) -> Estimate {
        let [mut sixth, fourth] = self.weights.map(|(weights, divisor)| {
            let term = |(&value, weight): (&Estimate, f64)| value * (weight / (divisor * step));
            values
                .iter()
                .zip(weights)
                .map(term)
                .fold(Estimate::rounded(0.0), |sum, term| sum + term)
        });
        sixth.error += (sixth.value - fourth.value).abs();
        let (weights, divisor) = self.weights[0];
        let gain = weights.iter().map(|weight| weight.abs()).sum::<f64>() / (divisor * step.abs());
        sixth.error += gain * MISPLACEMENT * sixth.value.abs();
        sixth
    }
}

#[cfg(test)]
mod tests {
    use super::{CENTRAL, Estimate, ONE_SIDED};

    #[test]
    fn the_errors_cover_a_smooth_function_and_show_a_kink() {
        for (stencil, step) in [(CENTRAL, 0.05), (ONE_SIDED, 0.03), (ONE_SIDED, -0.03)] {
            let smooth = stencil
                .offsets
                .map(|offset| Estimate::rounded((offset * step).exp()));
            let found = stencil.derivative(&smooth, step);
            assert!((found.value - 1.0).abs() < found.error && found.error < 1e-6);
            let kinked = stencil
                .offsets
                .map(|offset| Estimate::rounded((offset - 0.5).max(0.0) * step));
            assert!(stencil.derivative(&kinked, step).error > 1e-3);
        }
    }
}
