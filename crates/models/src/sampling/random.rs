//! Random numbers, behind a type of our own so that no other crate's version is part of the API.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Gamma, Poisson, StandardNormal};

use crate::ModelError;

/// A reproducible stream of random numbers.
#[derive(Debug, Clone)]
pub struct Random(ChaCha8Rng);

impl Random {
    /// One of a seed's independent streams.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        Self(generator)
    }

    /// A uniform variable on `[0, 1)`.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// A standard normal variable.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// The sum of `count` exponential variables of rate 1.
    pub(crate) fn erlang(&mut self, count: f64) -> f64 {
        if count == 0.0 {
            0.0
        } else {
            Gamma::new(count, 1.0).map_or(count, |law| self.0.sample(law))
        }
    }
}

/// Draws the number of jumps in a step, of which `mean` are expected.
pub(crate) fn poisson(mean: f64) -> Result<impl Fn(&mut Random) -> f64 + Send + Sync, ModelError> {
    let refuse =
        |_| ModelError::parameter("intensity × step", mean, "at most 1e19 to be simulated");
    let law = (mean != 0.0)
        .then(|| Poisson::new(mean))
        .transpose()
        .map_err(refuse)?;
    Ok(move |random: &mut Random| law.map_or(0.0, |law| random.0.sample(law)))
}

/// Draws a gamma variable of scale 1. A refusal calls its shape `name`.
pub(crate) fn gamma(
    name: &'static str,
    shape: f64,
) -> Result<impl Fn(&mut Random) -> f64 + Send + Sync, ModelError> {
    let law = Gamma::new(shape, 1.0).map_err(|_| ModelError::parameter(name, shape, "above 0"))?;
    Ok(move |random: &mut Random| random.0.sample(law))
}
