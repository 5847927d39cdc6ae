//! First-order recurrences on many complex numbers at once.

use pulp::Simd;

use super::Row;
use crate::lanes::Lanes;

/// `factor·(value - level)`, for a real `level`.
#[inline(always)]
fn scaled_excess<S: Simd, const N: usize>(
    simd: S,
    factor: &Row,
    value: &Row,
    level: f64,
) -> [Lanes<S, N>; 2] {
    let [factor_re, factor_im] = factor.load::<S, N>(simd);
    let [value_re, value_im] = value.load::<S, N>(simd);
    let excess_re = value_re - level;
    let re = factor_re.mul_add(excess_re, -(factor_im * value_im));
    let im = factor_re.mul_add(value_im, factor_im * excess_re);
    [re, im]
}

kernel! {
    /// Adds `level + decay·(incoming - level)` to `outgoing`, in complex arithmetic.
    pub fn carry<'a>(
        decay: &'a [Row],
        incoming: &'a [Row],
        level: f64,
        outgoing: &'a mut [Row],
    ) = carry_on;
}

#[inline(always)]
fn carry_on<S: Simd, const N: usize>(
    simd: S,
    decay: &[Row],
    incoming: &[Row],
    level: f64,
    outgoing: &mut [Row],
) {
    for ((decay, incoming), outgoing) in decay.iter().zip(incoming).zip(outgoing) {
        let [passed_re, passed_im] = scaled_excess::<S, N>(simd, decay, incoming, level);
        let [own_re, own_im] = outgoing.load::<S, N>(simd);
        outgoing.store([own_re + passed_re + level, own_im + passed_im]);
    }
}

kernel! {
    /// With `u = weights[0]·(values[0] - level)`, and `v` likewise from the second pair, writes the
    /// conjugates of `u + v` into `sums` and of `u - v` into `differences`.
    pub fn weigh<'a>(
        weights: [&'a [Row]; 2],
        values: [&'a [Row]; 2],
        level: f64,
        sums: &'a mut [Row],
        differences: &'a mut [Row],
    ) = weigh_on;
}

#[inline(always)]
fn weigh_on<S: Simd, const N: usize>(
    simd: S,
    weights: [&[Row]; 2],
    values: [&[Row]; 2],
    level: f64,
    sums: &mut [Row],
    differences: &mut [Row],
) {
    let first = weights[0].iter().zip(values[0]);
    let second = weights[1].iter().zip(values[1]);
    let results = sums.iter_mut().zip(differences);
    for ((first, second), (sum, difference)) in first.zip(second).zip(results) {
        let u = scaled_excess::<S, N>(simd, first.0, first.1, level);
        let v = scaled_excess::<S, N>(simd, second.0, second.1, level);
        sum.store([u[0] + v[0], -(u[1] + v[1])]);
        difference.store([u[0] - v[0], v[1] - u[1]]);
    }
}

#[cfg(test)]
mod tests {
    use super::super::{HALF, scrambled};
    use super::*;

    #[test]
    fn the_recurrences_agree_with_complex_arithmetic() {
        let [a, b, c, d] = [1, 2, 3, 4].map(|seed| [scrambled(seed)]);
        let mut outgoing = c;
        carry(&a, &b, 0.3, &mut outgoing);
        let mut sums = [Row::ZERO];
        let mut differences = [Row::ZERO];
        weigh([&a, &c], [&b, &d], 0.3, &mut sums, &mut differences);

        for j in 0..HALF {
            let u = a[0].complex(j) * (b[0].complex(j) - 0.3);
            let v = c[0].complex(j) * (d[0].complex(j) - 0.3);
            assert!((outgoing[0].complex(j) - (c[0].complex(j) + 0.3 + u)).norm() < 1e-15);
            assert!((sums[0].complex(j) - (u + v).conj()).norm() < 1e-15);
            assert!((differences[0].complex(j) - (u - v).conj()).norm() < 1e-15);
        }
    }
}
