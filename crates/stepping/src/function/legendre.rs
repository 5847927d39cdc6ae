//! Polynomials of degree 15 on `[-1, 1]`, as their Legendre coefficients.

use std::f64::consts::PI;
use std::sync::LazyLock;

use spitzer_kernels::rows::{self, LENGTH, Row, Square};

/// A Gauss–Legendre rule on `[-1, 1]`.
pub(crate) struct Rule {
    pub nodes: Row,
    pub weights: Row,
}

/// The rule of 16 nodes, which integrates the product of two of our polynomials exactly.
pub(crate) static GAUSS: LazyLock<Rule> = LazyLock::new(|| {
    let rule = gauss_rule(LENGTH);
    Rule {
        nodes: Row::from_fn(|i| rule[i].0),
        weights: Row::from_fn(|i| rule[i].1),
    }
});

/// The matrices that restrict a polynomial to the lower and to the upper half of its interval.
static HALVES: LazyLock<[Square; 2]> = LazyLock::new(|| {
    [(-1.0, 0.0), (0.0, 1.0)].map(|(from, to)| {
        std::array::from_fn(|degree| {
            let part = restrict(&Row::from_fn(|k| f64::from(k == degree)), from, to);
            Row::from_fn(|k| if k <= degree { part[k] } else { 0.0 })
        })
    })
});

/// `P₀(x), P₁(x), …`, by Bonnet's recurrence.
pub(crate) fn polynomials(x: f64) -> impl Iterator<Item = f64> {
    let mut previous = 0.0;
    let mut current = 1.0;
    (0u32..).map(move |degree| {
        let k = f64::from(degree);
        let next = ((2.0 * k + 1.0) * x * current - k * previous) / (k + 1.0);
        previous = current;
        current = next;
        previous
    })
}

/// The nodes, rising, and the weights of the Gauss–Legendre rule, by Newton's method on `P_count`.
pub(crate) fn gauss_rule(count: usize) -> Vec<(f64, f64)> {
    // The first guess has two digits, and each pass doubles them.
    const PASSES: usize = 5;
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let last: Vec<f64> = polynomials(x).skip(count - 1).take(2).collect();
        (
            last[1],
            n * (last[0] - x * last[1]) / ((1.0 - x) * (1.0 + x)),
        )
    };
    let node = |index: usize| {
        let mut x = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..PASSES {
            let (value, slope) = value_and_slope(x);
            x -= value / slope;
        }
        let (_, slope) = value_and_slope(x);
        (x, 2.0 / ((1.0 - x) * (1.0 + x) * slope * slope))
    };
    (0..count).map(node).collect()
}

/// The Gauss nodes of the interval from `from` to `to`.
#[inline]
pub(crate) fn nodes_between(from: f64, to: f64) -> Row {
    let nodes = &GAUSS.nodes;
    let middle = 0.5 * (from + to);
    let radius = 0.5 * (to - from);
    Row::from_fn(|i| middle + radius * nodes[i])
}

/// Adds to `coefficients` the least-squares projection of a function that has `values` at the
/// Gauss nodes between `from` and `to`, and is 0 on the rest of `[-1, 1]`.
#[inline]
pub(crate) fn add_projection(coefficients: &mut Row, values: &Row, from: f64, to: f64) {
    rows::add_legendre_projection(
        coefficients,
        values,
        &GAUSS.nodes,
        &GAUSS.weights,
        [from, to],
    );
}

/// The polynomial between `from` and `to`, stretched over `[-1, 1]`.
pub(crate) fn restrict(coefficients: &Row, from: f64, to: f64) -> Row {
    let values = rows::legendre_values(coefficients, &nodes_between(from, to));
    // Without its mean, the sum rounds relative to the polynomial's variation.
    let variation = Row::from_fn(|i| values[i] - coefficients[0]);
    let mut part = Row::ZERO;
    add_projection(&mut part, &variation, -1.0, 1.0);
    part[0] += coefficients[0];
    part
}

