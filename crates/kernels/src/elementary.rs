//! Complex `exp` and `ln` over slices, without branches so that the compiler vectorises them.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, SQRT_2};

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

/// Replaces each `z` by `e^z`. A real part under -700 gives zero, whatever the imaginary part.
pub fn exp(values: &mut [Complex64]) {
    Arch::new().dispatch(Exp::<false>(values));
}

/// Replaces each `z` by `e^z - 1`, keeping its digits near zero.
pub fn exp_m1(values: &mut [Complex64]) {
    Arch::new().dispatch(Exp::<true>(values));
}

/// Replaces each `z` by its principal logarithm, for moduli from 1e-150 to 1e150.
pub fn ln(values: &mut [Complex64]) {
    Arch::new().dispatch(Ln::<false>(values));
}

/// Replaces each `z` by `ln(1 + z)`, keeping its digits near zero.
pub fn ln_1p(values: &mut [Complex64]) {
    Arch::new().dispatch(Ln::<true>(values));
}

/// Adding this rounds to an integer, which is left in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// π/2 in three parts; the first two have 33 bits, so their small multiples are exact.
const QUARTER_TURN: [f64; 3] = [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];

/// Taylor coefficients `signᵏ / (first + stride·k)!`.
const fn factorial_series<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut factorial, mut order, mut k, mut signed) = (1.0, 1, 0, 1.0);
    while k < N {
        while order < first + stride * k {
            order += 1;
            factorial *= order as f64;
        }
        terms[k] = signed / factorial;
        signed *= sign;
        k += 1;
    }
    terms
}

/// Taylor coefficients `1 / (2k + 3)`, of `(atanh(x) - x) / x³` in `x²`.
const fn odd_series<const N: usize>() -> [f64; N] {
    let mut terms = [0.0; N];
    let mut k = 0;
    while k < N {
        terms[k] = 1.0 / (2 * k + 3) as f64;
        k += 1;
    }
    terms
}

const EXP_SERIES: [f64; 12] = factorial_series(2, 1, 1.0);
const SIN_SERIES: [f64; 8] = factorial_series(3, 2, -1.0);
const COS_SERIES: [f64; 8] = factorial_series(2, 2, -1.0);
const ODD_SERIES: [f64; 10] = odd_series();

/// `a·b + c`, fused only where the processor has the instruction: emulating it is slow.
#[inline(always)]
pub(crate) fn mul_add<S: Simd>(a: f64, b: f64, c: f64) -> f64 {
    if S::F64_LANES > 1 { a.mul_add(b, c) } else { a * b + c }
}

/// Horner's rule on the even and odd terms apart, which halves the chain of dependencies.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f64, terms: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (terms[N - 2], terms[N - 1]);
    for k in (0..N / 2 - 1).rev() {
        even = mul_add::<S>(even, square, terms[2 * k]);
        odd = mul_add::<S>(odd, square, terms[2 * k + 1]);
    }
    mul_add::<S>(odd, x, even)
}

/// `(2ᵏ, r)` with `e^x = 2ᵏ (1 + r)`.
#[inline(always)]
pub(crate) fn exp_parts<S: Simd>(x: f64) -> (f64, f64) {
    let x = x.clamp(-701.0, 709.0);
    let shifted = mul_add::<S>(x, LOG2_E, ROUNDER);
    let k = shifted - ROUNDER;
    let r = mul_add::<S>(k, -LN_2_LOW, mul_add::<S>(k, -LN_2_HIGH, x));
    let power = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    (power, mul_add::<S>(r * r, polynomial::<S, _>(r, &EXP_SERIES), r))
}

/// `(sin x, cos x, cos x - 1)`.
#[inline(always)]
pub(crate) fn sin_cos<S: Simd>(x: f64) -> (f64, f64, f64) {
    let shifted = mul_add::<S>(x, FRAC_2_PI, ROUNDER);
    let (k, quadrant) = (shifted - ROUNDER, shifted.to_bits());
    let r = mul_add::<S>(k, -QUARTER_TURN[0], x);
    let r = mul_add::<S>(k, -QUARTER_TURN[2], mul_add::<S>(k, -QUARTER_TURN[1], r));
    // An angle too large to reduce has lost its digits already; keep the modulus bounded.
    let r = r.clamp(-0.8, 0.8);
    let square = r * r;
    let sin = mul_add::<S>(-r * square, polynomial::<S, _>(square, &SIN_SERIES), r);
    let cos_m1 = -square * polynomial::<S, _>(square, &COS_SERIES);
    let (sin, cos) = if quadrant & 1 == 0 { (sin, 1.0 + cos_m1) } else { (1.0 + cos_m1, -sin) };
    let sign = (quadrant & 2) << 62;
    let (sin, cos) = (f64::from_bits(sin.to_bits() ^ sign), f64::from_bits(cos.to_bits() ^ sign));
    (sin, cos, if k == 0.0 { cos_m1 } else { cos - 1.0 })
}

