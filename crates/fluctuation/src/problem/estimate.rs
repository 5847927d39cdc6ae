//! Numbers with estimates of their errors, and the errors that are allowed.

use super::shortfall::Shortfall;

/// A number, with an estimate of its error, which is infinite if nothing could be computed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The number.
    pub value: f64,
    /// An estimate of its error, with margins that are meant to keep it above the true one.
    pub error: f64,
    pub(crate) shortfall: Option<Shortfall>,
}

impl Estimate {
    pub(crate) const UNKNOWN: Self = Self::new(0.0, f64::INFINITY);

    pub(crate) const fn new(value: f64, error: f64) -> Self {
        Self {
            value,
            error,
            shortfall: None,
        }
    }

    /// Why the solver missed the tolerance that it was given, if it did.
    ///
    /// Sums and multiples keep the reason. Of two reasons, a sum keeps that of the larger error.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
    }

    pub(crate) fn short_by(self, reason: Shortfall) -> Self {
        Self {
            shortfall: Some(reason),
            ..self
        }
    }

    /// The reason that a result made of both inherits.
    pub(crate) fn joint_shortfall(self, other: Self) -> Option<Shortfall> {
        if self.error >= other.error {
            self.shortfall.or(other.shortfall)
        } else {
            other.shortfall.or(self.shortfall)
        }
    }

    /// A number that is exact but for its rounding.
    pub fn rounded(value: f64) -> Self {
        Self::new(value, 2.0 * f64::EPSILON * value.abs())
    }

    /// The limit at 0 of a smooth function, from its values at 1, 2, 3 and 4 small steps.
    /// The gap between the cubic's limit and the parabola's counts as error.
    pub(crate) fn extrapolated([a, b, c, d]: [Self; 4]) -> Self {
        let limit = (a + c) * 4.0 - b * 6.0 - d;
        let third_difference = a.value - d.value - 3.0 * (b.value - c.value);
        limit.widened(third_difference.abs())
    }

    /// The same with `more` added to its error.
    pub(crate) fn widened(self, more: f64) -> Self {
        Self {
            error: self.error + more,
            ..self
        }
    }
}

impl std::ops::Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        Self {
            value,
            error: self.error + other.error + 0.5 * f64::EPSILON * value.abs(),
            shortfall: self.joint_shortfall(other),
        }
    }
}

impl std::ops::Sub for Estimate {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self {
            value: -other.value,
            ..other
        }
    }
}

impl std::ops::Mul<f64> for Estimate {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let value = self.value * factor;
        let error = if factor == 0.0 {
            0.0
        } else {
            self.error * factor.abs()
        };
        Self {
            value,
            error: error + 2.0 * f64::EPSILON * value.abs(),
            shortfall: self.shortfall,
        }
    }
}

/// The error allowed in one result: the larger of an absolute and a relative one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerance {
    absolute: f64,
    relative: f64,
}

impl Tolerance {
    /// An error of `absolute`, or of `relative` times the result if that is more.
    pub fn new(absolute: f64, relative: f64) -> Self {
        Self { absolute, relative }
    }

    /// A tolerance that meets both.
    pub fn strictest(self, other: Self) -> Self {
        Self {
            absolute: self.absolute.min(other.absolute),
            relative: self.relative.min(other.relative),
        }
    }

    pub(crate) fn allows(self, value: f64) -> f64 {
        self.absolute.max(self.relative * value.abs())
    }

    /// The error allowed, relative to terms of this `size`.
    pub(crate) fn relative_to(self, size: f64) -> f64 {
        self.allows(size) / size
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn extrapolation_is_exact_for_a_cubic_and_owns_up_to_its_cubic_term() {
        let cubic = |h: f64| Estimate::new(2.0 - h + 3.0 * h * h + 0.5 * h * h * h, 0.0);
        let limit = Estimate::extrapolated([1.0, 2.0, 3.0, 4.0].map(cubic));
        assert_near(limit.value, 2.0, 1e-13);
        assert_near(limit.error, 6.0 * 0.5, 1e-12);
    }

    #[test]
    fn errors_add_and_the_larger_one_gives_the_reason() {
        let small = Estimate::new(1.0, 1e-9).short_by(Shortfall::Rounding);
        let large = Estimate::new(3.0, 1e-3).short_by(Shortfall::OverBudget);
        assert_near((small - large * -2.0).error, 2e-3 + 1e-9, 1e-14);
        assert_eq!((small - large).shortfall(), Some(Shortfall::OverBudget));
        assert_eq!((small * 1e7 + large).shortfall(), Some(Shortfall::Rounding));
        assert_eq!(
            (Estimate::new(1.0, 1.0) + small).shortfall(),
            Some(Shortfall::Rounding)
        );
    }
}
