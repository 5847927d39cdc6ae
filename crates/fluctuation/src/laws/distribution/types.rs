//! A distribution as it is returned.

use crate::error::FluctuationError;
use crate::laws::extremes::Extreme;
use crate::problem::{End, Estimate, Tolerance};

/// How many points are chosen when none are given: enough for a smooth plot.
pub(super) const DEFAULT_POINTS: u32 = 200;
/// Tuned (cost): a density may err this many times as much as a probability.
pub(super) const DENSITY_SLACK: f64 = 100.0;

/// A law at some points, and its atoms.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Distribution {
    /// The law at each point, in the order asked.
    pub points: Vec<Point>,
    /// The values that have a probability of their own, in rising order.
    pub atoms: Vec<Atom>,
}

/// A law at one level or time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The level or time.
    pub at: f64,
    /// The probability of a value at or below it, atoms included.
    pub cdf: Estimate,
    /// The density of the rest of the law.
    pub density: Estimate,
}

/// A value that has a probability of its own.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Atom {
    /// The level or time.
    pub at: f64,
    /// Its probability.
    pub mass: Estimate,
}

impl Atom {
    /// An atom of that mass, at that level or time.
    pub fn new(at: f64, mass: Estimate) -> Self {
        Self { at, mass }
    }
}

impl Point {
    pub(super) fn new(at: f64, cdf: Estimate, density: Estimate) -> Self {
        Self {
            at,
            cdf: probability(cdf),
            density: Estimate {
                value: density.value.max(0.0),
                ..density
            },
        }
    }
}

/// Refuses a killed clock that is no random time.
pub(super) fn require_law(extreme: &Extreme) -> Result<(), FluctuationError> {
    if let End::Killed { rate } = extreme.clock.end {
        FluctuationError::require(
            "rate",
            rate,
            rate > 0.0,
            "above 0 for the time of killing to have a law",
        )?;
    }
    Ok(())
}

/// The estimate, kept from 0 to 1.
pub(super) fn probability(estimate: Estimate) -> Estimate {
    Estimate {
        value: estimate.value.clamp(0.0, 1.0),
        error: estimate.error.min(1.0),
        ..estimate
    }
}

/// The error allowed in a density, if that in a probability is `tolerance`.
pub(super) fn density_tolerance(tolerance: f64) -> Tolerance {
    Tolerance::new(DENSITY_SLACK * tolerance, DENSITY_SLACK * tolerance)
}
