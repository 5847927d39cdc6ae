//! The standard normal distribution function and density over slices.

use num_complex::Complex64;
use pulp::{Arch, Simd};

use crate::elementary::{Function, map};
use crate::lanes::Lanes;
use crate::real;

/// Past this many deviations the density, 1e-282, counts as 0. Its multiples are then never subnormal.
const FURTHEST: f64 = 36.0;
/// Mills' ratio `N(−x)/φ(x)`, times `x + PIVOT`, is nearly a polynomial in `(x − PIVOT)/(x + PIVOT)`
/// (Shepherd and Laframboise, 1981).
const PIVOT: f64 = 5.0;
/// That polynomial, from the constant up: a Chebyshev fit for `x` from 0 to 38, good to 4e-17.
const MILLS_SERIES: [f64; 22] = [
    1.928_081_047_153_157_8,
    -1.667_866_595_188_959_7,
    1.241_547_061_573_862,
    -0.785_911_075_546_579_4,
    0.413_644_715_732_91,
    -0.173_254_734_085_836_03,
    0.052_125_502_408_059_195,
    -0.007_503_282_843_587_876,
    -0.001_999_961_937_468_363_5,
    0.001_365_859_378_336_435_6,
    -1.488_332_175_119_447_2e-4,
    -1.247_368_889_925_284_8e-4,
    4.181_484_099_068_631e-5,
    9.979_116_948_062_766e-6,
    -6.944_281_280_326_592e-6,
    -8.456_335_458_227_068e-7,
    1.089_269_139_593_081e-6,
    1.094_363_435_905_363_6e-7,
    -1.674_580_189_447_066_7e-7,
    -2.659_205_968_199_961_2e-8,
    1.926_880_981_180_273_7e-8,
    5.623_081_020_184_143e-9,
];
const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;

/// Replaces each `x` by the pair `N(x) + iφ(x)`: the normal distribution function and its density.
/// Imaginary parts are ignored. Both keep their relative accuracy in the lower tail, down to -36.
pub fn normal(values: &mut [Complex64]) {
    Arch::new().dispatch(map::<Normal>(values));
}

struct Normal;

impl Function for Normal {
    #[inline(always)]
    fn at<S: Simd, const N: usize>([x, _]: [Lanes<S, N>; 2]) -> [Lanes<S, N>; 2] {
        let size = x.abs().min(FURTHEST);
        let (power, rest) = real::exp_parts(size * size * -0.5);
        let density = size.if_below(FURTHEST, power.mul_add(rest, power) * DENSITY_AT_ZERO, 0.0);
        // `0·x` carries a NaN through.
        let density = x.mul_add(0.0, density);
        let inverse = x.splat(1.0) / (size + PIVOT);
        let tail = real::polynomial((size - PIVOT) * inverse, &MILLS_SERIES) * inverse * density;
        [x.if_below(0.0, tail, x.splat(1.0) - tail), density]
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_1_SQRT_2;

    use pulp::{Scalar, Scalar128b, Scalar512b, WithSimd};

    use super::*;

    #[test]
    fn it_matches_the_scalar_library_at_every_width() {
        let kernels: [fn(&mut [Complex64]); 4] = [
            normal,
            |values| map::<Normal>(values).with_simd(Scalar),
            |values| map::<Normal>(values).with_simd(Scalar128b),
            |values| map::<Normal>(values).with_simd(Scalar512b),
        ];
        let points = || (-3590..=900).map(|step| f64::from(step) * 0.01);
        for kernel in kernels {
            let mut values: Vec<_> = points().map(Complex64::from).collect();
            kernel(&mut values);
            for (x, found) in points().zip(values) {
                // Rounding the argument alone costs x² roundings, in either method.
                let allowed = (8.0 + 2.0 * x * x) * f64::EPSILON;
                let density = DENSITY_AT_ZERO * (-0.5 * x * x).exp();
                let expected = 0.5 * libm::erfc(-x * FRAC_1_SQRT_2);
                assert!((found.re / expected - 1.0).abs() <= allowed, "at {x}");
                assert!((found.im / density - 1.0).abs() <= allowed, "at {x}");
            }
        }
    }

    #[test]
    fn the_far_tails_are_exact_and_a_nan_stays_one() {
        let mut values = [-1e300, 40.0, f64::NAN].map(Complex64::from);
        normal(&mut values);
        assert_eq!(values[..2], [Complex64::ZERO, Complex64::ONE]);
        assert!(values[2].re.is_nan() && values[2].im.is_nan());
    }
}
