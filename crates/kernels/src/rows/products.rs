//! Products of small matrices with vectors.

use pulp::Simd;

use super::{HALF, Row, Square};
use crate::lanes::Lanes;

/// `Σ weights[k]·rows[k]` over `k = first, first + 2, …`.
#[inline(always)]
fn alternate_rows<S: Simd, const N: usize>(
    simd: S,
    rows: &Square,
    weights: &Row,
    first: usize,
) -> [Lanes<S, N>; 2] {
    let mut sum = Row::ZERO.load::<S, N>(simd);
    for pair in 0..HALF {
        let k = first + 2 * pair;
        let row = rows[k].load::<S, N>(simd);
        sum[0] = row[0].mul_add(weights[k], sum[0]);
        sum[1] = row[1].mul_add(weights[k], sum[1]);
    }
    sum
}

kernel! {
    /// `Σₖ weights[k]·rows[k]`.
    pub fn combine<'a>(rows: &'a Square, weights: &'a Row) -> Row = combine_on;
}

#[inline(always)]
fn combine_on<S: Simd, const N: usize>(simd: S, rows: &Square, weights: &Row) -> Row {
    let even = alternate_rows::<S, N>(simd, rows, weights, 0);
    let odd = alternate_rows::<S, N>(simd, rows, weights, 1);
    let mut sum = Row::ZERO;
    sum.store([even[0] + odd[0], even[1] + odd[1]]);
    sum
}

kernel! {
    /// For each matrix, `Σₖ weights[k]·rows[k]` into `plain`, and the same with the sign of the odd
    /// terms turned into `alternating`.
    pub fn combine_by_parity<'a>(
        matrices: &'a [Square],
        weights: &'a Row,
        plain: &'a mut [Row],
        alternating: &'a mut [Row],
    ) = by_parity_on;
}

#[inline(always)]
fn by_parity_on<S: Simd, const N: usize>(
    simd: S,
    matrices: &[Square],
    weights: &Row,
    plain: &mut [Row],
    alternating: &mut [Row],
) {
    for ((rows, plain), alternating) in matrices.iter().zip(plain).zip(alternating) {
        let even = alternate_rows::<S, N>(simd, rows, weights, 0);
        let odd = alternate_rows::<S, N>(simd, rows, weights, 1);
        plain.store([even[0] + odd[0], even[1] + odd[1]]);
        alternating.store([even[0] - odd[0], even[1] - odd[1]]);
    }
}

kernel! {
    /// For each `k`, the dot product of the matrices' rows `k`, laid end to end, with `even` if `k`
    /// is even and otherwise with `odd`. For complex rows that is `Re Σ row·conj(vector)`.
    pub fn real_dots<'a>(matrices: &'a [Square], even: &'a [Row], odd: &'a [Row]) -> Row = dots_on;
}

#[inline(always)]
fn dots_on<S: Simd, const N: usize>(
    simd: S,
    matrices: &[Square],
    even: &[Row],
    odd: &[Row],
) -> Row {
    // Eight sums of one vector each leave AVX2 registers to spare, and read the matrices in order.
    let mut dots = Row::ZERO;
    for first in [0, HALF] {
        let mut sums = [Lanes::<S, 1>::load(simd, &Row::ZERO[..]); HALF];
        for ((rows, even), odd) in matrices.iter().zip(even).zip(odd) {
            for part in 0..2 * N {
                let column = part * S::F64_LANES;
                let vectors = [
                    Lanes::<S, 1>::load(simd, &even[column..]),
                    Lanes::<S, 1>::load(simd, &odd[column..]),
                ];
                for (k, sum) in sums.iter_mut().enumerate() {
                    let entries = Lanes::<S, 1>::load(simd, &rows[first + k][column..]);
                    *sum = entries.mul_add(vectors[k % 2], *sum);
                }
            }
        }
        for (k, sum) in sums.into_iter().enumerate() {
            dots[first + k] = sum.sum();
        }
    }
    dots
}

#[cfg(test)]
mod tests {
    use super::super::{LENGTH, scrambled};
    use super::*;

    #[test]
    fn the_products_agree_with_plain_loops() {
        let matrices: [Square; 2] =
            [1, 20].map(|seed| std::array::from_fn(|k| scrambled(seed + k)));
        let vectors = [[40, 41].map(scrambled), [42, 43].map(scrambled)];
        let weights = scrambled(50);

        let mut plain = [Row::ZERO; 2];
        let mut alternating = [Row::ZERO; 2];
        combine_by_parity(&matrices, &weights, &mut plain, &mut alternating);
        assert_eq!(plain[1], combine(&matrices[1], &weights));
        let dots = real_dots(&matrices, &vectors[0], &vectors[1]);

        for i in 0..LENGTH {
            let sum = |sign: f64| -> f64 {
                let term = |k: usize| sign.powi(k as i32) * weights[k] * matrices[1][k][i];
                (0..LENGTH).map(term).sum()
            };
            assert!((plain[1][i] - sum(1.0)).abs() < 1e-14);
            assert!((alternating[1][i] - sum(-1.0)).abs() < 1e-14);
            let term = |n: usize| matrices[n / 16][i][n % 16] * vectors[i % 2][n / 16][n % 16];
            assert!((dots[i] - (0..32).map(term).sum::<f64>()).abs() < 1e-14);
        }
    }
}
