//! Cauchy integrals on a bent contour, for many densities at once. The cost is `nodes × targets × rows`.

use num_complex::Complex64;
use spitzer_kernels::{mirrored_cauchy_sums, vectorised};

/// `(1/2πi) ∫ g(η)/(η - ξ) dη` at each target `ξ`, over both halves of a [`Hyperbola`](crate::Hyperbola).
///
/// Each row of `weighted` holds one `g` times the rule's weights, on the right half's `nodes`. A single row is
/// the transform of a real function, `g(-η̄) = conj g(η)`. Otherwise rows come in pairs, each of which gives
/// the other's left half by that same rule, as a Laplace transform does at `s` and `s̄`.
/// The result has a row of `targets` for each row.
///
/// ```
/// use num_complex::Complex64;
/// use spitzer_transforms::{Hyperbola, cauchy_integrals};
///
/// // 1/(1 - iη) is analytic above the contour, so the integral gives it back there.
/// let g = |eta: Complex64| 1.0 / (1.0 - Complex64::I * eta);
/// let (nodes, weights) = Hyperbola::new(0.0, 1.0, 0.0).rule(0.1, 350);
/// let weighted = nodes.iter().zip(&weights).map(|(&eta, weight)| weight * g(eta)).collect();
/// let xi = Complex64::new(1.0, 2.0);
/// assert!((cauchy_integrals(&nodes, weighted, &[xi])[0] - g(xi)).norm() < 1e-13);
/// ```
pub fn cauchy_integrals(nodes: &[Complex64], mut weighted: Vec<Complex64>, targets: &[Complex64]) -> Vec<Complex64> {
    if nodes.is_empty() || targets.is_empty() {
        return Vec::new();
    }
    // A pair is P ± iQ, where P and Q are transforms of real functions.
    mix_pairs(&mut weighted, nodes.len(), |first, second| {
        let half_gap = 0.5 * (first - second);
        (0.5 * (first + second), Complex64::new(half_gap.im, -half_gap.re))
    });
    let mut sums = mirrored_cauchy_sums(nodes, &weighted, targets);
    mix_pairs(&mut sums, targets.len(), |p, q| {
        let turned = Complex64::new(-q.im, q.re);
        (p + turned, p - turned)
    });
    sums
}

fn mix_pairs(rows: &mut [Complex64], width: usize, mix: impl Fn(Complex64, Complex64) -> (Complex64, Complex64)) {
    vectorised(
        #[inline(always)]
        || {
            for pair in rows.chunks_exact_mut(2 * width) {
                let (first, second) = pair.split_at_mut(width);
                for (first, second) in first.iter_mut().zip(second) {
                    (*first, *second) = mix(*first, *second);
                }
            }
        },
    );
}
