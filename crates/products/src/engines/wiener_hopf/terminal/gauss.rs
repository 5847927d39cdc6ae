//! Gauss's rule for the mean over evenly spaced points, or over an interval.
//!
//! The polynomials that are orthogonal on `n` even points are Gram's, with the recurrence
//! `bⱼ₊₁pⱼ₊₁ = x·pⱼ − bⱼpⱼ₋₁` and `bⱼ² = j²(1 − j²/n²)/(4j² − 1)`. As `n` grows they become
//! Legendre's. The nodes are the zeros of one of them, and each weight is `1/Σ pⱼ²` (Gautschi,
//! Orthogonal Polynomials: Computation and Approximation, 2004).

use std::f64::consts::PI;

/// Derived: Newton's method doubles the digits at each step, from a start that has about one.
const NEWTON_STEPS: usize = 8;

/// The nodes, in `(0, 1)`, and the weights, which add up to 1, of the rule of this `order` for the
/// midpoints of so many equal `cells`. Those may be infinitely many, and must be several times the
/// order.
pub(super) fn gauss_rule(order: u32, cells: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..order).map(move |index| {
        let mut x = (PI * (f64::from(index) + 0.75) / (f64::from(order) + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            let at = Gram::at(x, order, cells);
            x -= at.value / at.slope;
        }
        (0.5 * (1.0 + x), Gram::at(x, order, cells).squares.recip())
    })
}

/// An orthonormal polynomial at a point.
struct Gram {
    value: f64,
    slope: f64,
    /// The sum of the squares of those of lower degree.
    squares: f64,
}

impl Gram {
    fn at(x: f64, degree: u32, cells: f64) -> Self {
        let mut current = Self {
            value: 1.0,
            slope: 0.0,
            squares: 0.0,
        };
        // The polynomial before, and its slope, each times its coefficient `b`.
        let mut earlier = [0.0; 2];
        for j in (1..=degree).map(f64::from) {
            let b = j * ((1.0 - (j / cells).powi(2)) / (4.0 * j * j - 1.0)).sqrt();
            let next = Self {
                value: (x * current.value - earlier[0]) / b,
                slope: (x * current.slope + current.value - earlier[1]) / b,
                squares: current.squares + current.value.powi(2),
            };
            earlier = [b * current.value, b * current.slope];
            current = next;
        }
        current
    }
}

#[cfg(test)]
mod tests {
    use super::gauss_rule;

    #[test]
    fn the_rule_is_exact_below_twice_its_order() {
        for order in [2, 5, 11] {
            let power = 2 * order as i32 - 1;
            let by_rule = |cells| -> f64 {
                let terms = gauss_rule(order, cells);
                terms.map(|(x, weight)| weight * x.powi(power)).sum()
            };
            let midpoints = (0..65).map(|cell| (f64::from(cell) + 0.5) / 65.0);
            let mean = midpoints.map(|x| x.powi(power)).sum::<f64>() / 65.0;
            assert!((by_rule(65.0) - mean).abs() < 1e-15, "order {order}");
            let integral = f64::from(power + 1).recip();
            assert!((by_rule(f64::INFINITY) - integral).abs() < 1e-15);
        }
    }
}
