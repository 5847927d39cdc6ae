//! What a formula may do with a number.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// What a Greek is the derivative in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    Spot,
    Rate,
    /// The time that has passed.
    Time,
    Dividend,
    Sigma,
}

/// A real number that is known to within a bound. An `f64` operand is taken to be exact.
pub(crate) trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// Whether it carries derivatives.
    const HAS_SLOPES: bool;

    /// A constant that is known to within `error`.
    fn within(value: f64, error: f64) -> Self;

    /// An input that moves one for one with `field`.
    fn variable(value: f64, field: Field) -> Self;

    fn value(self) -> f64;

    /// What its size cannot exceed.
    fn magnitude(self) -> f64;

    /// Zero, give or take its magnitude: what stands for a term that is left out.
    fn as_doubt(self) -> Self;

    fn exp(self) -> Self;

    fn ln(self) -> Self;

    fn sqrt(self) -> Self;

    /// The standard normal distribution function, `N`.
    fn cdf(self) -> Self;

    fn exact(value: f64) -> Self {
        Self::within(value, 0.0)
    }

    /// A constant that was rounded on its way here, as a decimal is when it is read.
    fn input(value: f64) -> Self {
        Self::within(value, f64::EPSILON * value.abs())
    }

    /// The years left until `time`, which fall as time passes.
    fn until(time: f64) -> Self {
        -Self::variable(-time, Field::Time)
    }

    /// `e^exponent` times the standard normal density here, also where either alone is out of range.
    fn scaled_density(self, exponent: Self) -> Self {
        (exponent - self * self * 0.5).exp() * Self::input(0.398_942_280_401_432_7)
    }
}

/// Below this `N` is taken from its asymptotic series. `N(-30)` is 5e-198, safely above underflow.
const FAR_TAIL: f64 = -30.0;
/// The terms of that series after the first. At -30 the next is 5e-18.
const TAIL_TERMS: u8 = 7;

/// `e^exponent (N(to) − N(from))`, for `from ≤ 0`.
pub(crate) fn scaled_mass<R: Real>(exponent: R, from: R, to: R) -> R {
    // Derived: a mass under e⁻⁴⁰ is below the rounding of an amount's other terms.
    const LOG_NEGLIGIBLE: f64 = -40.0;
    let end = to.value();
    if end < -1.0 && exponent.value() - 0.5 * end * end < LOG_NEGLIGIBLE {
        // There the density is above the distribution function, and far cheaper.
        return to.scaled_density(exponent).as_doubt();
    }
    if from.value() > FAR_TAIL {
        return exponent.exp() * (to.cdf() - from.cdf());
    }
    scaled_cdf(exponent, to) - scaled_cdf(exponent, from)
}

/// `e^exponent N(z)`, also where the first factor overflows and the second underflows.
pub(crate) fn scaled_cdf<R: Real>(exponent: R, z: R) -> R {
    if z.value() > FAR_TAIL {
        return exponent.exp() * z.cdf();
    }
    // N(z) = φ(z)/|z| · (1 − 1/z² + 1·3/z⁴ − …), with an error below the first term left out.
    let inverse_square = R::exact(1.0) / (z * z);
    let mut series = R::exact(1.0);
    for k in (1..=TAIL_TERMS).rev() {
        series = series * inverse_square * f64::from(1 - 2 * i16::from(k)) + 1.0;
    }
    z.scaled_density(exponent) / -z * (series + R::within(0.0, 1e-17))
}
