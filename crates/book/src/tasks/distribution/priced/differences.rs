//! Derivatives by central differences on seven points.
//!
//! The value is of sixth order in the step. Its error is its distance from the difference of fourth
//! order on the five inner points, plus the points' own errors.

use spitzer_fluctuation::Estimate;

/// The points, in steps from the middle.
pub(super) const OFFSETS: [f64; 7] = [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0];
pub(super) const MIDDLE: usize = 3;

/// Whole weights for each of [`OFFSETS`], and their common divisor.
type Weights = ([f64; 7], f64);

const FIRST: [Weights; 2] = [
    ([-1.0, 9.0, -45.0, 0.0, 45.0, -9.0, 1.0], 60.0),
    ([0.0, 1.0, -8.0, 0.0, 8.0, -1.0, 0.0], 12.0),
];
const SECOND: [Weights; 2] = [
    ([2.0, -27.0, 270.0, -490.0, 270.0, -27.0, 2.0], 180.0),
    ([0.0, -1.0, 16.0, -30.0, 16.0, -1.0, 0.0], 12.0),
];

pub(super) fn first_derivative(values: &[Estimate], step: f64) -> Estimate {
    difference(values, FIRST) * step.recip()
}

pub(super) fn second_derivative(values: &[Estimate], step: f64) -> Estimate {
    difference(values, SECOND) * step.powi(-2)
}

fn difference(values: &[Estimate], orders: [Weights; 2]) -> Estimate {
    let [mut sixth, fourth] = orders.map(|(weights, divisor)| {
        let terms = values
            .iter()
            .zip(weights)
            .map(|(&value, weight)| value * (weight / divisor));
        terms.fold(Estimate::rounded(0.0), |sum, term| sum + term)
    });
    sixth.error += (sixth.value - fourth.value).abs();
    sixth
}

#[cfg(test)]
mod tests {
    use super::{Estimate, OFFSETS, first_derivative, second_derivative};

    #[test]
    fn the_errors_cover_a_smooth_function_and_a_kink() {
        let step = 0.05;
        let smooth = OFFSETS.map(|offset| Estimate::rounded((offset * step).exp()));
        for found in [
            first_derivative(&smooth, step),
            second_derivative(&smooth, step),
        ] {
            assert!((found.value - 1.0).abs() < found.error && found.error < 1e-6);
        }
        let kinked = OFFSETS.map(|offset| Estimate::rounded((offset - 0.5).max(0.0) * step));
        assert!(first_derivative(&kinked, step).error > 1e-3);
    }
}
