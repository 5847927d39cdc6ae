//! Gauss–Legendre quadrature.

use std::f64::consts::PI;

/// Newton's steps to each root. From Tricomi's first approximation, four reach the rounding.
const STEPS: usize = 5;

/// The points and weights of the rule on `[0, 1]`, rising.
pub(super) fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let node = |index: usize| {
        let mut x = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..STEPS {
            let (mut before, mut value) = (1.0, x);
            for k in (2..=count).map(|k| k as f64) {
                (before, value) = (
                    value,
                    ((2.0 * k - 1.0) * x * value - (k - 1.0) * before) / k,
                );
            }
            slope = n * (before - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..count).map(node).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_exact_to_twice_its_points() {
        for count in [4, 15, 80] {
            let rule = gauss_legendre(count);
            for power in [0, 1, 2 * count as i32 - 1] {
                let sum: f64 = rule.iter().map(|(x, weight)| weight * x.powi(power)).sum();
                assert!((sum - 1.0 / f64::from(power + 1)).abs() < 2e-15);
            }
        }
    }
}
