//! Complex operations in forms that the compiler turns into vector instructions.

use num_complex::Complex64;

/// How many partial sums a long sum keeps apart, so that they can share a vector register.
pub(super) const LANES: usize = 4;

/// `|Re z| + |Im z|`: from 1 to √2 times the modulus, with no square root.
#[inline(always)]
pub(crate) fn l1_norm(z: Complex64) -> f64 {
    z.re.abs() + z.im.abs()
}

/// `1/z`, with one division.
#[inline(always)]
pub(crate) fn reciprocal(z: Complex64) -> Complex64 {
    z.conj() * (1.0 / z.norm_sqr())
}

/// `iz`, with no multiplication.
#[inline(always)]
pub(crate) fn times_i(z: Complex64) -> Complex64 {
    Complex64::new(-z.im, z.re)
}

/// `-iz`, with no multiplication.
#[inline(always)]
pub(crate) fn times_minus_i(z: Complex64) -> Complex64 {
    Complex64::new(z.im, -z.re)
}

/// `Σ aⱼbⱼ` as far as both go, and the sum of its terms' [`l1_norm`]s.
#[inline(always)]
pub(crate) fn dot(a: &[Complex64], b: &[Complex64]) -> (Complex64, f64) {
    let count = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..count].as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..count].as_chunks::<LANES>();
    let mut sums = [Complex64::ZERO; LANES];
    let mut abs_sums = [Complex64::ZERO; LANES];
    let mut add = |lane: usize, term: Complex64| {
        sums[lane] += term;
        abs_sums[lane] += Complex64::new(term.re.abs(), term.im.abs());
    };
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            add(lane, a[lane] * b[lane]);
        }
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        add(0, a * b);
    }
    (sums.iter().sum(), l1_norm(abs_sums.iter().sum()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn the_short_cuts_match_ordinary_arithmetic() {
        let z = Complex64::new(0.3, -1.7);
        assert_eq!(times_i(z), Complex64::I * z);
        assert_eq!(times_minus_i(z), -Complex64::I * z);
        assert_near(reciprocal(z) * z, 1.0, 1e-15);
    }

    #[test]
    fn the_dot_product_is_the_plain_sum_at_every_length() {
        let a: Vec<_> = (0..11).map(|k| Complex64::cis(k.into()) * 2.0).collect();
        let b: Vec<_> = (0..11).map(|k| Complex64::new(k.into(), -1.0)).collect();
        for count in 0..=a.len() {
            let terms = || a[..count].iter().zip(&b).map(|(a, b)| a * b);
            let (sum, abs_sum) = dot(&a[..count], &b);
            assert_near(sum, terms().sum::<Complex64>(), 1e-13);
            assert_near(abs_sum, terms().map(|z| z.l1_norm()).sum::<f64>(), 1e-13);
        }
    }
}
