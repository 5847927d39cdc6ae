//! Products with tables of modified spherical Bessel functions, of which only half are stored.
//!
//! Any multiple `fₖ(z)` of those functions obeys `fₖ₋₁ = fₖ₊₁ + (2k + 1) fₖ/z`, so
//! each even degree is a sum over the odd ones above it:
//!
//! ```text
//! fₘ = f₁₆ + (1/z) Σ (2k + 1) fₖ,        k = m + 1, m + 3, …, 15.
//! ```
//!
//! That sum is stable for any `z`. A product then reads ten rows for sixteen, and its time is
//! nearly all in reading them.

use num_complex::Complex64;
use pulp::Simd;

use super::{HALF, LENGTH, Row};
use crate::lanes::Lanes;

/// Sixteen successive degrees, from an even one, at each of eight complex arguments.
#[derive(Debug, Clone, Copy, Default)]
pub struct BesselTable {
    odd: [Row; HALF],
    /// The degree after the last.
    next: Row,
    /// `1/z`.
    reciprocal: Row,
}

impl BesselTable {
    /// Sets the argument at `index`, modulo [`HALF`], to `z`. The values end with a seventeenth.
    pub fn set(&mut self, index: usize, z: Complex64, values: &[Complex64; LENGTH + 1]) {
        for (pair, row) in self.odd.iter_mut().enumerate() {
            row.set_complex(index, values[2 * pair + 1]);
        }
        self.next.set_complex(index, values[LENGTH]);
        self.reciprocal.set_complex(index, z.inv());
    }
}

/// `2k + 1` for the odd degree of this pair, in a table from `first_degree`.
#[inline(always)]
fn coupling(first_degree: usize, pair: usize) -> f64 {
    (2 * (first_degree + 2 * pair + 1) + 1) as f64
}

kernel! {
    /// For each table from degree 0, `Σₖ weights[k]·fₖ` into `plain`, and the same with the sign of
    /// the odd terms turned into `alternating`.
    pub fn bessel_series<'a>(
        tables: &'a [BesselTable],
        weights: &'a Row,
        plain: &'a mut [Row],
        alternating: &'a mut [Row],
    ) = series_on;
}

#[inline(always)]
fn series_on<S: Simd, const N: usize>(
    simd: S,
    tables: &[BesselTable],
    weights: &Row,
    plain: &mut [Row],
    alternating: &mut [Row],
) {
    // Each odd degree also stands for the even ones below it.
    let mut even_total = 0.0;
    let mut for_evens = [0.0; HALF];
    for (pair, weight) in for_evens.iter_mut().enumerate() {
        even_total += weights[2 * pair];
        *weight = coupling(0, pair) * even_total;
    }
    for ((table, plain), alternating) in tables.iter().zip(plain).zip(alternating) {
        let mut odd = Row::ZERO.load::<S, N>(simd);
        let mut even_times_z = odd;
        for pair in 0..HALF {
            let row = table.odd[pair].load::<S, N>(simd);
            for part in 0..2 {
                odd[part] = row[part].mul_add(weights[2 * pair + 1], odd[part]);
                even_times_z[part] = row[part].mul_add(for_evens[pair], even_times_z[part]);
            }
        }
        let [re, im] = even_times_z;
        let [over_re, over_im] = table.reciprocal.load::<S, N>(simd);
        let [next_re, next_im] = table.next.load::<S, N>(simd);
        let even_re = re.mul_add(over_re, next_re * even_total) - im * over_im;
        let even_im = re.mul_add(over_im, im.mul_add(over_re, next_im * even_total));
        plain.store([even_re + odd[0], even_im + odd[1]]);
        alternating.store([even_re - odd[0], even_im - odd[1]]);
    }
}

kernel! {
    /// For each degree `k` of tables that start at `first_degree`, `Re Σ fₖ·conj(vector)` over all
    /// their arguments. The vector is `even` if `k` is even, and otherwise `odd`.
    pub fn bessel_dots<'a>(
        tables: &'a [BesselTable],
        first_degree: usize,
        even: &'a [Row],
        odd: &'a [Row],
    ) -> Row = dots_on;
}

