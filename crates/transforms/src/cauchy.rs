//! Cauchy integrals `(1/2πi) ∫ g(η)/(η - ξ) dη` on a bent contour, for many densities `g` at once.
//!
//! The contour is symmetric about the imaginary axis. For the transform of a real function the two
//! halves' terms combine, and the sum becomes a real matrix product over the right half.
//!
//! Cost: nodes × targets × rows. A single row sums its far nodes by `1/(η - ξ) = Σ ξᵏ/ηᵏ⁺¹`
//! instead.

use num_complex::Complex64;
use spitzer_kernels::{mirrored_cauchy_sums, vectorised};

/// `(1/2πi) ∫ g(η)/(η - ξ) dη` at each target `ξ`, over both halves of a
/// [`Hyperbola`](crate::Hyperbola).
///
/// Each row of `weighted` holds one `g` times the rule's weights, on the right half's `nodes`. A
/// single row is the transform of a real function, `g(-η̄) = conj g(η)`. Otherwise rows come in
/// pairs, each of which gives the other's left half by that same rule, as a Laplace transform does
/// at `s` and `s̄`. The result has a row of `targets` for each row.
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
pub fn cauchy_integrals(
    nodes: &[Complex64],
    mut weighted: Vec<Complex64>,
    targets: &[Complex64],
) -> Vec<Complex64> {
    if nodes.is_empty() || targets.is_empty() {
        return Vec::new();
    }
    if weighted.len() == nodes.len() {
        return one_row(nodes, &mut weighted, targets);
    }
    // A pair is P ± iQ, where P and Q are transforms of real functions.
    mix_pairs(&mut weighted, nodes.len(), |first, second| {
        let half_gap = 0.5 * (first - second);
        (
            0.5 * (first + second),
            Complex64::new(half_gap.im, -half_gap.re),
        )
    });
    let mut sums = mirrored_cauchy_sums(nodes, &weighted, targets);
    mix_pairs(&mut sums, targets.len(), |p, q| {
        let turned = Complex64::new(-q.im, q.re);
        (p + turned, p - turned)
    });
    sums
}

/// Tuned, for speed: nodes this many times further out than every target are summed by a series in
/// the target.
const FAR: f64 = 8.0;
/// Tuned, for speed: under this many far nodes, the series costs more than it saves.
const FEW: usize = 24;
/// Derived: `FAR` to this power is under rounding.
const MOST_MOMENTS: usize = 20;

/// One row has no others to share the kernel with, so its far nodes are worth summing apart.
fn one_row(
    nodes: &[Complex64],
    weighted: &mut [Complex64],
    targets: &[Complex64],
) -> Vec<Complex64> {
    let radius = targets
        .iter()
        .map(Complex64::norm_sqr)
        .fold(0.0, f64::max)
        .sqrt();
    // A contour's nodes move ever further from the imaginary axis.
    let rising = nodes
        .windows(2)
        .rposition(|pair| pair[0].re > pair[1].re)
        .map_or(0, |last| last + 1);
    let near = rising + nodes[rising..].partition_point(|node| node.re < FAR * radius);
    if targets.len() < FEW || nodes.len() - near < FEW || radius == 0.0 {
        return mirrored_cauchy_sums(nodes, weighted, targets);
    }
    let mut sums = mirrored_cauchy_sums(&nodes[..near], &weighted[..near], targets);
    sums.resize(targets.len(), Complex64::ZERO);
    vectorised(
        #[inline(always)]
        || {
            let moments = moments(&nodes[near..], &mut weighted[near..], radius);
            let mut series = vec![Complex64::ZERO; targets.len()];
            for moment in moments.iter().rev() {
                for (sum, target) in series.iter_mut().zip(targets) {
                    *sum = *sum * (target * radius.recip()) + moment;
                }
            }
            for (sum, far) in sums.iter_mut().zip(series) {
                *sum += far;
            }
        },
    );
    sums
}

/// The coefficients of `(ξ/radius)ᵏ` in the sum over far nodes and their mirror images.
#[inline(always)]
fn moments(nodes: &[Complex64], terms: &mut [Complex64], radius: f64) -> Vec<Complex64> {
    let ratios: Vec<_> = nodes
        .iter()
        .map(|node| node.conj() * (radius / node.norm_sqr()))
        .collect();
    let mut moments = Vec::with_capacity(MOST_MOMENTS);
    let mut count = nodes.len();
    while count > 0 {
        for (term, ratio) in terms[..count].iter_mut().zip(&ratios) {
            *term *= ratio;
        }
        let sum = terms[..count].iter().rev().sum::<Complex64>() * (2.0 / radius);
        // A mirror image doubles the real part at even degrees, and the imaginary part at odd ones.
        moments.push(if moments.len() % 2 == 0 {
            sum.re.into()
        } else {
            Complex64::new(0.0, sum.im)
        });
        // A node drops out once its next term is under the rounding of its first.
        let reach = radius * (2.0 / f64::EPSILON).powf((moments.len() as f64).recip());
        count = nodes[..count].partition_point(|node| node.re < reach);
    }
    moments
}

/// Replaces each column of each pair of rows by `mix` of it.
fn mix_pairs(
    rows: &mut [Complex64],
    width: usize,
    mix: impl Fn(Complex64, Complex64) -> (Complex64, Complex64),
) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Hyperbola;

    #[test]
    fn a_conjugate_pair_of_rows_gives_back_what_is_analytic_above_and_drops_the_rest() {
        let (nodes, weights) = Hyperbola::new(0.0, 1.0, 0.2).rule(0.04, 900);
        let pair = [Complex64::new(2.0, 0.5), Complex64::new(2.0, -0.5)];
        let above = |s: Complex64, eta: Complex64| 1.0 / (s - Complex64::I * eta);
        let mut weighted = Vec::new();
        for s in pair {
            let g = |eta| above(s, eta) + above(s, -eta);
            weighted.extend(
                nodes
                    .iter()
                    .zip(&weights)
                    .map(|(&eta, weight)| weight * g(eta)),
            );
        }
        let xi = Complex64::new(0.7, 1.5);
        for (found, s) in cauchy_integrals(&nodes, weighted, &[xi])
            .into_iter()
            .zip(pair)
        {
            assert!((found - above(s, xi)).norm() < 1e-13, "{found}");
        }
    }

    #[test]
    fn the_series_for_far_nodes_matches_the_direct_sum() {
        let (nodes, weights) = Hyperbola::new(0.3, 1.0, 0.4).rule(0.1, 300);
        let weighted: Vec<_> = nodes
            .iter()
            .zip(weights)
            .map(|(eta, weight)| weight * eta.ln() / eta)
            .collect();
        for count in [24, 60, 200] {
            let targets = Hyperbola::new(0.3, 1.0, -0.4).rule(0.1, count).0;
            let direct = mirrored_cauchy_sums(&nodes, &weighted, &targets);
            let found = cauchy_integrals(&nodes, weighted.clone(), &targets);
            assert_ne!(found, direct);
            for (found, direct) in found.iter().zip(direct) {
                assert!(
                    (found - direct).norm() < 4e-15 * direct.norm(),
                    "{count}: {found} is not {direct}"
                );
            }
        }
    }
}
