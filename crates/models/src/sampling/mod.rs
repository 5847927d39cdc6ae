//! Drawing a model's increments.

mod random;
mod table;
mod tail;

use std::fmt;

pub use random::Random;
pub(crate) use random::{gamma, poisson};
pub(crate) use table::by_inversion;

type Fill = dyn Fn(&mut Random, &mut [f64]) + Send + Sync;

/// Draws a model's increment over one fixed step, without drift. See [`Levy::sampler`](crate::Levy::sampler).
///
/// ```
/// use spitzer_models::{Cgmy, Levy, Random};
///
/// let model = Cgmy::new(1.0, 5.0, 5.0, 0.5)?;
/// let mut draws = vec![0.0; 100_000];
/// model.sampler(0.25)?.fill(&mut Random::new(7, 0), &mut draws);
/// let variance = draws.iter().map(|x| x * x).sum::<f64>() / 1e5;
/// assert!((variance / (0.25 * model.variance()) - 1.0).abs() < 0.05);
/// # Ok::<(), spitzer_models::ModelError>(())
/// ```
pub struct Sampler(Box<Fill>);

impl Sampler {
    /// The sampler that calls `draw` for each increment.
    pub fn new(draw: impl Fn(&mut Random) -> f64 + Send + Sync + 'static) -> Self {
        Self(Box::new(move |random, increments| increments.fill_with(|| draw(random))))
    }

    /// Fills the slice with independent increments.
    pub fn fill(&self, random: &mut Random, increments: &mut [f64]) {
        (self.0)(random, increments);
    }
}

impl fmt::Debug for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler").finish_non_exhaustive()
    }
}
