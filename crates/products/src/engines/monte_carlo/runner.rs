//! Runs paths in blocks on rayon. Each block has its own random stream and the blocks are merged in order,
//! so the result does not depend on the number of threads, and memory does not grow with the paths.

use std::ops::Range;

use rayon::prelude::*;
use spitzer_models::{Random, Sampler};

use super::Request;
use crate::PricingError;

/// The most steps of all paths together.
const MOST_STEPS: f64 = 1e11;
const STEPS_IN_BLOCK: u64 = 1 << 17;
const BLOCKS_A_THREAD: u64 = 32;

/// A simulation of paths of at most `steps` steps.
pub(super) struct Runner<'a> {
    request: &'a Request<'a>,
    sampler: Sampler,
    drift: f64,
    pub steps: u64,
}

impl<'a> Runner<'a> {
    pub fn new(request: &'a Request, step: f64, steps: f64) -> Result<Self, PricingError> {
        let (paths, most) = (request.method.paths, (MOST_STEPS / steps).floor());
        if paths as f64 > most {
            let reason = format!(
                "a path has up to {steps:.2e} steps, and a simulation at most {MOST_STEPS:e} in all"
            );
            return Err(if most >= 100.0 {
                PricingError::field("paths", paths, format!("at most {most}: {reason}"))
            } else {
                PricingError::field(
                    "method",
                    request.method.kind,
                    format!("another, such as auto: {reason}"),
                )
            });
        }
        let sampler = request.model.sampler(step)?;
        Ok(Self {
            request,
            sampler,
            drift: request.drift() * step,
            steps: (steps as u64).max(1),
        })
    }

    /// The sample of each of the `N` values that `outcome` reads off a path.
    ///
    /// A price may take several independent stages; this is number `stage`, from 0, of `stages`.
    pub fn run<const N: usize>(
        &self,
        (stage, stages): (u8, u8),
        outcome: impl Fn(&mut Increments) -> [f64; N] + Sync,
    ) -> [Sample; N] {
        let method = self.request.method;
        let paths_in_block = (STEPS_IN_BLOCK / self.steps).clamp(1, 1 << 14);
        let blocks = method.paths.div_ceil(paths_in_block);
        let run_block = |block: u64| {
            let random = Random::new(method.seed, u64::from(stage) << 56 | block);
            let mut increments = Increments {
                runner: self,
                random,
                buffer: [0.0; 128],
                unread: 0..0,
            };
            let mut samples = [Sample::default(); N];
            for _ in 0..paths_in_block.min(method.paths - block * paths_in_block) {
                merge(
                    &mut samples,
                    outcome(&mut increments).map(|mean| Sample {
                        count: 1.0,
                        mean,
                        squares: 0.0,
                    }),
                );
            }
            samples
        };
        let batch = BLOCKS_A_THREAD * rayon::current_num_threads() as u64;
        let mut total = [Sample::default(); N];
        for first in (0..blocks).step_by(batch as usize) {
            let end = blocks.min(first + batch);
            let wanted = (first..end)
                .into_par_iter()
                .filter(|&block| block == 0 || method.check_stop().is_ok());
            let results: Vec<_> = wanted.map(run_block).collect();
            results
                .into_iter()
                .for_each(|samples| merge(&mut total, samples));
            if method.check_stop().is_err() {
                break;
            }
            method
                .progress
                .report((f64::from(stage) + end as f64 / blocks as f64) / f64::from(stages));
        }
        total
    }
}

/// An endless supply of the log price's increments.
pub(super) struct Increments<'a> {
    runner: &'a Runner<'a>,
    random: Random,
    buffer: [f64; 128],
    unread: Range<usize>,
}

impl Increments<'_> {
    #[inline]
    fn draw(&mut self) -> f64 {
        let index = self.unread.next().unwrap_or_else(|| {
            self.runner.sampler.fill(&mut self.random, &mut self.buffer);
            self.unread = 1..self.buffer.len();
            0
        });
        self.buffer[index] + self.runner.drift
    }

    /// A new path's log returns, on today's date and on `steps` more. It draws no further than it is read.
    pub fn path(&mut self, steps: u64) -> impl Iterator<Item = f64> {
        let mut position = 0.0;
        std::iter::once(0.0).chain((0..steps).map(move |_| {
            position += self.draw();
            position
        }))
    }
}

/// A running mean, with the sum of squared distances from it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sample {
    count: f64,
    pub mean: f64,
    squares: f64,
}

impl Sample {
    pub fn standard_error(&self) -> f64 {
        (self.squares / (self.count * (self.count - 1.0))).sqrt()
    }
}

/// Chan, Golub and LeVeque's update, which keeps its digits when the spread is small beside the mean.
fn merge<const N: usize>(totals: &mut [Sample; N], parts: [Sample; N]) {
    for (total, part) in totals.iter_mut().zip(parts) {
        let (gap, share) = (
            part.mean - total.mean,
            part.count / (total.count + part.count),
        );
        total.squares += part.squares + gap * gap * total.count * share;
        total.mean += gap * share;
        total.count += part.count;
    }
}