#[inline(always)]
fn dots_on<S: Simd, const N: usize>(
    simd: S,
    tables: &[BesselTable],
    first_degree: usize,
    even: &[Row],
    odd: &[Row],
) -> Row {
    // As many pairs of degrees at a time as the registers hold: 32 of them, or 16.
    let at_a_time = if N == 1 { HALF } else { HALF / 2 };
    let zero = Lanes::<S, 1>::load(simd, &Row::ZERO[..]);
    let mut dots = Row::ZERO;
    let mut with_next = zero;
    for first in (0..HALF).step_by(at_a_time) {
        let mut sums = [[zero; 2]; HALF];
        for ((table, even), odd) in tables.iter().zip(even).zip(odd) {
            for part in 0..N {
                let [even_re, even_im] = even.load_part(simd, part);
                let [odd_re, odd_im] = odd.load_part(simd, part);
                let [over_re, over_im] = table.reciprocal.load_part(simd, part);
                let scaled_re = even_re.mul_add(over_re, even_im * over_im);
                let scaled_im = even_im * over_re - even_re * over_im;
                for (pair, [for_even, for_odd]) in sums.iter_mut().enumerate().take(at_a_time) {
                    let [re, im] = table.odd[first + pair].load_part(simd, part);
                    *for_even = im.mul_add(scaled_im, re.mul_add(scaled_re, *for_even));
                    *for_odd = im.mul_add(odd_im, re.mul_add(odd_re, *for_odd));
                }
                if first == 0 {
                    let [re, im] = table.next.load_part(simd, part);
                    with_next = im.mul_add(even_im, re.mul_add(even_re, with_next));
                }
            }
        }
        for (pair, [for_even, for_odd]) in sums.into_iter().enumerate().take(at_a_time) {
            dots[2 * (first + pair)] = for_even.sum();
            dots[2 * (first + pair) + 1] = for_odd.sum();
        }
    }
    let mut above = with_next.sum();
    for pair in (0..HALF).rev() {
        above += coupling(first_degree, pair) * dots[2 * pair];
        dots[2 * pair] = above;
    }
    dots
}

#[cfg(test)]
mod tests {
    use super::super::scrambled;
    use super::*;

    /// `iₖ(z)`, by its power series.
    fn bessel(degree: usize, z: Complex64) -> Complex64 {
        let mut term: Complex64 = (1..=degree).map(|k| z / (2 * k + 1) as f64).product();
        let mut sum = Complex64::ZERO;
        for n in 1..80 {
            sum += term;
            term *= z * z / (2 * n * (2 * (n + degree) + 1)) as f64;
        }
        sum
    }

    #[test]
    fn the_products_agree_with_sums_over_every_degree() {
        let argument = |node: usize| Complex64::from_polar(1e-5 * 2.6f64.powi(node as i32), 0.6);
        let scaled = |k: usize, node: usize| bessel(k, argument(node)) * (-argument(node)).exp();
        let tables_from = |first_degree: usize| {
            let mut tables = [BesselTable::default(); 2];
            for node in 0..LENGTH {
                let values = std::array::from_fn(|k| scaled(first_degree + k, node));
                tables[node / HALF].set(node, argument(node), &values);
            }
            tables
        };

        let weights = scrambled(50);
        let mut plain = [Row::ZERO; 2];
        let mut alternating = [Row::ZERO; 2];
        bessel_series(&tables_from(0), &weights, &mut plain, &mut alternating);
        for node in 0..LENGTH {
            for (found, sign) in [(plain, 1f64), (alternating, -1.0)] {
                let term = |k: usize| sign.powi(k as i32) * weights[k] * scaled(k, node);
                let expected: Complex64 = (0..LENGTH).map(term).sum();
                assert!((found[node / HALF].complex(node) - expected).norm() < 1e-14);
            }
        }

        let vectors = [[40, 41].map(scrambled), [42, 43].map(scrambled)];
        for first in [0, LENGTH] {
            let dots = bessel_dots(&tables_from(first), first, &vectors[0], &vectors[1]);
            for k in 0..LENGTH {
                let entry = |node: usize| vectors[k % 2][node / HALF].complex(node);
                let terms = (0..LENGTH).map(|node| scaled(first + k, node) * entry(node).conj());
                let size: f64 = terms.clone().map(Complex64::norm).sum();
                assert!((dots[k] - terms.sum::<Complex64>().re).abs() < 1e-12 * size);
            }
        }
    }
}
