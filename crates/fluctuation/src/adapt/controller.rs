//! The next run's resolution, from the parts of the last run's error.
//!
//! | what the last run shows | remedy |
//! |---|---|
//! | always | contours finer by `e^3`, or by what the planned error needs |
//! | the window's error is too large | stretch the band of time nodes by 2, or by 3 if it stays far off; after the first round the contours then change only a little |
//! | … but is far under the bound on rounding | it may be only rounding: do not stretch yet |
//! | rounding is near the tolerance, or many rounds have had no known cause | less damping |
//! | two rounds running have needed no stretch | the subsampling may be at fault: stop it |
//! | nothing can be made finer | give up |
//!
//! The thresholds are logarithms of an error over its tolerance. All are *tuned (cost)*: a wrong
//! choice here costs a run, and the stated error does not depend on it.

use super::error_model::RunResult;
use super::resolution::{
    LEAST_DAMPING, MAX_LOG_ACCURACY, REFINEMENT, Resolution, SUBSAMPLING_PERIODS,
};

/// The window's error leaves room for the other parts if it is under a quarter of the tolerance.
const WINDOW_IS_GOOD: f64 = -1.4;
/// The first run's window may fall short by what the next run gains anyway, less a factor of 2.
const FIRST_WINDOW_IS_GOOD: f64 = REFINEMENT - 0.7;
/// A window's gap this far under the bound on rounding may be nothing but rounding.
const WINDOW_WITHIN_ROUNDING: f64 = 3.5;
/// From the third round, a window that falls this far short is stretched by the larger factor.
const WINDOW_IS_FAR_OFF: f64 = 9.0;
const STRETCH: f64 = 2.0;
const LONG_STRETCH: f64 = 3.0;
/// A limit: one more stretch would pass the most that `Bromwich` takes.
const MAX_STRETCH: f64 = 4e3;

/// Rounding calls for less damping above this, and the damping then falls until rounding is at the
/// aim, by at least the step.
const ROUNDING_IS_GOOD: f64 = -1.2;
const ROUNDING_AIM: f64 = -2.0;
const LEAST_DAMPING_STEP: f64 = 1.0;
/// After this many rounds with no known cause, rounding is suspected too.
const PATIENT_ROUNDS: usize = 3;

/// What the planned error is brought down to.
const PLANNED_AIM: f64 = -1.0;
/// The gain in log accuracy while the time inversion is what falls short.
const GAIN_WHILE_STRETCHING: f64 = 0.7;
/// The least gain, which only makes two runs differ.
const LEAST_GAIN: f64 = 0.3;

/// For each part of the error, the logarithm of its worst ratio to a query's tolerance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Diagnosis {
    window: f64,
    rounding: f64,
    planned: f64,
}

