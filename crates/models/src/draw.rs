//! Random parameters, for tests that sweep over every model.

use crate::number::rounded;

/// Drawn values have this many digits, so that a failing case prints short.
const DIGITS: usize = 6;

/// Draws values from a source of uniform variables on `[0, 1)`.
pub(crate) struct Draw<'a>(pub &'a mut dyn FnMut() -> f64);

impl Draw<'_> {
    pub fn chance(&mut self, probability: f64) -> bool {
        (self.0)() < probability
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.0)()
    }

    pub fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }
}

pub(crate) fn shortened(values: Vec<f64>) -> Vec<f64> {
    let short = |value| rounded(value, DIGITS);
    values.into_iter().map(short).collect()
}
