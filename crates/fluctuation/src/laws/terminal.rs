//! The law of the process at a fixed time: one Fourier integral of `φ = e^{Tψ}`, with no factors
//! and no inversion in time. `payoff` has the formula.
//!
//! The drift only shifts the law, so it is taken out, and the contours are free to bend both ways.
//!
//! Cost: 50 to 100 exponents a side, and a sum over them for each level.
//!
//! Source: Boyarchenko and Levendorskiĭ (2019).

use std::cell::OnceCell;
use std::f64::consts::SQRT_2;

use num_complex::Complex64;
use spitzer_kernels::FourierSum;

use crate::adapt::{Resolution, RunOutcome, RunResult, first_resolution, refine};
use crate::contour::{Constraints, ContourPlan, Decay, ExponentBound, Sample};
use crate::error::FluctuationError;
use crate::inversion::Sum;
use crate::payoff::{PayoffIntegral, PayoffTransform, RunsBelow, add_residues};
use crate::problem::{
    Direction, Estimate, Functional, Perturbation, Perturbations, Process, Query, Shortfall, Work,
    strictest_tolerance,
};
use crate::solver::Solver;

/// Tuned (cost): contours without the drift serve if they cost at most this many times the widest.
const GOOD_ENOUGH: f64 = 6.0;
/// A limit, on memory.
const MAX_NODES: usize = 200_000;
/// A limit: how many queries share one budget.
const MAX_QUERIES: usize = 4096;
/// Tuned (cost): this many terms of a Fourier sum take as long as a value with its `exp` or `ln`.
const TERMS_PER_VALUE: usize = 4;
/// Tuned (errors): a contour runs until `φ` is `e^{-2}` of the error aimed at, and `e^{-4}` further
/// for each power of `ξ` beside it.
const CUT_MARGIN: f64 = 2.0;
const CUT_MARGIN_PER_POWER: f64 = 4.0;
/// Tuned (errors): the terms that one sum leaves out add up to this share of the error aimed at.
const LEFT_OUT: f64 = 0.1;
/// Tuned (errors): `e^a` carries the rounding of `a`, which counts as this many terms for each
/// unit.
const EXPONENT_ROUNDING: f64 = 0.2;

impl Solver {
    /// Expectations under the law of `X` at `time`.
    ///
    /// # Errors
    /// Unless the time is above 0, each level is within ±600, and each variation is one that the
    /// model has.
    pub fn terminal(
        &mut self,
        process: &Process,
        time: f64,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        FluctuationError::require("maturity", time, time > 0.0, "above 0")?;
        let tolerance = strictest_tolerance(queries, (process.growth * time).exp().max(1.0))?;
        let perturbations = Perturbations::new(queries, process, None)?;

        let mut law = self.shifted_law(process, time, 0.0, queries);
        if !law.as_ref().is_some_and(|law| law.cost <= GOOD_ENOUGH) {
            // If what is left has a large mean, the contours may bend further without that too.
            let centred = self.shifted_law(process, time, -process.model.mean(), queries);
            law = law
                .into_iter()
                .chain(centred)
                .min_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        let Some(law) = law else {
            return Ok(vec![
                Estimate::UNKNOWN.short_by(Shortfall::NoContours);
                queries.len()
            ]);
        };

        let mut estimates = Vec::with_capacity(queries.len());
        for queries in queries.chunks(MAX_QUERIES) {
            let first = first_resolution(queries, tolerance);
            estimates.extend(refine(
                queries,
                first,
                &mut self.work,
                |asked, resolution, work| law.run(asked, &perturbations, resolution, work),
            ));
        }
        Ok(estimates)
    }

    /// The law with another drift in place of the process's, if any contours suit that.
    fn shifted_law(
        &mut self,
        process: &Process,
        time: f64,
        drift: f64,
        queries: &[Query<Functional>],
    ) -> Option<ShiftedLaw> {
        let shifted = Process {
            model: process.model.clone(),
            drift,
            growth: process.growth - process.drift + drift,
        };
        let shift = (drift - process.drift) * time;
        let bound = ExponentBound::until(&shifted, time, 0.0);
        let mut constraints = Constraints::new(Some(time), bound, time, self.style);
        for x in queries.iter().filter_map(|query| query.subject.level()) {
            constraints.admit(x + shift);
        }
        let (plan, cost) = ContourPlan::without_factors(&shifted, &constraints, &mut self.work)?;
        Some(ShiftedLaw {
            shifted,
            shift,
            growth: process.growth,
            time,
            plan,
            cost,
        })
    }
}

struct ShiftedLaw {
    /// The process that ends at `X` plus `shift`.
    shifted: Process,
    shift: f64,
    /// The growth rate of `E e^X`.
    growth: f64,
    time: f64,
    plan: ContourPlan,
    /// How many times the widest contours these cost.
    cost: f64,
}

impl ShiftedLaw {
    fn run(
        &self,
        asked: &[Query<Functional>],
        perturbations: &Perturbations,
        resolution: &Resolution,
        work: &mut Work,
    ) -> RunOutcome {
        let log_accuracy = resolution.log_accuracy;
        let counts = self.counts(asked, log_accuracy);
        let longest = counts[0].max(counts[1]);
        if longest > MAX_NODES {
            return Err(Shortfall::TooManyNodes);
        }
        let term_cost = Work::VALUE_COST / TERMS_PER_VALUE as f64;
        if term_cost * (longest * asked.len()) as f64 > resolution.allowance {
            return Err(Shortfall::OverBudget);
        }
        let (perturbations, variations) = perturbations.needed_by(asked);
        let sides = Direction::BOTH
            .map(|side| self.side(side, counts[side], &perturbations, log_accuracy, work));

        let below = RunsBelow::of(&self.plan);
        let exponent = self.growth * self.time;
        let mut at_asset = Sum::exact(exponent.exp().into());
        at_asset.abs_sum *= 1.0 + EXPONENT_ROUNDING * exponent.abs();
        let result = |(query, variation): (&Query<Functional>, Option<usize>)| {
            let integral = match self.integral(query) {
                Some(integral) => {
                    sides[Direction::of(integral.x)].integrate(integral, variation, work)
                }
                None => Sum::default(),
            };
            let at_poles = match variation {
                None => [Sum::exact(Complex64::ONE), at_asset],
                Some(index) => [
                    Sum::default(),
                    at_asset.scaled(self.time * perturbations[index].growth),
                ],
            };
            let total = add_residues(query.subject, integral, at_poles, below);
            Ok(RunResult {
                value: total.value.re,
                window_gap: 0.0,
                abs_sum: total.abs_sum,
                // The residues are exact, so only the integral is discretised.
                scale: integral.abs_sum.max(1.0),
            })
        };
        Ok(asked.iter().zip(variations).map(result).collect())
    }

