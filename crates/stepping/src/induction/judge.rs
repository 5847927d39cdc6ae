//! Whether a panel is fine enough, and the tally of the errors of those that are kept.

use super::importance::Importance;
use crate::function::panel::{Panel, octave};
use crate::function::{Tally, legendre};
use crate::operator::Judge;

/// Last coefficients under this share of the function's size are rounding. Measured on constants.
pub(super) const NOISE: f64 = 6e-15;
/// What rounding adds to the error in one operation, as a share of the function's size.
const ROUNDING: f64 = 5e-16;
/// Doubling a panel multiplies its weighted error by about 2 to this power.
const ORDER: i32 = 18;

/// Which part of a step's result is wanted, and where it will then be cut.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interest {
    pub(super) range: [f64; 2],
    /// Ranges in which a cut may fall; one that is not used lies at infinity.
    pub(super) cuts: [[f64; 2]; 2],
}

impl Interest {
    /// All of it, with no cut.
    pub fn everywhere() -> Self {
        Self::between(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Only the part from `low` to `high`, which is cut at both. Either may be infinite.
    pub fn between(low: f64, high: f64) -> Self {
        Self {
            range: [low, high],
            cuts: [[low; 2], [high; 2]],
        }
    }

    /// The same part, to be cut at these two places instead.
    #[must_use]
    pub fn cut_at(self, first: f64, second: f64) -> Self {
        Self {
            cuts: [[first; 2], [second; 2]],
            ..self
        }
    }
}

/// What every panel of a run is held to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Standard {
    /// The weighted error allowed on one panel.
    pub allowed: f64,
    pub trusts_cancellation: bool,
}

pub(super) struct PanelJudge<'a> {
    importance: &'a Importance<'a>,
    standard: Standard,
    range: [f64; 2],
    cuts: &'a [[f64; 2]],
    size: f64,
    errors: Tally,
}

impl<'a> PanelJudge<'a> {
    /// A judge for the panels within `range` of a function of about this `size`.
    pub fn new(
        importance: &'a Importance<'a>,
        standard: Standard,
        range: [f64; 2],
        cuts: &'a [[f64; 2]],
        size: f64,
    ) -> Self {
        Self {
            importance,
            standard,
            range,
            cuts,
            size,
            errors: Tally::default(),
        }
    }

    /// The errors of the panels kept, with rounding.
    pub fn errors(&self) -> Tally {
        self.errors + Tally::whole(ROUNDING * self.size)
    }
}

impl Judge for PanelJudge<'_> {
    fn wants(&self, panel: &Panel) -> bool {
        panel.end > self.range[0] && panel.start <= self.range[1]
    }

    fn accepts(&mut self, panel: &mut Panel, can_split: bool) -> bool {
        let weights = self.importance.weights(panel, self.cuts);
        let weight = if self.standard.trusts_cancellation {
            weights.estimate
        } else {
            weights.bound
        };
        let allowed = self.standard.allowed;
        let noise = NOISE * self.size;
        let truncation = legendre::truncation(&panel.coefficients);
        // Written so that a number that is not one is counted.
        let counted = if truncation <= noise { 0.0 } else { truncation };
        if weight * counted > allowed && can_split {
            return false;
        }
        self.errors.bound += weights.bound * counted;
        self.errors.estimate += weights.estimate * counted;

        let is_flat = weights.bound * legendre::variation(&panel.coefficients) <= allowed;
        panel.next_width = if is_flat {
            f64::INFINITY
        } else {
            let room = allowed / (weight * truncation.max(noise));
            let least_doublings = i32::from(counted == 0.0 && is_amply_resolved(panel, noise));
            panel.width * 2f64.powi((octave(room) / ORDER).max(least_doublings))
        };
        true
    }

    fn restart(&mut self) {
        self.errors = Tally::default();
    }
}

/// Whether the coefficients fall to rounding so early that a panel twice as wide should do.
fn is_amply_resolved(panel: &Panel, noise: f64) -> bool {
    // Derived: the terms of a panel twice as wide fall by about 0.7 as many digits a degree.
    const DEGREE: usize = 11;
    panel.coefficients[DEGREE].abs() + panel.coefficients[DEGREE + 1].abs() <= 2.0 * noise
}
