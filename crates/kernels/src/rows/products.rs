//! Products of small matrices with vectors.

use pulp::Simd;

use super::{HALF, LENGTH, Row, Square};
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
    // Four sums at a time fill the registers of AVX2.
    const SUMS: usize = 4;
    let mut dots = Row::ZERO;
    for group in 0..LENGTH / SUMS {
        let first = group % 2 + group / 2 * 2 * SUMS;
        let vectors = if group % 2 == 0 { even } else { odd };
        let mut sums = [Row::ZERO.load::<S, N>(simd)[0]; SUMS];
        for (rows, vector) in matrices.iter().zip(vectors) {
            let vector = vector.load::<S, N>(simd);
            for (index, sum) in sums.iter_mut().enumerate() {
                let row = rows[first + 2 * index].load::<S, N>(simd);
                *sum = row[1].mul_add(vector[1], row[0].mul_add(vector[0], *sum));
            }
        }
        for (index, sum) in sums.into_iter().enumerate() {
            dots[first + 2 * index] = sum.sum();
        }
    }
    dots
}

#[cfg(test)]
mod tests {
    use super::super::scrambled;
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