/// The polynomial on each half of its interval.
pub(crate) fn halve(coefficients: &Row) -> [Row; 2] {
    let mut variation = *coefficients;
    variation[0] = 0.0;
    HALVES.each_ref().map(|matrix| {
        let mut half = rows::combine(matrix, &variation);
        half[0] += coefficients[0];
        half
    })
}

/// The value at `x`.
pub(crate) fn value(coefficients: &Row, x: f64) -> f64 {
    rows::legendre_values(coefficients, &Row::from_fn(|_| x))[0]
}

/// The derivative's coefficients, from `(2k + 1)Pₖ = P'ₖ₊₁ - P'ₖ₋₁`.
pub(crate) fn derivative(coefficients: &Row) -> Row {
    let mut slopes = Row::ZERO;
    let mut sums_by_parity = [0.0; 2];
    for k in (0..LENGTH - 1).rev() {
        sums_by_parity[k % 2] += coefficients[k + 1];
        slopes[k] = (2 * k + 1) as f64 * sums_by_parity[k % 2];
    }
    slopes
}

/// The most by which the polynomial departs from its mean.
#[inline]
pub(crate) fn variation(coefficients: &Row) -> f64 {
    coefficients[1..].iter().map(|value| value.abs()).sum()
}

/// An estimate of the terms that were dropped: the last two, times the ratio at which pairs shrink.
#[inline]
pub(crate) fn truncation(coefficients: &Row) -> f64 {
    // Lest the last pair be small by chance. Derived: on a panel as wide as its distance from a
    // singularity, pairs shrink by 0.03.
    const LEAST_RATIO: f64 = 0.1;
    let pair = |k: usize| coefficients[k].abs() + coefficients[k + 1].abs();
    let last = pair(LENGTH - 2);
    let before = pair(LENGTH - 4);
    if last < before {
        last * (last / before).max(LEAST_RATIO)
    } else {
        last
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(function: impl Fn(f64) -> f64) -> Row {
        let mut coefficients = Row::ZERO;
        let values = Row::from_fn(|i| function(GAUSS.nodes[i]));
        add_projection(&mut coefficients, &values, -1.0, 1.0);
        coefficients
    }

    #[test]
    fn the_rules_integrate_powers_exactly() {
        for count in [16, 32] {
            let rule = gauss_rule(count);
            for power in (0..2 * count as i32).step_by(2) {
                let sum: f64 = rule.iter().map(|(x, weight)| weight * x.powi(power)).sum();
                assert!((sum - 2.0 / f64::from(power + 1)).abs() < 1e-15);
            }
        }
    }

    #[test]
    fn parts_and_derivatives_of_a_sine_are_right() {
        let sine = fitted(f64::sin);
        let [lower, upper] = halve(&sine);
        assert!((value(&lower, 0.2) - f64::sin(-0.4)).abs() < 1e-14);
        assert!((value(&upper, 0.2) - f64::sin(0.6)).abs() < 1e-14);
        assert!((value(&restrict(&sine, 0.1, 0.5), 0.5) - f64::sin(0.4)).abs() < 1e-14);
        assert!((value(&derivative(&sine), 0.3) - f64::cos(0.3)).abs() < 1e-12);
    }

    #[test]
    fn the_truncation_covers_the_mean_error() {
        let functions: [fn(f64) -> f64; 4] = [
            |x| (x + 3.0).sqrt().recip(),
            |x| (x + 1.0).powf(1.5),
            |x| libm::erf(4.0 * x - 1.0),
            |x| (x - 0.3).abs(),
        ];
        for function in functions {
            let coefficients = fitted(function);
            let points = (0..200).map(|i| f64::from(i) / 100.0 - 0.995);
            let miss = |x| (value(&coefficients, x) - function(x)).abs();
            let mean_error = points.map(miss).sum::<f64>() / 200.0;
            assert!(mean_error < truncation(&coefficients));
            assert!(truncation(&coefficients) < 100.0 * mean_error);
        }
    }
}
