//! What a convolution makes of a panel's polynomial on that same panel.
//!
//! With Legendre polynomials on `[0, 1]`, a move up by `z` panel widths takes degree `b` to degree
//! `a` with the weight `(2a + 1) C_ab(z)`, where `C_ab(z) = ∫₀^{1-z} P_a(x) P_b(x + z) dx`; a move
//! down has the sign `(-1)^{a+b}`. `C_ab` is a polynomial of degree under 32, so the law enters
//! only through 32 moments a side. A matrix costs about 2 µs.

use std::sync::LazyLock;

use spitzer_kernels::rows::{self, HALF, LENGTH, Row, Square};

use super::SIGNS;
use super::moments::Moments;
use crate::function::legendre::{GAUSS, gauss_rule, nodes_between, polynomials};

/// Entry `[b][k / 16][k % 16][a]` is the coefficient of `Pₖ(1 - z)` in `(2a + 1) C_ab(z)`.
static OVERLAPS: LazyLock<Vec<[Square; 2]>> = LazyLock::new(|| {
    let mut overlaps = vec![[[Row::ZERO; LENGTH]; 2]; LENGTH];
    for (node, weight) in gauss_rule(2 * LENGTH) {
        // On [-1, 1], the move is 1 - node, and the polynomials overlap from -1 to the node.
        let points = nodes_between(-1.0, node);
        let moved = nodes_between(-node, 1.0);
        for (b, overlap) in overlaps.iter_mut().enumerate() {
            let values = rows::legendre_values(&Row::from_fn(|k| f64::from(k == b)), &moved);
            let weighted = Row::from_fn(|i| 0.25 * (1.0 + node) * GAUSS.weights[i] * values[i]);
            let integrals = rows::legendre_sums(&weighted, &points);
            for (k, value) in polynomials(node).take(2 * LENGTH).enumerate() {
                let factor = (k as f64 + 0.5) * weight * value;
                let row = &mut overlap[k / LENGTH][k % LENGTH];
                // C_ab has degree a + b + 1.
                for a in k.saturating_sub(b + 1)..LENGTH {
                    row[a] += factor * (2 * a + 1) as f64 * integrals[a];
                }
            }
        }
    }
    overlaps
});

/// The change in a panel's coefficients that its own polynomial causes: row `b` is degree `b`'s.
/// `conjugate_weights` are those of each side's exponentials, and are empty for a side with none.
pub(super) fn panel_matrix(moments: &Moments, conjugate_weights: &[Vec<Row>; 2]) -> Square {
    let mut matrix = [Row::ZERO; LENGTH];
    for (weights, sign) in conjugate_weights.iter().zip(SIGNS) {
        if weights.is_empty() {
            continue;
        }
        let [low, high] = law_moments(moments, weights);
        for (b, row) in matrix.iter_mut().enumerate() {
            let from_low = rows::combine(&OVERLAPS[b][0], &low);
            let from_high = rows::combine(&OVERLAPS[b][1], &high);
            for a in 0..LENGTH {
                let sign = if (a + b) % 2 == 0 { 1.0 } else { sign };
                row[a] += sign * (from_low[a] + from_high[a]);
            }
        }
    }
    matrix
}

/// `Re Σⱼ cⱼ (nₖⱼ - 1)` for each degree `k`. The 1 is the `V(x)` that each term takes out.
fn law_moments(moments: &Moments, conjugate_weights: &[Row]) -> [Row; 2] {
    let mass: f64 = conjugate_weights.iter().flat_map(|row| &row[..HALF]).sum();
    [&moments.low, &moments.high].map(|table| {
        let sums = rows::real_dots(table, conjugate_weights, conjugate_weights);
        Row::from_fn(|k| sums[k] - mass)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overlap(a: usize, b: usize, z: f64) -> f64 {
        let term = |(k, value): (usize, f64)| OVERLAPS[b][k / LENGTH][k % LENGTH][a] * value;
        polynomials(1.0 - 2.0 * z)
            .take(32)
            .enumerate()
            .map(term)
            .sum()
    }

    #[test]
    fn overlaps_run_from_the_identity_to_nothing() {
        for a in 0..LENGTH {
            for b in 0..LENGTH {
                assert!((overlap(a, b, 0.0) - f64::from(a == b)).abs() < 1e-12);
                assert!(overlap(a, b, 1.0).abs() < 1e-12);
            }
        }
        // ∫₀^{1-z} (2(x + z) - 1) dx = z(1 - z).
        assert!((overlap(0, 1, 0.3) - 0.21).abs() < 1e-15);
    }
}
