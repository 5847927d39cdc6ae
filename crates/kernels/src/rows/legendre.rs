//! Legendre series at arbitrary points, by the three-term recurrence.
//!
//! The monic polynomials `Qₖ₊₁ = xQₖ - βₖQₖ₋₁`, with `βₖ = k²/(4k² - 1)`, spare a multiplication.
//! `Pₖ` is `Qₖ` times its leading coefficient.

use pulp::Simd;

use super::{HALF, LENGTH, Row};

/// `-βₖ`.
const COUPLING: [f64; LENGTH + 1] = {
    let mut terms = [0.0; LENGTH + 1];
    let mut k = 1;
    while k <= LENGTH {
        let square = (k * k) as f64;
        terms[k] = -square / (4.0 * square - 1.0);
        k += 1;
    }
    terms
};

/// The leading coefficient of `Pₖ`, which is exact in binary.
const LEADING: [f64; LENGTH] = {
    let mut terms = [1.0; LENGTH];
    let mut k = 1;
    while k < LENGTH {
        terms[k] = terms[k - 1] * (2 * k - 1) as f64 / k as f64;
        k += 1;
    }
    terms
};

kernel! {
    /// `Σₖ coefficients[k]·Pₖ(x)` at each of the `points`, by Clenshaw's recurrence.
    pub fn legendre_values<'a>(coefficients: &'a Row, points: &'a Row) -> Row = values_on;
}

#[inline(always)]
fn values_on<S: Simd, const N: usize>(simd: S, coefficients: &Row, points: &Row) -> Row {
    let x = points.load::<S, N>(simd);
    let mut current = [x[0].splat(0.0); 2];
    let mut previous = current;
    for k in (0..LENGTH).rev() {
        let coefficient = coefficients[k] * LEADING[k];
        for half in 0..2 {
            let rest = previous[half].mul_add(COUPLING[k + 1], coefficient);
            previous[half] = current[half];
            current[half] = current[half].mul_add(x[half], rest);
        }
    }
    let mut values = Row::ZERO;
    values.store(current);
    values
}

kernel! {
    /// `Σᵢ weights[i]·Pₖ(points[i])` for each degree `k`.
    #[cfg(test)]
    pub fn legendre_sums<'a>(weights: &'a Row, points: &'a Row) -> Row = sums_on;
}

#[inline(always)]
fn sums_on<S: Simd, const N: usize>(simd: S, weights: &Row, points: &Row) -> Row {
    let x = points.load::<S, N>(simd);
    let mut current = weights.load::<S, N>(simd);
    let mut previous = [x[0].splat(0.0); 2];
    let mut partial = [[0.0; HALF]; LENGTH];
    for k in 0..LENGTH {
        (current[0] + current[1]).folded().store(&mut partial[k]);
        for half in 0..2 {
            let rest = previous[half] * COUPLING[k];
            previous[half] = current[half];
            current[half] = current[half].mul_add(x[half], rest);
        }
    }
    // Adding across the lanes of all degrees at once is cheaper than of each by itself.
    let mut sums = Row::ZERO;
    for lane in 0..S::F64_LANES {
        for (sum, lanes) in sums.iter_mut().zip(&partial) {
            *sum += lanes[lane];
        }
    }
    Row::from_fn(|k| LEADING[k] * sums[k])
}

kernel! {
    /// Adds `(k + ½) ∫ f Pₖ` over a `part` of `[-1, 1]` to each coefficient. `f` has `values` at the
    /// `nodes` of a rule with these `weights`, shrunk from `[-1, 1]` onto the part.
    pub fn add_legendre_projection<'a>(
        coefficients: &'a mut Row,
        values: &'a Row,
        nodes: &'a Row,
        weights: &'a Row,
        part: [f64; 2],
    ) = projection_on;
}

#[inline(always)]
fn projection_on<S: Simd, const N: usize>(
    simd: S,
    coefficients: &mut Row,
    values: &Row,
    nodes: &Row,
    weights: &Row,
    [from, to]: [f64; 2],
) {
    let middle = 0.5 * (from + to);
    let radius = 0.5 * (to - from);
    let points = Row::from_fn(|i| middle + radius * nodes[i]);
    let weighted = Row::from_fn(|i| radius * weights[i] * values[i]);
    let integrals = sums_on::<S, N>(simd, &weighted, &points);
    for k in 0..LENGTH {
        coefficients[k] += (k as f64 + 0.5) * integrals[k];
    }
}

#[cfg(test)]
mod tests {
    use super::super::scrambled;
    use super::*;

    /// Laplace's integral, which the midpoint rule gives exactly.
    fn legendre(degree: usize, x: f64) -> f64 {
        let at = |i: usize| {
            let angle = std::f64::consts::PI * (i as f64 + 0.5) / 16.0;
            let z = num_complex::Complex64::new(x, (1.0 - x * x).sqrt() * angle.cos());
            z.powu(degree as u32).re
        };
        (0..16).map(at).sum::<f64>() / 16.0
    }

    #[test]
    fn both_sums_agree_with_laplaces_integral() {
        let numbers = scrambled(1);
        let points = scrambled(2);
        let values = legendre_values(&numbers, &points);
        let sums = legendre_sums(&numbers, &points);
        for i in 0..LENGTH {
            let value: f64 = (0..LENGTH)
                .map(|k| numbers[k] * legendre(k, points[i]))
                .sum();
            let sum: f64 = (0..LENGTH)
                .map(|k| numbers[k] * legendre(i, points[k]))
                .sum();
            assert!((values[i] - value).abs() < 1e-13);
            assert!((sums[i] - sum).abs() < 1e-13);
        }
    }
}
