//! What each reward collects from the law at the exit, over one block of time nodes.
//!
//! With the moments `M` of `moment` and the projections `P` of `exit`, the transforms in time are:
//!
//! | reward | transform |
//! |---|---|
//! | arrival | `M(0)` |
//! | 1, or 1 compounded | `M(0)/Φᵣ`, where `Φᵣ` is the symbol of an amount that grows at the rate `r` |
//! | `e^X` | `M(1)/Φᵣ`, with the asset's growth for `r` |
//! | a call or put | its Fourier integral against `J±/Φ = e^{iξx±}P±U∓`, on the side back towards the strike, with those two as residues |
//!
//! Cost: one dot product over a contour for each strike and level.

use num_complex::Complex64;

use super::corridor::Corridor;
use super::definition::{Passage, Reward};
use super::exit::Exit;
use super::moment::{Moment, MomentFormula};
use crate::factor::{Factors, FourierKernel, SampledPerturbation, Tangent};
use crate::inversion::{Sum, TimeNode, integrate, invert_columns};
use crate::linalg::{Matrix, l1_norm};
use crate::payoff::{Pole, RunsBelow, add_residues};
use crate::problem::{Clock, Direction, Functional, Process};

/// For each level, the Fourier kernel of the move from it back to a strike.
pub(super) type StrikeKernels = [Option<FourierKernel>; 2];

/// What the rewards need of the law at the exit, or of its change. Each reward is linear in it.
pub(super) struct ExitTransforms {
    /// `M` at each pole and time node. That at the asset's pole is empty unless it is needed.
    moments: [Vec<Moment>; 2],
    /// For each level, the paths that have left there and run on. They are empty with no strike.
    continued: [Continued; 2],
}

/// `P±U∓`.
#[derive(Default)]
struct Continued {
    transform: Matrix,
    inverse: Vec<Sum>,
}

/// A perturbation, and any change that it makes in the transforms.
#[derive(Clone, Copy)]
pub(super) struct Perturbed<'a> {
    pub by: &'a SampledPerturbation<'a>,
    pub change: Option<&'a ExitTransforms>,
}

/// The rewards for one corridor.
pub(super) struct Rewards<'a> {
    pub process: &'a Process,
    pub clock: &'a Clock,
    pub corridor: &'a Corridor,
    pub factors: &'a Factors<'a>,
    /// Each side's own factor.
    pub own: &'a [Matrix; 2],
    /// Each side's weights for a call or put.
    pub vanilla_weights: &'a [Vec<Complex64>; 2],
    pub below: RunsBelow,
    pub needs_asset_pole: bool,
    pub has_strike: bool,
}

