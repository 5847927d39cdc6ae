//! Seeded random problems.

mod cases;
mod models;
mod trades;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SPOT: f64 = 100.0;

struct Draw(ChaCha8Rng);

/// Rounds to six digits, so that a problem prints short.
fn short(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

impl Draw {
    fn seeded(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    fn uniform(&mut self, low: f64, high: f64) -> f64 {
        short(self.0.random_range(low..high))
    }

    /// A number whose logarithm is uniform.
    fn spread(&mut self, low: f64, high: f64) -> f64 {
        short(self.0.random_range(low.ln()..high.ln()).exp())
    }

    /// A whole number from `low` to `high`, whose logarithm is about uniform.
    fn count(&mut self, low: u32, high: u32) -> u32 {
        (self.spread(low.into(), f64::from(high) + 1.0) as u32).clamp(low, high)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())].clone()
    }
}