impl Diagnosis {
    /// Each result comes with the error allowed in it.
    pub fn of<'a>(results: impl Iterator<Item = (&'a RunResult, f64)>, last: &Resolution) -> Self {
        let mut window = 0.0f64;
        let mut rounding = 0.0f64;
        let mut planned = 0.0f64;
        for (result, allowed) in results {
            window = window.max(result.window_error(last) / allowed);
            rounding = rounding.max(result.rounding_error(last) / allowed);
            planned = planned.max(result.planned_error(last) / allowed);
        }
        Self {
            window: window.ln(),
            rounding: rounding.ln(),
            planned: planned.ln(),
        }
    }

    /// The resolution that follows `last`, after `round` refinements, unless nothing is left to
    /// try.
    pub fn remedy(self, last: &Resolution, round: usize) -> Option<Resolution> {
        let stretches = self.calls_for_stretch(last, round);
        let can_refine = last.log_accuracy < MAX_LOG_ACCURACY;
        let can_stretch = stretches && last.stretch <= MAX_STRETCH;
        let can_damp_less = !stretches && !last.is_least_damped();
        if !can_refine && !can_stretch && !can_damp_less {
            return None;
        }

        let gain = self.gain(last, round > 0 && stretches);
        let log_accuracy = last.log_accuracy + gain;
        // An inversion that was ahead of the contours need only differ, if its window is good.
        let time_gain = if self.window < WINDOW_IS_GOOD {
            LEAST_GAIN
        } else {
            gain
        };
        let suspects_subsampling = last.kept_stretch && !stretches;
        let subsampling = if last.subsampling.is_some() && !suspects_subsampling {
            Some(SUBSAMPLING_PERIODS[round % 2])
        } else {
            None
        };
        let stretch_factor = if stretches {
            self.stretch_factor(round)
        } else {
            1.0
        };
        Some(Resolution {
            log_accuracy,
            time_log_accuracy: log_accuracy.max(last.time_log_accuracy + time_gain),
            damping: self.damping(last, round > PATIENT_ROUNDS && !stretches),
            stretch: last.stretch * stretch_factor,
            subsampling,
            kept_stretch: !stretches,
            ..*last
        })
    }

    fn calls_for_stretch(self, last: &Resolution, round: usize) -> bool {
        let good = if round == 0 {
            FIRST_WINDOW_IS_GOOD
        } else {
            WINDOW_IS_GOOD
        };
        let may_be_rounding =
            self.window < self.rounding - WINDOW_WITHIN_ROUNDING && !last.is_least_damped();
        self.window > good && !may_be_rounding
    }

    fn stretch_factor(self, round: usize) -> f64 {
        if round > 1 && self.window > WINDOW_IS_FAR_OFF {
            LONG_STRETCH
        } else {
            STRETCH
        }
    }

    /// How much the contours' log accuracy rises.
    fn gain(self, last: &Resolution, is_stretching_again: bool) -> f64 {
        let usual = if is_stretching_again {
            GAIN_WHILE_STRETCHING
        } else {
            REFINEMENT
        };
        let wanted = usual.max(self.planned - PLANNED_AIM);
        wanted
            .min(MAX_LOG_ACCURACY - last.log_accuracy)
            .max(LEAST_GAIN)
    }

    fn damping(self, last: &Resolution, has_no_known_cause: bool) -> f64 {
        if self.rounding > ROUNDING_IS_GOOD || has_no_known_cause {
            let step = (self.rounding - ROUNDING_AIM).max(LEAST_DAMPING_STEP);
            (last.damping - step).max(LEAST_DAMPING)
        } else {
            last.damping
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last() -> Resolution {
        Resolution {
            log_accuracy: 25.0,
            time_log_accuracy: 25.0,
            damping: 8.0,
            ..Resolution::first(1e-10)
        }
    }

    fn diagnosis([window, rounding, planned]: [f64; 3]) -> Diagnosis {
        Diagnosis {
            window,
            rounding,
            planned,
        }
    }

    #[test]
    fn each_symptom_gets_its_remedy() {
        // The round; window, rounding and planned; then log accuracy, damping and stretch.
        let table = [
            ("all is well", 0, [-5.0, -5.0, -5.0], [28.0, 8.0, 1.0]),
            (
                "the terms are large",
                0,
                [-5.0, -5.0, 6.0],
                [32.0, 8.0, 1.0],
            ),
            (
                "a first window a little short",
                0,
                [2.0, -5.0, -5.0],
                [28.0, 8.0, 1.0],
            ),
            (
                "a first window far short",
                0,
                [12.0, -5.0, -5.0],
                [28.0, 8.0, 2.0],
            ),
            (
                "a later window a little short",
                1,
                [-1.0, -5.0, -5.0],
                [25.7, 8.0, 2.0],
            ),
            (
                "a window that stays far short",
                2,
                [12.0, -5.0, -5.0],
                [25.7, 8.0, 3.0],
            ),
            ("rounding", 0, [-5.0, 1.0, -5.0], [28.0, 5.0, 1.0]),
            (
                "rounding that looks like a kink",
                1,
                [1.0, 6.0, -5.0],
                [28.0, 3.0, 1.0],
            ),
            ("no known cause", 4, [-5.0, -5.0, -5.0], [28.0, 7.0, 1.0]),
        ];
        for (symptom, round, parts, expected) in table {
            let next = diagnosis(parts).remedy(&last(), round).unwrap();
            assert_eq!(
                [next.log_accuracy, next.damping, next.stretch],
                expected,
                "{symptom}"
            );
            assert_eq!(next.time_log_accuracy, next.log_accuracy, "{symptom}");
        }
    }

    #[test]
    fn subsampling_alternates_while_stretching_and_stops_when_it_is_suspect() {
        let periods = |window: f64| {
            let mut resolution = last();
            [0, 1, 2].map(|round| {
                resolution = diagnosis([window, -5.0, -5.0])
                    .remedy(&resolution, round)
                    .unwrap();
                resolution.subsampling
            })
        };
        assert_eq!(periods(5.0), [Some(1.5), Some(1.63), Some(1.5)]);
        assert_eq!(periods(-5.0), [Some(1.5), None, None]);
    }

    #[test]
    fn it_gives_up_in_the_end_whatever_the_symptom() {
        for parts in [[-5.0; 3], [20.0, -5.0, -5.0], [20.0; 3]] {
            let mut resolution = Some(last());
            for round in 0..40 {
                resolution = resolution.and_then(|last| diagnosis(parts).remedy(&last, round));
            }
            assert_eq!(resolution, None, "{parts:?}");
        }
    }
}