impl Rewards<'_> {
    pub fn transforms(&self, exit: &Exit) -> ExitTransforms {
        self.gather(
            |formula| formula.values(exit),
            |level| self.run_on(level, exit, self.own),
        )
    }

    pub fn transform_changes(
        &self,
        exit: &Exit,
        exit_change: &Exit,
        tangent: &Tangent,
        own_changes: &[Matrix; 2],
    ) -> ExitTransforms {
        let continued = |level| {
            let mut change = self.run_on(level, exit_change, self.own);
            change.add(&self.run_on(level, exit, own_changes));
            change
        };
        self.gather(
            |formula| formula.changes(exit, exit_change, tangent),
            continued,
        )
    }

    fn gather(
        &self,
        moments: impl Fn(MomentFormula) -> Vec<Moment>,
        continued: impl Fn(Direction) -> Matrix,
    ) -> ExitTransforms {
        let moments_at = |pole| match pole {
            Pole::Asset if !self.needs_asset_pole => Vec::new(),
            Pole::Asset | Pole::Origin => {
                moments(MomentFormula::new(self.factors, self.corridor, pole))
            }
        };
        let continued_from = |level| {
            if !self.has_strike {
                return Continued::default();
            }
            let transform = continued(level);
            let inverse = self.invert_columns(&transform, |_| Complex64::ONE);
            Continued { transform, inverse }
        };
        ExitTransforms {
            moments: [Pole::Origin, Pole::Asset].map(moments_at),
            continued: Direction::BOTH.map(continued_from),
        }
    }

    /// A level's projection times the own factor of the side that it lives on.
    fn run_on(&self, level: Direction, exit: &Exit, own: &[Matrix; 2]) -> Matrix {
        let side = level.opposite();
        let start = self.factors.discretisation.sides[side]
            .layout
            .contour()
            .start;
        let mut product = exit.projections[level].clone();
        product.multiply(&own[side], start);
        product
    }

    /// This block's part of a reward's value.
    pub fn value(
        &self,
        passage: &Passage,
        kernels: &StrikeKernels,
        transforms: &ExitTransforms,
    ) -> Sum {
        let grown = |pole: Pole, rate: f64| {
            let growth = Growth::new(self.clock, rate);
            self.invert(&transforms.moments[pole as usize], |time| {
                growth.transform(time)
            })
        };
        let vanilla = |functional| {
            let at_poles = [
                grown(Pole::Origin, 0.0),
                grown(Pole::Asset, self.process.growth),
            ];
            add_residues(
                functional,
                self.vanilla_integral(kernels, transforms),
                at_poles,
                self.below,
            )
        };
        match passage.reward {
            Reward::Arrival => self.invert(&transforms.moments[Pole::Origin as usize], |_| {
                Complex64::ONE
            }),
            Reward::One => grown(Pole::Origin, 0.0),
            Reward::Compounded(rate) => grown(Pole::Origin, rate),
            Reward::Exponential => grown(Pole::Asset, self.process.growth),
            Reward::Call(x) => vanilla(Functional::Call(x)),
            Reward::Put(x) => vanilla(Functional::Put(x)),
        }
    }

    /// The same for its change: that of the transforms, then that of what the reward does with
    /// them.
    pub fn change(
        &self,
        passage: &Passage,
        kernels: &StrikeKernels,
        transforms: &ExitTransforms,
        perturbed: Perturbed,
    ) -> Sum {
        let of_transforms = match perturbed.change {
            Some(change) => self.value(passage, kernels, change),
            None => Sum::default(),
        };
        let perturbation = perturbed.by.perturbation;
        let of_rate = |pole: Pole, rate: f64, rate_change: f64| {
            if rate_change == 0.0 {
                return Sum::default();
            }
            let moments = &transforms.moments[pole as usize];
            let growth = Growth::new(self.clock, rate);
            self.invert(moments, |time| rate_change * growth.slope(time))
        };
        let of_asset = || of_rate(Pole::Asset, self.process.growth, perturbation.growth);
        let vanilla = |functional| {
            let kernel_changes = Direction::BOTH.map(|level| {
                perturbed
                    .by
                    .of_kernel(level.opposite(), kernels[level].as_ref()?)
            });
            let integral = self.vanilla_integral(&kernel_changes, transforms);
            add_residues(
                functional,
                integral,
                [Sum::default(), of_asset()],
                self.below,
            )
        };
        let of_reward = match passage.reward {
            Reward::Arrival | Reward::One => Sum::default(),
            Reward::Compounded(rate) => of_rate(Pole::Origin, rate, perturbation.of_rate(rate)),
            Reward::Exponential => of_asset(),
            Reward::Call(x) => vanilla(Functional::Call(x)),
            Reward::Put(x) => vanilla(Functional::Put(x)),
        };
        of_transforms + of_reward
    }

    /// The inverse in time of `factor` times the moments.
    fn invert(&self, moments: &[Moment], factor: impl Fn(&TimeNode) -> Complex64) -> Sum {
        let mut sum = Sum::default();
        for (time, moment) in self.factors.times.iter().zip(moments) {
            let factor = factor(time);
            sum += time.term(moment.value * factor, moment.abs_sum * l1_norm(factor));
        }
        sum
    }

    fn invert_columns(&self, matrix: &Matrix, factor: impl Fn(&TimeNode) -> Complex64) -> Vec<Sum> {
        let mut sums = Vec::new();
        invert_columns(&mut sums, self.factors.times, matrix, factor);
        self.factors
            .discretisation
            .count_products(matrix.values.len());
        sums
    }

    /// A call's or put's integral over the paths that have left at either level and then run on.
    fn vanilla_integral(&self, kernels: &StrikeKernels, transforms: &ExitTransforms) -> Sum {
        let mut sum = Sum::default();
        for level in Direction::BOTH {
            let Some(kernel) = &kernels[level] else {
                continue;
            };
            let continued = &transforms.continued[level];
            let weights = &self.vanilla_weights[level.opposite()];
            sum += integrate(&kernel.direct, weights, &continued.inverse);
            if !kernel.delayed.is_empty() {
                let inverse =
                    self.invert_columns(&continued.transform, |time| kernel.phase(time.s));
                sum += integrate(&kernel.delayed, weights, &inverse);
            }
        }
        sum
    }
}

/// An amount that grows at some rate, from the exit until the clock ends.
#[derive(Clone, Copy)]
enum Growth {
    /// A killed clock ends at the exit.
    None,
    /// `G` of `Φᵣ = Φ(0) - qG`, and its derivative in the rate.
    UntilEnd {
        generator: f64,
        generator_slope: f64,
    },
}

impl Growth {
    fn new(clock: &Clock, rate: f64) -> Self {
        if clock.killed_at().is_some() {
            return Self::None;
        }
        let Some(interval) = clock.interval else {
            return Self::UntilEnd {
                generator: rate,
                generator_slope: 1.0,
            };
        };
        let generator = (rate * interval).exp_m1();
        Self::UntilEnd {
            generator,
            generator_slope: interval * (1.0 + generator),
        }
    }

    /// `1/Φᵣ`.
    fn transform(self, time: &TimeNode) -> Complex64 {
        match self {
            Self::None => Complex64::ONE,
            Self::UntilEnd { generator, .. } => time.symbol(generator.into()).inv(),
        }
    }

    /// Its derivative in the rate.
    fn slope(self, time: &TimeNode) -> Complex64 {
        match self {
            Self::None => Complex64::ZERO,
            Self::UntilEnd {
                generator_slope, ..
            } => {
                let transform = self.transform(time);
                time.q * generator_slope * transform * transform
            }
        }
    }
}
