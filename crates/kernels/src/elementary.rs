//! Complex `exp` and `ln` over slices.

use std::marker::PhantomData;

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Lanes, MAX_LANES};
use crate::real;

/// Replaces each `z` by `e^z`. A real part under -700 gives zero, whatever the imaginary part.
pub fn exp(values: &mut [Complex64]) {
    Arch::new().dispatch(map::<Exp<false>>(values));
}

/// Replaces each `z` by `e^z - 1`, keeping its digits near zero.
pub fn exp_m1(values: &mut [Complex64]) {
    Arch::new().dispatch(map::<Exp<true>>(values));
}

/// Replaces each `z` by its principal logarithm, for moduli from 1e-150 to 1e150.
pub fn ln(values: &mut [Complex64]) {
    Arch::new().dispatch(map::<Ln<false>>(values));
}

/// Replaces each `z` by `ln(1 + z)`, keeping its digits near zero.
pub fn ln_1p(values: &mut [Complex64]) {
    Arch::new().dispatch(map::<Ln<true>>(values));
}

/// A complex function, on real and imaginary parts.
pub(crate) trait Function {
    fn at<S: Simd, const N: usize>(z: [Lanes<S, N>; 2]) -> [Lanes<S, N>; 2];
}

struct Exp<const LESS_ONE: bool>;

impl<const LESS_ONE: bool> Function for Exp<LESS_ONE> {
    #[inline(always)]
    fn at<S: Simd, const N: usize>([x, y]: [Lanes<S, N>; 2]) -> [Lanes<S, N>; 2] {
        let (power, rest) = real::exp_parts(x);
        let [sin, cos, cos_m1] = real::sin_cos(y);
        // `0·(x + y)` carries a NaN through.
        let power = (x + y).mul_add(0.0, power);
        let modulus = power.mul_add(rest, power);
        let (re, vanished) = if LESS_ONE {
            (power.mul_add(rest, power - 1.0).mul_add(cos, cos_m1), -1.0)
        } else {
            (modulus * cos, 0.0)
        };
        [
            x.if_below(-700.0, vanished, re),
            x.if_below(-700.0, 0.0, modulus * sin),
        ]
    }
}

struct Ln<const PLUS_ONE: bool>;

impl<const PLUS_ONE: bool> Function for Ln<PLUS_ONE> {
    #[inline(always)]
    fn at<S: Simd, const N: usize>([re, y]: [Lanes<S, N>; 2]) -> [Lanes<S, N>; 2] {
        let x = if PLUS_ONE { re + 1.0 } else { re };
        let square = x.mul_add(x, y * y);
        let mut twice = real::ln(square);
        if PLUS_ONE {
            let lost = re.mul_add(re + 2.0, y * y) - (square - 1.0);
            twice = twice
                + (square - 1.0)
                    .abs()
                    .if_below(0.5, lost * (-square + 2.0), 0.0);
        }
        [twice * 0.5, real::atan2(y, x)]
    }
}

/// Replaces each value by the function's.
pub(crate) struct Map<'a, F>(&'a mut [Complex64], PhantomData<F>);

pub(crate) fn map<F: Function>(values: &mut [Complex64]) -> Map<'_, F> {
    Map(values, PhantomData)
}

impl<F: Function> WithSimd for Map<'_, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut blocks = self.0.chunks_exact_mut(Lanes::<S, 2>::COUNT);
        for block in &mut blocks {
            Lanes::join(F::at(Lanes::<S, 2>::split(simd, block)), block);
        }
        for rest in blocks.into_remainder().chunks_mut(Lanes::<S, 1>::COUNT) {
            let mut block = [rest[0]; MAX_LANES];
            for (index, value) in block.iter_mut().enumerate().take(S::F64_LANES) {
                *value = rest[index.min(rest.len() - 1)];
            }
            Lanes::join(F::at(Lanes::<S, 1>::split(simd, &block)), &mut block);
            for (index, value) in block.into_iter().enumerate().take(S::F64_LANES).rev() {
                rest[index.min(rest.len() - 1)] = value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::prelude::*;
    use pulp::{Scalar, Scalar128b, Scalar512b};

    use super::*;

    /// The dispatched kernel on `z`, then the same at one, two and eight lanes, in a slice that leaves a remainder.
    fn at_every_width<F: Function>(
        z: Complex64,
        dispatched: fn(&mut [Complex64]),
    ) -> [Complex64; 4] {
        let kernels: [fn(&mut [Complex64]); 4] = [
            dispatched,
            |values| map::<F>(values).with_simd(Scalar),
            |values| map::<F>(values).with_simd(Scalar128b),
            |values| map::<F>(values).with_simd(Scalar512b),
        ];
        kernels.map(|kernel| {
            let mut values: [_; 19] =
                std::array::from_fn(|index| if index % 3 == 0 { z } else { Complex64::ONE });
            kernel(&mut values);
            assert!(
                values
                    .iter()
                    .enumerate()
                    .all(|(index, value)| *value == values[index % 3])
            );
            values[0]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 4000, ..ProptestConfig::default() })]

        #[test]
        fn exp_matches_the_scalar_library(re in -690.0..700.0, im in -1e4..1e4) {
            let z = Complex64::new(re, im);
            for found in at_every_width::<Exp<false>>(z, exp) {
                prop_assert!((found - z.exp()).norm() <= 6e-16 * re.exp());
            }
        }

        #[test]
        fn ln_matches_the_scalar_library(size in -300.0..300.0f64, angle in -PI..PI) {
            let z = Complex64::from_polar(size.exp(), angle);
            for found in at_every_width::<Ln<false>>(z, ln) {
                prop_assert!((found.re - z.ln().re).abs() <= 3e-16 * (1.0 + size.abs()));
                prop_assert!((found.im - z.arg()).abs() <= 5e-16);
            }
        }

        #[test]
        fn small_arguments_keep_their_digits(size in -40.0..-1.0f64, angle in -PI..PI) {
            let z = Complex64::from_polar(size.exp(), angle);
            let series = (2..30).rev().fold(Complex64::ONE, |sum, k| 1.0 + sum * z / f64::from(k)) * z;
            for found in at_every_width::<Exp<true>>(z, exp_m1) {
                prop_assert!((found - series).norm() <= 8e-16 * z.norm());
            }
            for found in at_every_width::<Ln<true>>(series, ln_1p) {
                prop_assert!((found - z).norm() <= 1.2e-15 * z.norm());
            }
        }
    }

    #[test]
    fn a_vanishing_exponential_is_zero_and_a_nan_stays_one() {
        let mut values = [
            Complex64::new(f64::NEG_INFINITY, 1e300),
            Complex64::new(f64::NAN, 0.0),
        ];
        exp(&mut values);
        assert_eq!(values[0], Complex64::ZERO);
        assert!(values[1].is_nan());
        ln(&mut values[1..]);
        assert!(values[1].re.is_nan());
    }
}