    fn integral(&self, query: &Query<Functional>) -> Option<PayoffIntegral> {
        PayoffIntegral::of(query.subject.shifted(self.shift))
    }

    /// The nodes that each contour needs.
    fn counts(&self, asked: &[Query<Functional>], log_accuracy: f64) -> [usize; 2] {
        let mut spans = [None::<Span>; 2];
        for query in asked {
            let Some(integral) = self.integral(query) else {
                continue;
            };
            let Decay { x, mut power } = integral.decay();
            if query.variation.is_some() {
                // A change of drift brings a factor ξ.
                power += 1;
            }
            let span = spans[Direction::of(x)].get_or_insert(Span {
                lowest: x,
                highest: x,
                power,
            });
            span.lowest = span.lowest.min(x);
            span.highest = span.highest.max(x);
            span.power = span.power.max(power);
        }
        Direction::BOTH.map(|side| {
            let Some(Span {
                lowest,
                highest,
                power,
            }) = spans[side]
            else {
                return 0;
            };
            let contour = &self.plan.main[side];
            let depth = log_accuracy + CUT_MARGIN + CUT_MARGIN_PER_POWER * f64::from(power);
            let log_size = |sample: Sample| self.time * sample.with_drift(self.shifted.drift);
            let by_law = contour.envelope.first_under(depth, log_size);
            let by_kernel = |x| contour.end_of(Decay { x, power }, log_accuracy);
            contour.count(
                by_kernel(lowest).max(by_kernel(highest)).min(by_law),
                log_accuracy,
            )
        })
    }

    fn side(
        &self,
        side: Direction,
        count: usize,
        perturbations: &[&Perturbation],
        log_accuracy: f64,
        work: &mut Work,
    ) -> Side {
        let contour = &self.plan.main[side];
        let step = contour.step(log_accuracy);
        let (nodes, weights) = contour.curve.rule(step, count);
        let mut law = nodes.clone();
        self.shifted.model.exponents(&mut law);
        work.exponents += nodes.len() as u64;
        for (value, &xi) in law.iter_mut().zip(&nodes) {
            *value = self.time * self.shifted.add_drift(xi, *value);
        }
        spitzer_kernels::exp(&mut law);

        let mut laws = vec![law];
        for perturbation in perturbations {
            let mut change = perturbation.exponents(&nodes, work);
            for (change, value) in change.iter_mut().zip(&laws[0]) {
                *change = self.time * *change * value;
            }
            laws.push(change);
        }
        // Terms fall at least as e^{-y}, so those that are left out add up to 1/step times the
        // first.
        let log_floor = (LEFT_OUT * step).ln() - log_accuracy;
        Side {
            sums: vec![Default::default(); laws.len()],
            nodes,
            weights,
            laws,
            log_floor,
        }
    }
}

/// The levels on one side, and the power of the most slowly falling integrand there.
#[derive(Clone, Copy)]
struct Span {
    lowest: f64,
    highest: f64,
    power: i32,
}

/// One contour, with the terms of each kind of integral.
struct Side {
    nodes: Vec<Complex64>,
    weights: Vec<Complex64>,
    /// `φ`, then its change under each perturbation.
    laws: Vec<Vec<Complex64>>,
    /// Their integrals against each payoff's transform, made when they are first needed.
    sums: Vec<[OnceCell<FourierSum>; PayoffTransform::COUNT]>,
    /// The logarithm of the size at which terms stop.
    log_floor: f64,
}

impl Side {
    fn integrate(
        &self,
        integral: PayoffIntegral,
        variation: Option<usize>,
        work: &mut Work,
    ) -> Sum {
        let law = variation.map_or(0, |index| 1 + index);
        let sum = self.sums[law][integral.transform as usize].get_or_init(|| {
            let mut amplitudes = integral.transform.weights(&self.nodes, &self.weights);
            for (amplitude, value) in amplitudes.iter_mut().zip(&self.laws[law]) {
                *amplitude *= value;
            }
            FourierSum::new(&self.nodes, &amplitudes)
        });
        let half = sum.at(integral.x, self.log_floor);
        work.node_values += half.terms.div_ceil(TERMS_PER_VALUE) as u64;
        Sum {
            // Sizes elsewhere are |re| + |im|, which is up to √2 times the modulus.
            abs_sum: 2.0 * SQRT_2 * half.moduli,
            ..Sum::exact((2.0 * half.value).into())
        }
    }
}
