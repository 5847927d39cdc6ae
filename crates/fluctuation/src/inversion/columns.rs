//! The inverse transform in time of each column of a matrix, and Fourier integrals of the result.
//!
//! Inverting first leaves one vector over the contour, against which each further level or strike
//! is a single dot product.
//!
//! Cost: one pass over the matrix.

use num_complex::Complex64;

use super::node::TimeNode;
use super::sum::Sum;
use crate::linalg::{Matrix, l1_norm, times_i};

/// Appends `Σ weight·factor(node)·entry` for each column, where the rows are at `nodes`.
/// `factor` must take conjugate values at conjugate nodes.
pub(crate) fn invert_columns(
    sums: &mut Vec<Sum>,
    nodes: &[TimeNode],
    matrix: &Matrix,
    factor: impl Fn(&TimeNode) -> Complex64,
) {
    if let [node] = nodes {
        let factor = factor(node);
        sums.extend(matrix.values.iter().map(|entry| Sum::exact(factor * entry)));
        return;
    }
    // Four complex numbers fill vector registers: the three rules' sums, then the sizes of the real
    // and of the imaginary parts.
    let width = matrix.width;
    let mut columns = vec![[Complex64::ZERO; 4]; width];
    let pairs = matrix.values.chunks_exact(2 * width.max(1));
    spitzer_kernels::vectorised(
        #[inline(always)]
        || {
            for (node, pair) in nodes.iter().step_by(2).zip(pairs) {
                let factor = factor(node);
                let term = node.term(factor, l1_norm(factor));
                let weights = [term.value, term.embedded[0], term.embedded[1]];
                let (first, second) = pair.split_at(width);
                for ((column, a), b) in columns.iter_mut().zip(first).zip(second) {
                    // w·a + conj(w)·b = Re w·(a + b) + Im w·i(a - b).
                    let even = a + b;
                    let odd = times_i(a - b);
                    for (total, weight) in column.iter_mut().zip(weights) {
                        *total += weight.re * even + weight.im * odd;
                    }
                    let sizes = Complex64::new(a.re.abs() + b.re.abs(), a.im.abs() + b.im.abs());
                    column[3] += term.abs_sum * sizes;
                }
            }
        },
    );
    sums.extend(
        columns
            .into_iter()
            .map(|[value, embedded @ .., sizes]| Sum {
                value,
                embedded,
                abs_sum: sizes.re + sizes.im,
            }),
    );
}

/// `2 Re Σ kernel·weight·term`, as far as all three go: an integral over both halves of a contour.
pub(crate) fn integrate(kernel: &[Complex64], weights: &[Complex64], terms: &[Sum]) -> Sum {
    let mut sums = [0.0; 3];
    let mut abs_sum = 0.0;
    for ((&kernel, &weight), term) in kernel.iter().zip(weights).zip(terms) {
        let factor = kernel * weight;
        for (sum, value) in sums
            .iter_mut()
            .zip([term.value, term.embedded[0], term.embedded[1]])
        {
            *sum += factor.re * value.re - factor.im * value.im;
        }
        abs_sum += l1_norm(kernel) * l1_norm(weight) * term.abs_sum;
    }
    let [value, embedded @ ..] = sums.map(|sum| Complex64::from(2.0 * sum));
    Sum {
        value,
        embedded,
        abs_sum: 2.0 * abs_sum,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::Resolution;
    use crate::inversion::rule::TimeRule;
    use crate::problem::Clock;
    use crate::testing::assert_near;

    #[test]
    fn pairing_the_rows_changes_no_part_of_the_plain_sum() {
        let rule = TimeRule::new(&Clock::fixed(1.0, None), 0.0, &Resolution::first(1e-4));
        let poles = [Complex64::new(-1.0, 2.0), Complex64::new(-3.0, -30.0)];
        let matrix = Matrix::tabulate(&rule.nodes, &poles, |node, pole| node.symbol(pole).inv());
        let mut found = Vec::new();
        invert_columns(&mut found, &rule.nodes, &matrix, |node| node.s.inv());
        for (found, pole) in found.into_iter().zip(poles) {
            let mut plain = Sum::default();
            for node in &rule.nodes {
                let value = (node.s * node.symbol(pole)).inv();
                plain += node.term(value, value.norm());
            }
            assert_near(found.value, plain.value, 1e-12);
            assert_near(found.embedded[0], plain.embedded[0], 1e-12);
            assert_near(found.embedded[1], plain.embedded[1], 1e-12);
            assert!((0.7..2.9).contains(&(found.abs_sum / plain.abs_sum)));
        }
    }
}
