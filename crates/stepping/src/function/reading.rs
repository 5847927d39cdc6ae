//! The errors that a function carries, and numbers that are read off it.

use std::ops::{Add, Mul};

/// The errors made so far, as they bear on the function's expectation from the starting points.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Tally {
    /// Each panel's error times the chance of being in it.
    pub bound: f64,
    /// The same, allowing for errors that cancel against a smooth density.
    pub estimate: f64,
}

impl Tally {
    /// An error that does not cancel.
    pub fn whole(error: f64) -> Self {
        Self {
            bound: error,
            estimate: error,
        }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            bound: self.bound.max(other.bound),
            estimate: self.estimate.max(other.estimate),
        }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bound: self.bound + other.bound,
            estimate: self.estimate + other.estimate,
        }
    }
}

impl Mul<f64> for Tally {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            bound: self.bound * factor.abs(),
            estimate: self.estimate * factor.abs(),
        }
    }
}

/// A number from one run, with the error that the run's mesh and kernels made in it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    pub(crate) value: f64,
    pub(crate) error: Tally,
}

impl Reading {
    /// A number that is right but for its rounding.
    pub fn exact(value: f64) -> Self {
        Self {
            value,
            error: Tally::whole(2.0 * f64::EPSILON * value.abs()),
        }
    }

    /// The number.
    pub fn value(self) -> f64 {
        self.value
    }

    /// Another number with the same error.
    #[must_use]
    pub fn with_value(self, value: f64) -> Self {
        Self { value, ..self }
    }

    /// The run's own estimate of its error, which a second run should confirm.
    pub fn estimated_error(self) -> f64 {
        self.error.estimate
    }
}

impl Add for Reading {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            error: self.error + other.error,
        }
    }
}

impl Mul<f64> for Reading {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            error: self.error * factor,
        }
    }
}
