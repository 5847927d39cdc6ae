//! Running error analysis (Wilkinson): each operation passes on its operands' errors, and adds its
//! own rounding.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::real::{Field, Real};

/// The most that one rounding changes a number by, relative to it.
const ROUNDING: f64 = 0.5 * f64::EPSILON;
/// Allowed for the library's `exp` and `ln`, which are good to one unit in the last place.
const ELEMENTARY: f64 = 2.0 * ROUNDING;
/// Allowed for its `erfc`, which multiplies two exponentials and a rational function.
const ERFC: f64 = 8.0 * ROUNDING;

/// A number, with a bound on its error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Estimate {
    /// The number.
    pub fn value(self) -> f64 {
        self.value
    }

    /// What its true error does not exceed.
    pub fn error(self) -> f64 {
        self.error
    }

    pub(crate) fn is_finite(self) -> bool {
        (self.value + self.error).is_finite()
    }

    /// A result that inherits an error, and is then rounded.
    fn rounded(value: f64, inherited: f64) -> Self {
        Self::within(value, inherited + ROUNDING * value.abs())
    }
}

impl Neg for Estimate {
    type Output = Self;

    fn neg(self) -> Self {
        Self::within(-self.value, self.error)
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::rounded(self.value + other.value, self.error + other.error)
    }
}

impl Sub for Estimate {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Estimate {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let inherited = self.magnitude() * other.error + other.value.abs() * self.error;
        Self::rounded(self.value * other.value, inherited)
    }
}

impl Div for Estimate {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        let least_divisor = (other.value.abs() - other.error).max(0.0);
        let inherited = (self.error + value.abs() * other.error) / least_divisor;
        Self::rounded(value, inherited)
    }
}

impl Add<f64> for Estimate {
    type Output = Self;

    fn add(self, term: f64) -> Self {
        Self::rounded(self.value + term, self.error)
    }
}

impl Mul<f64> for Estimate {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::rounded(self.value * factor, self.error * factor.abs())
    }
}

impl Real for Estimate {
    const HAS_SLOPES: bool = false;

    fn within(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    fn variable(value: f64, _: Field) -> Self {
        Self::input(value)
    }

    fn value(self) -> f64 {
        self.value
    }

    fn magnitude(self) -> f64 {
        self.value.abs() + self.error
    }

    fn as_doubt(self) -> Self {
        Self::within(0.0, self.magnitude())
    }

    fn exp(self) -> Self {
        let value = self.value.exp();
        let error = if self.error < 1.0 {
            // For δ below 1, e^δ − 1 is below δ + δ².
            value * (self.error * (1.0 + self.error) + ELEMENTARY)
        } else {
            (self.value + self.error).exp()
        };
        // An underflow is an error too.
        Self::within(value, error + f64::MIN_POSITIVE)
    }

    fn ln(self) -> Self {
        let value = self.value.ln();
        let inherited = self.error / (self.value - self.error).max(0.0);
        Self::within(value, inherited + ELEMENTARY * value.abs())
    }

    fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        let least = (self.value - self.error).max(0.0).sqrt();
        // The second bound holds at 0 too, where the first is infinite.
        let inherited = (self.error / (value + least)).min(self.error.sqrt());
        Self::rounded(value, inherited)
    }

    fn cdf(self) -> Self {
        let argument = self * Self::input(-FRAC_1_SQRT_2);
        let value = 0.5 * libm::erfc(argument.value);
        // The slope of erfc/2 is at most 1/√π, and greatest nearest to 0.
        let nearest = (argument.value.abs() - argument.error).max(0.0);
        let steepest = 0.5642 * (-nearest * nearest).exp();
        Self::within(value, steepest * argument.error + ERFC * value)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::arithmetic::real::scaled_cdf;

    fn mixed(x: Estimate, y: Estimate) -> Estimate {
        ((x / y).ln() * 3.0 - y.sqrt()).cdf() * (x - y).exp() + x * y
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_bound_holds_wherever_the_inputs_truly_lie(
            x in 0.5..3.0, y in 0.5..3.0, error in 0.0..0.2, dx in -1.0..1.0, dy in -1.0..1.0,
        ) {
            let bounded = mixed(Estimate::within(x, error), Estimate::within(y, error));
            let moved = mixed(Estimate::exact(x + dx * error), Estimate::exact(y + dy * error));
            prop_assert!((bounded.value - moved.value).abs() <= bounded.error + moved.error);
        }
    }

    #[test]
    fn cancellation_shows_in_the_bound() {
        let lost = (Estimate::input(1e-17) + 1.0 + -1.0) / Estimate::input(1e-17);
        assert!(lost.value == 0.0 && lost.error >= 1.0);
    }

    #[test]
    fn the_far_tail_joins_the_near_one() {
        let (exponent, z) = (Estimate::exact(460.0), Estimate::exact(-30.5));
        let (series, direct) = (scaled_cdf(exponent, z), exponent.exp() * z.cdf());
        assert!((series.value - direct.value).abs() <= series.error + direct.error);
        assert!(series.error < 1e-12 * series.value);
    }
}
