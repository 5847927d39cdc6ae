//! What the contours must allow.

use super::tilts::{ExponentBound, TiltRange};
use crate::problem::Direction;

/// Which of two families of contours a solver takes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Style {
    /// The cheapest.
    #[default]
    Usual,
    /// Narrower ones, of the drift-dominated shape if that is at all affordable.
    Check,
}

impl Style {
    /// The share of the widest angle, and of the range of tilts, that the contours take.
    pub(super) fn share(self) -> f64 {
        match self {
            Self::Usual => 1.0,
            // Arbitrary: any share that moves every node, at a modest cost, would do.
            Self::Check => 0.71,
        }
    }
}

/// What the contours must allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Constraints {
    /// `Δ`, the years between dates.
    pub interval: Option<f64>,
    pub bound: ExponentBound,
    /// The tilts at which the integrands are no larger than the results.
    pub tilts: TiltRange,
    /// The furthest level in each direction.
    pub distances: [f64; 2],
    /// What happens after this time does not matter.
    pub horizon: f64,
    pub style: Style,
    /// The nearest level of passages that all go one way.
    pub nearest_level: Option<f64>,
}

impl Constraints {
    pub fn new(interval: Option<f64>, bound: ExponentBound, horizon: f64, style: Style) -> Self {
        Self {
            interval,
            bound,
            tilts: TiltRange::WIDEST,
            distances: [0.0; 2],
            horizon,
            style,
            nearest_level: None,
        }
    }

    /// Makes room for a factor `e^{-iξx}`.
    pub fn admit(&mut self, x: f64) {
        self.tilts.admit(x);
        let distance = &mut self.distances[Direction::of(x)];
        *distance = distance.max(x.abs());
    }
}
