//! Real exponentials, logarithms and angles in every lane at once, without branches.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, SQRT_2};

use pulp::Simd;

use crate::lanes::Lanes;

/// Adding this rounds to an integer, which is left in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// π/2 in three parts; the first two have 33 bits, so their small multiples are exact.
const QUARTER_TURN: [f64; 3] = [
    1.570_796_326_734_125_6,
    6.077_100_506_303_966e-11,
    2.022_266_248_795_950_6e-21,
];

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
const WIDE_COS_SERIES: [f64; 10] = factorial_series(2, 2, -1.0);
const ODD_SERIES: [f64; 10] = odd_series();

const SIGN_BIT: f64 = -0.0;

/// Horner's rule on the even and odd terms apart, which halves the chain of dependencies.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const N: usize, const TERMS: usize>(
    x: Lanes<S, N>,
    terms: &[f64; TERMS],
) -> Lanes<S, N> {
    let square = x * x;
    let (mut even, mut odd) = (x.splat(terms[TERMS - 2]), x.splat(terms[TERMS - 1]));
    for k in (0..TERMS / 2 - 1).rev() {
        even = even.mul_add(square, terms[2 * k]);
        odd = odd.mul_add(square, terms[2 * k + 1]);
    }
    odd.mul_add(x, even)
}

/// `(2ᵏ, r)` with `e^x = 2ᵏ (1 + r)`, for `x` cut to the range from -701 to 709. It may lose a NaN.
#[inline(always)]
pub(crate) fn exp_parts<S: Simd, const N: usize>(x: Lanes<S, N>) -> (Lanes<S, N>, Lanes<S, N>) {
    let x = x.max(-701.0).min(709.0);
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let k = shifted - ROUNDER;
    let r = k.mul_add(-LN_2_LOW, k.mul_add(-LN_2_HIGH, x));
    (
        shifted.map_bits(|bits| bits.wrapping_add(1023) << 52),
        (r * r).mul_add(polynomial(r, &EXP_SERIES), r),
    )
}

/// `[sin x, cos x, cos x - 1]`. It may lose a NaN.
#[inline(always)]
pub(crate) fn sin_cos<S: Simd, const N: usize>(x: Lanes<S, N>) -> [Lanes<S, N>; 3] {
    let quadrant = x.mul_add(FRAC_2_PI, ROUNDER);
    let k = quadrant - ROUNDER;
    let r = k.mul_add(
        -QUARTER_TURN[2],
        k.mul_add(-QUARTER_TURN[1], k.mul_add(-QUARTER_TURN[0], x)),
    );
    // An angle too large to reduce has lost its digits already; keep the modulus bounded.
    let r = r.max(-0.8).min(0.8);
    let square = r * r;
    let sin = (-r * square).mul_add(polynomial(square, &SIN_SERIES), r);
    let cos_m1 = -square * polynomial(square, &COS_SERIES);
    let swap = (sin ^ (cos_m1 + 1.0)) & quadrant.map_bits(|bits| (bits & 1).wrapping_neg());
    let sin = sin ^ swap ^ quadrant.map_bits(|bits| (bits & 2) << 62);
    let cos = (cos_m1 + 1.0) ^ swap ^ quadrant.map_bits(|bits| (bits.wrapping_add(1) & 2) << 62);
    [sin, cos, k.abs().if_below(0.5, cos_m1, cos - 1.0)]
}

/// The cosine alone, to an absolute error of a rounding or two. It may lose a NaN.
#[inline(always)]
pub(crate) fn cos<S: Simd, const N: usize>(x: Lanes<S, N>) -> Lanes<S, N> {
    let half_turns = x.mul_add(FRAC_1_PI, ROUNDER);
    let k = half_turns - ROUNDER;
    let r = k.mul_add(-2.0 * QUARTER_TURN[1], k.mul_add(-2.0 * QUARTER_TURN[0], x));
    // An angle too large to reduce has lost its digits already; keep the result bounded.
    let square = (r * r).min(2.5);
    (-square).mul_add(polynomial(square, &WIDE_COS_SERIES), 1.0)
        ^ half_turns.map_bits(|bits| bits << 63)
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub(crate) fn ln<S: Simd, const N: usize>(x: Lanes<S, N>) -> Lanes<S, N> {
    // Split as 2ᵏ·m with m within a factor √2 of 1.
    let biased = |bits: u64| bits.wrapping_add(1f64.to_bits() - (0.5 * SQRT_2).to_bits()) >> 52;
    let m = x.map_bits(|bits| bits.wrapping_sub(biased(bits).wrapping_sub(1023) << 52));
    let k = x.map_bits(|bits| ROUNDER.to_bits() | biased(bits)) - (ROUNDER + 1023.0);
    let t = (m - 1.0) / (m + 1.0);
    let atanh = (t * t * t).mul_add(polynomial(t * t, &ODD_SERIES), t);
    // `0·x` carries a NaN or an infinity through, as a NaN.
    x.mul_add(
        0.0,
        k.mul_add(LN_2_HIGH, k.mul_add(LN_2_LOW, atanh + atanh)),
    )
}

#[inline(always)]
pub(crate) fn atan2<S: Simd, const N: usize>(y: Lanes<S, N>, x: Lanes<S, N>) -> Lanes<S, N> {
    let (small, large) = (x.abs().min(y.abs()), x.abs().max(y.abs()));
    // Turn by the nearest of 0, π/8 and π/4, which leaves an angle under π/16.
    let (first, second) = (large * 0.1989, large * 0.6682);
    let tangent = second.if_below(small, 1.0, first.if_below(small, SQRT_2 - 1.0, 0.0));
    let base = second.if_below(
        small,
        FRAC_PI_4,
        first.if_below(small, 0.5 * FRAC_PI_4, 0.0),
    );
    let t = (-tangent).mul_add(large, small) / tangent.mul_add(small, large);
    let angle = base + (-(t * t) * t).mul_add(polynomial(-(t * t), &ODD_SERIES), t);
    let angle = x.abs().if_below(y.abs(), x.splat(FRAC_PI_2) - angle, angle);
    x.if_below(0.0, x.splat(PI) - angle, angle) ^ (y & SIGN_BIT)
}
