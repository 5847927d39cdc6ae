//! One run's result, and the error that is stated for it.

use super::Effort;

/// One result of one run.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    pub value: f64,
    /// The amplitude of its gap from the result under the time inversion's shorter window.
    pub window_gap: f64,
    /// The sum of its terms' sizes, which rounding acts on.
    pub mass: f64,
    /// The same before the time inversion magnified them, which the discretisation acts on.
    pub size: f64,
}

impl Reading {
    /// Once stretched, the factor is the one that covers a jump at the very time of the inversion.
    pub(super) fn window_error(&self, effort: &Effort) -> f64 {
        let margin = if effort.stretch > 1.0 { 8.0 } else { 4.0 };
        margin * self.window_gap
    }

    pub(super) fn rounding_error(&self) -> f64 {
        6.0 * f64::EPSILON * self.mass
    }

    /// The rounding error that no inversion could avoid.
    pub(super) fn least_error(&self) -> f64 {
        Self {
            mass: self.size,
            ..*self
        }
        .rounding_error()
    }

    pub(super) fn planned_error(&self, effort: &Effort) -> f64 {
        8.0 * self.size * (-effort.precision).exp()
    }

    /// The gap from a coarser run is mostly that run's error, so it bounds this one's. The two can agree
    /// by chance, so what the steps and cut-offs leave of the terms' measured size is added.
    pub(super) fn error(&self, gap: f64, effort: &Effort) -> f64 {
        // A stretched time inversion may be converging only as a power of its nodes.
        let margin = if effort.stretch > 1.0 { 2.0 } else { 1.25 };
        let error = margin * gap.abs()
            + self.window_error(effort)
            + self.rounding_error()
            + self.planned_error(effort);
        if error.is_nan() { f64::INFINITY } else { error }
    }
}
