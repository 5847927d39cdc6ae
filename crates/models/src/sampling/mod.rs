//! Drawing a model's increments.

mod centred;
mod random;
mod table;
mod tail;

use std::fmt;

pub use random::Random;
pub(crate) use random::{gamma, poisson};
pub(crate) use table::{by_centred_inversion, by_inversion};

use crate::levy::CHUNK;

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
        Self(Box::new(move |random, increments| {
            increments.fill_with(|| draw(random))
        }))
    }

    /// The sampler of the sum of independent increments.
    pub(crate) fn sum(terms: Vec<Self>) -> Self {
        Self(Box::new(move |random, increments| {
            let mut buffer = [0.0; CHUNK];
            for chunk in increments.chunks_mut(CHUNK) {
                let addends = &mut buffer[..chunk.len()];
                chunk.fill(0.0);
                for term in &terms {
                    term.fill(random, addends);
                    for (sum, addend) in chunk.iter_mut().zip(&*addends) {
                        *sum += addend;
                    }
                }
            }
        }))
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

#[cfg(test)]
mod tests {
    use super::Random;
    use crate::{Complex64, Model};

    #[test]
    fn each_models_draws_have_its_characteristic_function() {
        let models = [
            "gaussian(sigma=0.3)",
            "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)",
            "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)",
            "kou(sigma=0, intensity=30, p_up=1, eta_up=40, eta_down=12)",
            "vg(sigma=0.2, theta=-0.11, nu=0.25)",
            "nig(alpha=15, beta=-5, delta=0.5)",
            "cgmy(c=1, g=5, m=8, y=0.02)",
            "cgmy(c=0.05, g=5, m=15, y=1.3)",
            "bilateral_gamma(alpha_up=4, lambda_up=30, alpha_down=1.5, lambda_down=10)",
            "tempered_stable(c_up=0.3, m=20, y_up=0.4, c_down=0.06, g=5, y_down=1.2)",
            "tempered_stable(c_up=0, m=20, y_up=0.4, c_down=0.3, g=5, y_down=0.7)",
            "tempered_stable(c_up=0.3, m=20, y_up=0.4, c_down=0.1, g=5, y_down=1)",
            "tempered_stable(c_up=0.3, m=20, y_up=0.4, c_down=0.1, g=5, y_down=0.98)",
            "meixner(a=0.35, b=-1.3, d=0.6)",
            "vg(sigma=0.2, theta=-0.11, nu=0.25) + gaussian(sigma=0.1)",
        ];
        let mut draws = vec![0.0; 100_000];
        for (text, step) in models
            .into_iter()
            .flat_map(|text| [0.004, 2.0].map(|step| (text, step)))
        {
            let model: Model = text.parse().unwrap();
            model
                .sampler(step)
                .unwrap()
                .fill(&mut Random::new(1, 0), &mut draws);
            for xi in [1.0, 5.0, 40.0, 1000.0] {
                let found = draws
                    .iter()
                    .map(|x| Complex64::cis(xi * x))
                    .sum::<Complex64>()
                    / 1e5;
                let exact = (step * model.exponent(xi.into())).exp();
                let standard_error = ((1.0 - exact.norm_sqr()) / 1e5).sqrt();
                assert!(
                    (found - exact).norm() < 4.0 * standard_error,
                    "{text} over {step} at {xi}"
                );
            }
        }
    }
}
