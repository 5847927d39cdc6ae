//! Runs paths in blocks on rayon. Each block has its own random stream and the blocks are merged in order,
//! so the result does not depend on the number of threads, and memory does not grow with the paths.

use std::ops::Range;

use rayon::prelude::*;
use spitzer_models::{Model, Random, Sampler};

use crate::{Method, PricingError};

/// The most steps of all paths together. Chosen: they take about half an hour on one core.
const MOST_STEPS: f64 = 1e11;
// The next three fix which draws make up each path, so changing one changes every seed's result.
/// About a millisecond of work.
const STEPS_IN_BLOCK: u64 = 1 << 17;
const MOST_PATHS_IN_BLOCK: u64 = 1 << 14;
/// How many increments of one law are drawn at once.
const BUFFER: usize = 128;
/// The blocks that each thread runs between two reports of progress.
const BLOCKS_A_THREAD: u64 = 32;

/// A simulation of paths of at most `steps` steps.
pub(super) struct Runner<'a> {
    method: &'a Method,
    samplers: Vec<Sampler>,
    pub steps: u64,
}

/// A step of the log price: one of the runner's laws, and a drift.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub law: usize,
    pub drift: f64,
}

impl Step {
    /// The step of a runner that has one law.
    pub fn only(drift: f64) -> Self {
        Self { law: 0, drift }
    }
}

impl<'a> Runner<'a> {
    /// Each law is a model and the years of a step.
    pub fn new(
        method: &'a Method,
        laws: &[(&Model, f64)],
        steps: f64,
    ) -> Result<Self, PricingError> {
        let (paths, most) = (method.paths, (MOST_STEPS / steps).floor());
        if paths as f64 > most {
            let reason = format!(
                "a path has up to {steps:.2e} steps, and a simulation at most {MOST_STEPS:e} in all"
            );
            return Err(if most >= 100.0 {
                PricingError::field("paths", paths, format!("at most {most}: {reason}"))
            } else {
                PricingError::field(
                    "method",
                    method.kind,
                    format!("another, such as auto: {reason}"),
                )
            });
        }
        let samplers = laws.iter().map(|(model, years)| model.sampler(*years));
        Ok(Self {
            method,
            samplers: samplers.collect::<Result<_, _>>()?,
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
        let method = self.method;
        let paths_in_block = (STEPS_IN_BLOCK / self.steps).clamp(1, MOST_PATHS_IN_BLOCK);
        let blocks = method.paths.div_ceil(paths_in_block);
        let run_block = |block: u64| {
            let random = Random::new(method.seed, u64::from(stage) << 56 | block);
            let buffer = |sampler| Buffer {
                sampler,
                draws: [0.0; BUFFER],
                unread: 0..0,
            };
            let mut increments = Increments {
                random,
                buffers: self.samplers.iter().map(buffer).collect(),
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
    random: Random,
    /// One for each law.
    buffers: Vec<Buffer<'a>>,
}

struct Buffer<'a> {
    sampler: &'a Sampler,
    draws: [f64; BUFFER],
    unread: Range<usize>,
}

impl Increments<'_> {
    #[inline]
    pub fn draw(&mut self, step: Step) -> f64 {
        let buffer = &mut self.buffers[step.law];
        let index = buffer.unread.next().unwrap_or_else(|| {
            buffer.sampler.fill(&mut self.random, &mut buffer.draws);
            buffer.unread = 1..BUFFER;
            0
        });
        buffer.draws[index] + step.drift
    }

    pub fn random(&mut self) -> &mut Random {
        &mut self.random
    }

    /// A new path's log returns, on today's date and after each of `count` equal steps. It draws no
    /// further than it is read.
    pub fn path(&mut self, step: Step, count: u64) -> impl Iterator<Item = f64> {
        let mut position = 0.0;
        std::iter::once(0.0).chain((0..count).map(move |_| {
            position += self.draw(step);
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
