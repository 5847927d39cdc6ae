//! Distribution functions and densities, with atoms kept apart so that nothing ripples.

mod atoms;
mod first_passage;
mod kink;
mod levels;

use crate::clock::End;
use crate::{Estimate, Extreme, FluctuationError};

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
    fn new(at: f64, cdf: Estimate, density: Estimate) -> Self {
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

fn require_law(extreme: &Extreme) -> Result<(), FluctuationError> {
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

fn probability(estimate: Estimate) -> Estimate {
    Estimate {
        value: estimate.value.clamp(0.0, 1.0),
        error: estimate.error.min(1.0),
        ..estimate
    }
}

/// How many points are chosen when none are given.
const DEFAULT_POINTS: u32 = 200;
