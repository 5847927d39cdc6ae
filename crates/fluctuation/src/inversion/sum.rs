//! A sum that keeps what is needed to estimate its error.

use std::ops::{Add, AddAssign};

use num_complex::Complex64;

use crate::adapt::RunResult;
use crate::linalg::l1_norm;

/// An inverse transform in time, or anything built from some.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sum {
    pub value: Complex64,
    /// The same by two embedded rules, on the same nodes. The first has a shorter window. The
    /// second has that rule's gap from the full one turned by a right angle, so that the two gaps
    /// are the cosine and sine parts of one oscillation and cannot both vanish by luck.
    pub embedded: [Complex64; 2],
    /// The sum of its terms' sizes.
    pub abs_sum: f64,
}

impl Sum {
    /// A single term that needed no inversion.
    #[inline(always)]
    pub fn exact(value: Complex64) -> Self {
        Self {
            value,
            embedded: [value; 2],
            abs_sum: l1_norm(value),
        }
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            embedded: self.embedded.map(|value| value * factor),
            abs_sum: self.abs_sum * factor.abs(),
        }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            embedded: [0, 1].map(|rule| self.embedded[rule] * other.embedded[rule]),
            abs_sum: self.abs_sum * l1_norm(other.value) + l1_norm(self.value) * other.abs_sum,
        }
    }

    /// The real part, from an inversion that magnified its terms by `magnification`. Its terms
    /// count as being of `least_scale` or more.
    pub fn result(self, magnification: f64, least_scale: f64) -> RunResult {
        let [cosine, sine] = self.embedded.map(|embedded| self.value.re - embedded.re);
        RunResult {
            value: self.value.re,
            window_gap: (cosine * cosine + sine * sine).sqrt(),
            abs_sum: self.abs_sum,
            scale: (self.abs_sum / magnification).max(least_scale),
        }
    }
}

impl Add for Sum {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl AddAssign for Sum {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.embedded[0] += other.embedded[0];
        self.embedded[1] += other.embedded[1];
        self.abs_sum += other.abs_sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancellation_and_both_gaps_reach_the_result() {
        let inverted = Sum {
            value: 10.0.into(),
            embedded: [7.0.into(), 14.0.into()],
            abs_sum: 50.0,
        };
        let sum = inverted.times(Sum::exact(2.0.into())) + Sum::exact(20.0.into()).scaled(-1.0);
        let result = sum.result(7.0, 1.0);
        assert_eq!([result.value, result.window_gap], [0.0, 10.0]);
        assert_eq!([result.abs_sum, result.scale], [140.0, 20.0]);
        assert_eq!(sum.result(7.0, 30.0).scale, 30.0);
    }
}
