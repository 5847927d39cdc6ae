//! The product of a small matrix with a vector.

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

#[cfg(test)]
mod tests {
    use super::super::{LENGTH, scrambled};
    use super::*;

    #[test]
    fn the_product_agrees_with_a_plain_loop() {
        let matrix: Square = std::array::from_fn(scrambled);
        let weights = scrambled(50);
        for (i, found) in combine(&matrix, &weights).iter().enumerate() {
            let expected: f64 = (0..LENGTH).map(|k| weights[k] * matrix[k][i]).sum();
            assert!((found - expected).abs() < 1e-14);
        }
    }
}
