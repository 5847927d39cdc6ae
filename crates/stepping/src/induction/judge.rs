//! Whether a panel is fine enough, and the tally of the errors of those that are kept.

use super::importance::{Importance, Weights};
use crate::function::panel::Panel;
use crate::function::{Tally, legendre};
use crate::operator::Judge;

/// Last coefficients under this share of the function's size are rounding. Measured on constants.
pub(super) const NOISE: f64 = 6e-15;
/// What rounding adds to the error in one operation, as a share of the function's size.
const ROUNDING: f64 = 5e-16;
/// What it adds to a panel's position, as a share of that. Equal steps round alike, so it adds up.
/// Tuned: the panels' chances and slopes are both overstated, and this leaves a margin of about 8.
const POSITION_ROUNDING: f64 = 0.1 * f64::EPSILON;
/// The degrees of a panel's coefficients that show the error of one 2, 4 and 8 times as wide.
/// Tuned on daily barriers and Asians, for the least work.
const TELLING_DEGREES: [usize; 3] = [11, 7, 4];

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
    /// What a panel's error is multiplied by.
    pub margin: f64,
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
        self.errors + Tally::systematic(ROUNDING * self.size)
    }

    /// The error, or 0 if it is rounding. One that is not a number stays so.
    fn above_noise(&self, error: f64) -> f64 {
        if error <= NOISE * self.size {
            0.0
        } else {
            error
        }
    }

    fn is_too_much(&self, error: f64, weights: Weights) -> bool {
        let weight = if self.standard.trusts_cancellation {
            weights.estimate()
        } else {
            weights.bound
        };
        self.standard.margin * weight * error > self.standard.allowed
    }

    /// The widest panel that is likely to do here.
    fn next_width(&self, panel: &Panel, variation: f64, mut weights: Weights) -> f64 {
        if weights.bound * variation <= self.standard.allowed {
            return f64::INFINITY;
        }
        let mut width = panel.width;
        for degree in TELLING_DEGREES {
            weights = weights.doubled();
            let error = panel.coefficients[degree].abs() + panel.coefficients[degree + 1].abs();
            if self.is_too_much(self.above_noise(error), weights) {
                break;
            }
            width *= 2.0;
        }
        width
    }
}

impl Judge for PanelJudge<'_> {
    fn wants(&self, panel: &Panel) -> bool {
        panel.end > self.range[0] && panel.start <= self.range[1]
    }

    fn accepts(&mut self, panel: &mut Panel, can_split: bool) -> bool {
        let weights = self.importance.weights(panel, self.cuts);
        let truncation = self.above_noise(legendre::truncation(&panel.coefficients));
        if can_split && self.is_too_much(truncation, weights) {
            return false;
        }
        let error = self.standard.margin * truncation;
        self.errors.bound += weights.bound * error;
        self.errors.estimate += weights.estimate() * error;
        let variation = legendre::variation(&panel.coefficients);
        let misplacement = POSITION_ROUNDING * panel.middle().abs();
        self.errors.systematic += weights.likely * misplacement * variation / panel.width;
        panel.next_width = self.next_width(panel, variation, weights);
        true
    }

    fn restart(&mut self) {
        self.errors = Tally::default();
    }
}
