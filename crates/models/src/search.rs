//! The coordinates in which calibration searches for a model.
//!
//! They are scaled by the quotes, so that one set of bounds and starts serves a week and two years
//! alike. The bounds are tuned, on index chains and on each model's own prices: the outer ones are
//! where prices stop changing, and the preferred ones hold the laws that are quick to price.

use num_complex::Complex64;

use crate::{Model, ModelError};

/// The sizes that the quotes set.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// The volatility at the money.
    pub vol: f64,
    /// One over the usual maturity: the intensity that gives one jump by expiry.
    pub rate: f64,
    /// The size of a usual move in the log price by expiry.
    pub width: f64,
}

/// The tails' decays below and above, times the width, from which pure-jump models start: an
/// index's skew, a steeper one, a level smile and a skew upwards.
pub(crate) const SKEWS: [(f64, f64); 4] = [(0.5, 2.5), (0.1, 1.0), (3.0, 3.0), (2.5, 0.7)];

impl Scale {
    pub fn new(vol: f64, maturity: f64) -> Self {
        Self {
            vol,
            rate: 1.0 / maturity,
            width: (vol * maturity.sqrt()).clamp(1e-3, 0.5),
        }
    }

    /// The volatility of a Brownian part that stands beside jumps.
    pub fn diffusion_axis(self) -> Axis {
        let vol = self.vol;
        Axis::positive("sigma", (0.005 * vol, 5.0 * vol)).preferring((0.1 * vol, 5.0 * vol))
    }

    /// A count of jumps a year.
    pub fn intensity_axis(self, name: &str) -> Axis {
        let rate = self.rate;
        Axis::positive(name, (1e-5 * rate, 200.0 * rate)).preferring((1e-4 * rate, 20.0 * rate))
    }

    /// The activity of pure jumps, as a volatility: see [`Scale::activity`].
    pub fn level_axis(self, name: &str) -> Axis {
        Axis::positive(name, (0.05 * self.vol, 20.0 * self.vol))
    }

    /// The same for the jumps in one direction, which may all but vanish.
    pub fn side_level_axis(self, name: &str) -> Axis {
        let vol = self.vol;
        Axis::positive(name, (0.005 * vol, 20.0 * vol)).preferring((0.05 * vol, 20.0 * vol))
    }

    /// A tail's exponential decay. For the right tail it is the decay less 1, which keeps the
    /// asset's mean finite.
    pub fn decay_axis(self, name: &str) -> Axis {
        Axis::positive(name, (0.005, 1000.0 / self.width)).preferring((0.5, 30.0 / self.width))
    }

    /// The starts of a model whose coordinates are a level and the decays below and above.
    pub fn skewed_starts(self) -> Vec<Vec<f64>> {
        let start = |(down, up)| vec![self.vol, down / self.width, up / self.width];
        SKEWS.map(start).to_vec()
    }

    /// The multiple of `unit`'s exponent that decays, at the quotes' own frequency, as that of a
    /// Gaussian with volatility `level` does. Moving a tail then leaves the money nearly alone.
    pub fn activity(self, level: f64, unit: &Model) -> f64 {
        let frequency = 1.0 / self.width;
        let decay = -unit.exponent(Complex64::from(frequency)).re;
        0.5 * (level * frequency).powi(2) / decay
    }

    /// The model of that level, where the exponent is linear in the argument of `of_activity`.
    pub fn at_level(
        self,
        level: f64,
        of_activity: impl Fn(f64) -> Result<Model, ModelError>,
    ) -> Result<Model, ModelError> {
        of_activity(self.activity(level, &of_activity(1.0)?))
    }
}

/// The fine structure Y of tempered stable jumps. At 2 they become a Brownian motion.
pub(crate) fn fine_structure_axis(name: &str) -> Axis {
    Axis::signed(name, 0.5, (0.0, 1.98)).preferring((0.0, 1.8))
}

/// One coordinate of a [`SearchBox`](crate::SearchBox).
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    name: String,
    unit: f64,
    bounds: (f64, f64),
    preferred: (f64, f64),
}

impl Axis {
    /// A coordinate above 0, searched by its logarithm.
    pub(crate) fn positive(name: &str, bounds: (f64, f64)) -> Self {
        Self::signed(name, bounds.0, bounds)
    }

    pub(crate) fn signed(name: &str, unit: f64, bounds: (f64, f64)) -> Self {
        Self {
            name: name.to_owned(),
            unit,
            bounds,
            preferred: bounds,
        }
    }

    pub(crate) fn preferring(self, preferred: (f64, f64)) -> Self {
        Self { preferred, ..self }
    }

    /// The same coordinate, as part of the term `owner` of a sum.
    pub(crate) fn of_term(self, owner: &str) -> Self {
        let name = format!("in {owner}, {}", self.name);
        Self { name, ..self }
    }

    /// What a warning calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A search's steps should be absolute below this size, and relative above it.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// The lowest and highest value.
    pub fn bounds(&self) -> (f64, f64) {
        self.bounds
    }

    /// The bounds to keep within, unless leaving them clearly improves the fit.
    pub fn preferred(&self) -> (f64, f64) {
        self.preferred
    }
}
