//! The settings of one run, from which every step and cut-off follows.

/// Tuned (errors): a run aims at `e^{-3}`, a twentieth, of the error of the run that checks it. So
/// their gap is nearly all the coarser one's error.
pub(super) const REFINEMENT: f64 = 3.0;
/// Derived: `e^{-40}` is under the machine's precision.
pub(super) const MAX_LOG_ACCURACY: f64 = 40.0;
/// Derived: the time nodes must lie to the right of the ceiling on `Re ψ`, which in these units is
/// 2.
pub(super) const LEAST_DAMPING: f64 = 3.0;
/// Periods, over the time, for a stretched inversion's subsampled nodes. Successive runs take the
/// first two in turn and a coarser check the third, so that what aliases into one run shows in the
/// gap. The first is the least that `Bromwich::thinned` allows; the others need only differ.
pub(super) const SUBSAMPLING_PERIODS: [f64; 3] = [1.5, 1.63, 1.78];

/// Limits on the relative tolerance that the first run aims at.
const TOLERANCES: (f64, f64) = (1e-14, 1e-3);
/// Tuned (cost): the first run aims at `e^{-2}` of the tolerance.
const FIRST_MARGIN: f64 = 2.0;
/// Tuned (cost): the share of the terms' size that rounding is allowed, before the time inversion
/// magnifies it. It sets the first damping.
const ROUNDING_ROOM: f64 = 2.5e-14;
/// Tuned (cost): a variation brings a factor of the time, which lets more through the window.
const VARIATION_MARGIN: f64 = 2.0;
/// Tuned (cost): an unaffordable first run is tried again at this share of its log accuracy, while
/// that is above the least.
const CHEAPENING: f64 = 0.8;
const LEAST_LOG_ACCURACY: f64 = 7.0;

/// The settings of one run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Resolution {
    /// `L`: the contours' steps and cut-offs aim at a relative error of `e^{-L}`.
    pub log_accuracy: f64,
    /// The same for the time inversion.
    pub time_log_accuracy: f64,
    /// `c`: the time nodes lie on `Re s = c/T`, which multiplies rounding errors by `e^c`.
    pub damping: f64,
    /// How many times the usual band of frequencies the time nodes cover.
    pub stretch: f64,
    /// The period for a stretched inversion's far nodes, if they may be subsampled.
    pub subsampling: Option<f64>,
    /// Whether this follows a refinement that found no need to stretch.
    pub(super) kept_stretch: bool,
    /// Whether the damping is above the usual, because a pilot found the terms to be small.
    pub(super) is_damped_for_small_terms: bool,
    /// Whether only the first time node is taken, to measure the size of the terms.
    pub is_pilot: bool,
    /// The run is not started if it would cost more.
    pub allowance: f64,
}

impl Resolution {
    /// The first run's, for a tolerance relative to the terms' size. It has no limit on its cost.
    pub fn first(tolerance: f64) -> Self {
        let tolerance = tolerance.clamp(TOLERANCES.0, TOLERANCES.1);
        let log_accuracy = FIRST_MARGIN - tolerance.ln();
        Self {
            log_accuracy,
            time_log_accuracy: log_accuracy,
            damping: (tolerance / ROUNDING_ROOM).ln().max(LEAST_DAMPING),
            stretch: 1.0,
            subsampling: Some(SUBSAMPLING_PERIODS[0]),
            kept_stretch: false,
            is_damped_for_small_terms: false,
            is_pilot: false,
            allowance: f64::INFINITY,
        }
    }

    pub fn without_subsampling(self) -> Self {
        Self {
            subsampling: None,
            ..self
        }
    }

    pub fn allowing(self, allowance: f64) -> Self {
        Self { allowance, ..self }
    }

    /// With a time inversion as fine as the next run's would be, so that defect correction, which
    /// refines only the contours, can take that run's place.
    pub fn ahead_in_time(self, has_variations: bool) -> Self {
        let margin = if has_variations {
            VARIATION_MARGIN
        } else {
            0.0
        };
        Self {
            time_log_accuracy: self.log_accuracy + REFINEMENT + margin,
            ..self
        }
    }

    pub(super) fn is_ahead_in_time(&self) -> bool {
        self.time_log_accuracy > self.log_accuracy
    }

    /// With finer contours, and the same time inversion.
    pub(super) fn with_finer_contours(self) -> Self {
        Self {
            log_accuracy: self.log_accuracy + REFINEMENT,
            ..self
        }
    }

    /// With a time inversion of about ten nodes, good to a digit or two.
    pub fn with_few_time_nodes(self) -> Self {
        Self {
            time_log_accuracy: 2.0 * LEAST_DAMPING,
            damping: LEAST_DAMPING,
            ..self
        }
    }

    /// The most damping that the run after this one can use: half its log accuracy.
    pub(super) fn most_damping(&self) -> f64 {
        0.5 * (self.log_accuracy + REFINEMENT)
    }

    /// Whether it is rounding that limits the damping, so that smaller terms would save time nodes.
    pub fn may_damp_more(&self) -> bool {
        self.damping < self.most_damping()
    }

    /// A run on rough contours at one time node, which shows only how large the terms are.
    pub fn pilot(self) -> Self {
        Self {
            log_accuracy: LEAST_LOG_ACCURACY,
            is_damped_for_small_terms: true,
            is_pilot: true,
            ..self
        }
    }

    /// One that this could be checked against.
    pub(super) fn coarser(self) -> Self {
        Self {
            log_accuracy: self.log_accuracy - REFINEMENT,
            time_log_accuracy: self.time_log_accuracy - REFINEMENT,
            subsampling: self.subsampling.map(|_| SUBSAMPLING_PERIODS[2]),
            ..self
        }
    }

    /// A cheaper one, if any is worth running.
    pub(super) fn cheaper(self) -> Option<Self> {
        if self.log_accuracy <= LEAST_LOG_ACCURACY {
            return None;
        }
        let log_accuracy = CHEAPENING * self.log_accuracy;
        Some(Self {
            log_accuracy,
            time_log_accuracy: log_accuracy,
            damping: self.damping.min(0.5 * log_accuracy).max(LEAST_DAMPING),
            ..self
        })
    }

    pub(super) fn is_stretched(&self) -> bool {
        self.stretch > 1.0
    }

    /// Whether the time inversion magnifies rounding errors as little as it can.
    pub(super) fn is_least_damped(&self) -> bool {
        self.damping <= LEAST_DAMPING
    }
}
