//! The errors that a function carries, and numbers that are read off it.

use std::ops::{Add, Mul};

/// The errors made so far, as they bear on the function's expectation from the starting points.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Tally {
    /// Each panel's error times the chance of being in it.
    pub bound: f64,
    /// The same, allowing for errors that cancel against a smooth density.
    pub estimate: f64,
    /// The errors that never cancel: the kernels', the domain's, and rounding.
    pub systematic: f64,
}

impl Tally {
    pub fn systematic(error: f64) -> Self {
        Self {
            systematic: error,
            ..Self::default()
        }
    }

    pub fn max(self, other: Self) -> Self {
        // Unlike `f64::max`, this keeps a number that is not one.
        let larger = |a: f64, b: f64| if a > b || a.is_nan() { a } else { b };
        Self {
            bound: larger(self.bound, other.bound),
            estimate: larger(self.estimate, other.estimate),
            systematic: larger(self.systematic, other.systematic),
        }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bound: self.bound + other.bound,
            estimate: self.estimate + other.estimate,
            systematic: self.systematic + other.systematic,
        }
    }
}

impl Mul<f64> for Tally {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            bound: self.bound * factor.abs(),
            estimate: self.estimate * factor.abs(),
            systematic: self.systematic * factor.abs(),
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
            error: Tally::systematic(2.0 * f64::EPSILON * value.abs()),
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

    /// The part of its error that never cancels: the kernels', the domain's, and rounding.
    pub fn systematic_error(self) -> f64 {
        self.error.systematic
    }

    /// The estimate of the panels' part. It runs far above the truth, but is no bound.
    pub fn mesh_error(self) -> f64 {
        self.error.estimate
    }

    /// The same number, with the larger of its own and the other's errors.
    #[must_use]
    pub fn as_doubtful_as(self, other: Self) -> Self {
        Self {
            error: self.error.max(other.error),
            ..self
        }
    }

    pub(crate) fn bound(self) -> f64 {
        self.error.systematic + self.error.bound
    }

    pub(crate) fn estimate(self) -> f64 {
        self.error.systematic + self.error.estimate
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
