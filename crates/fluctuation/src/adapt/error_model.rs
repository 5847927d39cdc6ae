//! One run's result, and the error that is stated for it.
//!
//! ```text
//! error = 1.25·|gap| + 4·window_gap + 6ε·abs_sum + 8·scale·e^{-L}
//! ```
//!
//! The `gap` from a coarser run is mostly that run's error, so it covers this one's. The other
//! terms cover what two runs may share: the time inversion's window, rounding, and a chance
//! agreement. It is an estimate, not a proven bound. Its margins are below, and are all
//! *tuned (errors)*: the accuracy sweep is the evidence for them.

use super::resolution::Resolution;

/// On the gap from the coarser run.
const GAP_MARGIN: f64 = 1.25;
/// The same once the inversion is stretched: it may then converge only as a power of its nodes.
const STRETCHED_GAP_MARGIN: f64 = 2.0;
/// On the gap between the two windows.
const WINDOW_MARGIN: f64 = 4.0;
/// The same once stretched, which covers a jump at the very time of the inversion.
const STRETCHED_WINDOW_MARGIN: f64 = 8.0;
/// Units of rounding in each term.
const ROUNDING_MARGIN: f64 = 6.0;
/// The same where small terms were allowed more damping. A few time nodes then make the whole sum,
/// so the rounding of their factors does not average out, and two runs share it.
const SMALL_TERMS_ROUNDING_MARGIN: f64 = 60.0;
/// On what the steps and cut-offs are planned to leave of the terms.
const PLANNED_MARGIN: f64 = 8.0;

/// One query's result in one run.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RunResult {
    pub value: f64,
    /// The amplitude of its gap from the result under the time inversion's shorter window.
    pub window_gap: f64,
    /// The sum of its terms' sizes, which rounding acts on.
    pub abs_sum: f64,
    /// The same before the time inversion magnified them, which the discretisation acts on.
    pub scale: f64,
}

impl RunResult {
    pub(super) fn window_error(&self, resolution: &Resolution) -> f64 {
        let margin = if resolution.is_stretched() {
            STRETCHED_WINDOW_MARGIN
        } else {
            WINDOW_MARGIN
        };
        margin * self.window_gap
    }

    pub(super) fn rounding_error(&self, resolution: &Resolution) -> f64 {
        let margin = if resolution.is_damped_for_small_terms {
            SMALL_TERMS_ROUNDING_MARGIN
        } else {
            ROUNDING_MARGIN
        };
        margin * f64::EPSILON * self.abs_sum
    }

    /// The rounding error that no inversion could avoid.
    pub(super) fn least_error(&self) -> f64 {
        ROUNDING_MARGIN * f64::EPSILON * self.scale
    }

    pub(super) fn planned_error(&self, resolution: &Resolution) -> f64 {
        PLANNED_MARGIN * self.scale * (-resolution.log_accuracy).exp()
    }

    /// The stated error, given the gap from a coarser run. It is infinite if a term overflowed.
    pub(super) fn error(&self, gap: f64, resolution: &Resolution) -> f64 {
        let margin = if resolution.is_stretched() {
            STRETCHED_GAP_MARGIN
        } else {
            GAP_MARGIN
        };
        let error = margin * gap.abs()
            + self.window_error(resolution)
            + self.rounding_error(resolution)
            + self.planned_error(resolution);
        if error.is_nan() { f64::INFINITY } else { error }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn the_error_is_the_sum_that_the_manual_states() {
        let mut resolution = Resolution::first(1e-10);
        resolution.log_accuracy = 1e5f64.ln();
        let result = RunResult {
            value: 1.0,
            window_gap: 0.1,
            abs_sum: 1e-3 / f64::EPSILON,
            scale: 1.0,
        };
        assert_near(result.error(-100.0, &resolution), 125.406_08, 1e-12);
        resolution.stretch = 2.0;
        assert_near(result.error(100.0, &resolution), 200.806_08, 1e-12);
        assert_eq!(result.error(f64::NAN, &resolution), f64::INFINITY);
    }
}