/// The logarithm of a positive normal number.
#[inline(always)]
fn real_ln<S: Simd>(x: f64) -> f64 {
    // Split as 2ᵏ·m with m within a factor √2 of 1.
    let biased = x.to_bits().wrapping_add(1f64.to_bits() - (0.5 * SQRT_2).to_bits()) >> 52;
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(1023) << 52));
    let k = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + 1023.0);
    let t = (m - 1.0) / (m + 1.0);
    let atanh = mul_add::<S>(t * t * t, polynomial::<S, _>(t * t, &ODD_SERIES), t);
    // `0·x` carries a NaN or an infinity through, as a NaN.
    mul_add::<S>(k, LN_2_HIGH, mul_add::<S>(k, LN_2_LOW, 2.0 * atanh)) + 0.0 * x
}

#[inline(always)]
fn atan2<S: Simd>(y: f64, x: f64) -> f64 {
    let steep = y.abs() > x.abs();
    let (small, large) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    // Turn by the nearest of 0, π/8 and π/4, which leaves an angle under π/16.
    let (tangent, base) = if small > 0.1989 * large { (SQRT_2 - 1.0, 0.5 * FRAC_PI_4) } else { (0.0, 0.0) };
    let (tangent, base) = if small > 0.6682 * large { (1.0, FRAC_PI_4) } else { (tangent, base) };
    let t = mul_add::<S>(-tangent, large, small) / mul_add::<S>(tangent, small, large);
    let angle = base + mul_add::<S>(-t * t * t, polynomial::<S, _>(-t * t, &ODD_SERIES), t);
    let angle = if steep { FRAC_PI_2 - angle } else { angle };
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}

struct Exp<'a, const LESS_ONE: bool>(&'a mut [Complex64]);

impl<const LESS_ONE: bool> WithSimd for Exp<'_, LESS_ONE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for z in self.0 {
            let (power, rest) = exp_parts::<S>(z.re);
            let (sin, cos, cos_m1) = sin_cos::<S>(z.im);
            let modulus = mul_add::<S>(power, rest, power);
            let (re, vanished) = if LESS_ONE {
                (mul_add::<S>(mul_add::<S>(power, rest, power - 1.0), cos, cos_m1), -1.0)
            } else {
                (modulus * cos, 0.0)
            };
            let vanishes = z.re < -700.0;
            z.re = if vanishes { vanished } else { re };
            z.im = if vanishes { 0.0 } else { modulus * sin };
        }
    }
}

struct Ln<'a, const PLUS_ONE: bool>(&'a mut [Complex64]);

impl<const PLUS_ONE: bool> WithSimd for Ln<'_, PLUS_ONE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for z in self.0 {
            let x = if PLUS_ONE { 1.0 + z.re } else { z.re };
            let square = mul_add::<S>(x, x, z.im * z.im);
            let mut twice = real_ln::<S>(square);
            if PLUS_ONE {
                let lost = mul_add::<S>(z.re, 2.0 + z.re, z.im * z.im) - (square - 1.0);
                twice += if (square - 1.0).abs() < 0.5 { lost * (2.0 - square) } else { 0.0 };
            }
            *z = Complex64::new(0.5 * twice, atan2::<S>(z.im, x));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use pulp::Scalar;

    use super::*;

    /// The dispatched and the scalar kernel on `z`, in a slice long enough to be vectorised.
    fn both(z: Complex64, vector: fn(&mut [Complex64]), scalar: fn(&mut [Complex64])) -> [Complex64; 2] {
        [vector, scalar].map(|kernel| {
            let mut values = [z; 37];
            kernel(&mut values);
            assert_eq!(values[0], values[36]);
            values[0]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 4000, ..ProptestConfig::default() })]

        #[test]
        fn exp_matches_the_scalar_library(re in -690.0..700.0, im in -1e4..1e4) {
            let z = Complex64::new(re, im);
            for found in both(z, exp, |v| Exp::<false>(v).with_simd(Scalar)) {
                prop_assert!((found - z.exp()).norm() <= 6e-16 * re.exp());
            }
        }

        #[test]
        fn ln_matches_the_scalar_library(size in -300.0..300.0f64, angle in -PI..PI) {
            let z = Complex64::from_polar(size.exp(), angle);
            for found in both(z, ln, |v| Ln::<false>(v).with_simd(Scalar)) {
                prop_assert!((found.re - z.ln().re).abs() <= 3e-16 * (1.0 + size.abs()));
                prop_assert!((found.im - z.arg()).abs() <= 5e-16);
            }
        }

        #[test]
        fn small_arguments_keep_their_digits(size in -40.0..-1.0f64, angle in -PI..PI) {
            let z = Complex64::from_polar(size.exp(), angle);
            let series = (2..30).rev().fold(Complex64::ONE, |sum, k| 1.0 + sum * z / f64::from(k)) * z;
            for found in both(z, exp_m1, |v| Exp::<true>(v).with_simd(Scalar)) {
                prop_assert!((found - series).norm() <= 8e-16 * z.norm());
            }
            for found in both(series, ln_1p, |v| Ln::<true>(v).with_simd(Scalar)) {
                prop_assert!((found - z).norm() <= 1.2e-15 * z.norm());
            }
        }
    }

    #[test]
    fn a_vanishing_exponential_is_zero_and_a_nan_stays_one() {
        let mut values = [Complex64::new(f64::NEG_INFINITY, 1e300), Complex64::new(f64::NAN, 0.0)];
        exp(&mut values);
        assert_eq!(values[0], Complex64::ZERO);
        assert!(values[1].is_nan());
        ln(&mut values[1..]);
        assert!(values[1].re.is_nan());
    }
}
