//! The law of the process at a fixed time: one Fourier integral, with no factorisation.

use std::cell::OnceCell;
use std::f64::consts::SQRT_2;

use num_complex::Complex64;
use spitzer_kernels::FourierSum;

use crate::engine::{Brief, Limits, Plan, Reach, Sum};
use crate::functional::strictest;
use crate::solver::{Effort, Reading, Task};
use crate::variation::{Change, Changes};
use crate::{Direction, Estimate, FluctuationError, Functional, Process, Query, Solver, Work};

/// Contours without the drift serve if they cost no more than this many times the ideal.
const GOOD_ENOUGH: f64 = 6.0;
const MAX_NODES: usize = 200_000;
/// How many queries share one budget.
const MAX_QUERIES: usize = 4096;

impl Solver {
    /// Expectations under the law of `X` at `time`.
    ///
    /// # Errors
    /// Unless the time is above 0, each level is within ±600, and each variation is one that the model has.
    pub fn terminal(
        &mut self,
        process: &Process,
        time: f64,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        FluctuationError::require("maturity", time, time > 0.0, "above 0")?;
        let share = strictest(queries, (process.growth * time).exp().max(1.0))?;
        let changes = Changes::new(queries, process, None)?;
        // The drift only shifts the law, and without it the contours may bend both ways. If what is left
        // has a large mean they may bend further with that taken out too.
        let bend = self.bend();
        let mut centred = |drift: f64| {
            let centred = Process {
                model: process.model.clone(),
                drift,
                growth: process.growth - process.drift + drift,
            };
            let shift = (drift - process.drift) * time;
            let mut brief = Brief::new(Some(time), Limits::until(&centred, time, 0.0), time, bend);
            queries
                .iter()
                .filter_map(|query| query.subject.level())
                .for_each(|x| brief.admit(x + shift));
            let (plan, cost) = Plan::bent_apart(&centred, &brief, &mut self.work)?;
            Some((
                Terminal {
                    process: centred,
                    plan,
                    time,
                    shift,
                    growth: process.growth,
                    changes: &changes,
                },
                cost,
            ))
        };
        let driftless = centred(0.0);
        let is_good = driftless
            .as_ref()
            .is_some_and(|(_, cost)| *cost <= GOOD_ENOUGH);
        let without_mean = if is_good {
            None
        } else {
            centred(-process.model.mean())
        };
        let cheapest = driftless
            .into_iter()
            .chain(without_mean)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let mut estimates = Vec::with_capacity(queries.len());
        for queries in queries.chunks(MAX_QUERIES) {
            let task = Task {
                queries,
                share,
                inversion: None,
            };
            estimates.extend(self.refine(task, |asked, effort, work| {
                cheapest
                    .as_ref()
                    .ok_or(crate::Shortfall::NoContours)?
                    .0
                    .run(asked, effort, work)
            }));
        }
        Ok(estimates)
    }
}

struct Terminal<'a> {
    /// `X` plus `shift`.
    process: Process,
    plan: Plan,
    time: f64,
    shift: f64,
    /// The growth rate of `E e^X`.
    growth: f64,
    changes: &'a Changes,
}

/// One contour, with the terms of each kind of integral.
struct Side {
    nodes: Vec<Complex64>,
    weights: Vec<Complex64>,
    /// The characteristic function, then its change under each variation.
    transforms: Vec<Vec<Complex64>>,
    /// Their integrals against each power's kernel.
    sums: Vec<[OnceCell<FourierSum>; 3]>,
    /// The logarithm of the size at which terms stop.
    log_floor: f64,
}

impl Terminal<'_> {
    fn run(
        &self,
        asked: &[Query<Functional>],
        effort: &Effort,
        work: &mut Work,
    ) -> Result<Vec<Reading>, crate::Shortfall> {
        let counts = self.counts(asked, effort.precision);
        let longest = counts[0].max(counts[1]);
        if longest > MAX_NODES {
            return Err(crate::Shortfall::TooManyNodes);
        }
        if 10.0 * (longest * asked.len()) as f64 > effort.allowance {
            return Err(crate::Shortfall::OverBudget);
        }
        let (changes, variations) = self.changes.needed_by(asked);
        let sides = Direction::BOTH
            .map(|direction| self.side(direction, counts[direction], &changes, effort, work));
        let (passed, exponent) = (self.plan.passed_poles(), self.growth * self.time);
        let mean = Sum {
            mass: exponent.exp() * (1.0 + 0.2 * exponent.abs()),
            ..Sum::exact(exponent.exp().into())
        };
        let read = |(query, variation): (&Query<Functional>, Option<usize>)| {
            let integral = self.reach(query).map_or_else(Sum::default, |reach| {
                sides[Direction::of(reach.x)].integral(reach, variation, work)
            });
            let at_poles = match variation {
                None => [Sum::exact(Complex64::ONE), mean],
                Some(place) => [
                    Sum::default(),
                    mean.scaled(self.time * changes[place].growth),
                ],
            };
            let Sum { value, mass, .. } = query.subject.assemble(integral, at_poles, passed);
            // The residues are exact, so only the integral is discretised.
            Reading {
                value: value.re,
                window_gap: 0.0,
                mass,
                size: integral.mass.max(1.0),
            }
        };
        Ok(asked.iter().zip(variations).map(read).collect())
    }

    fn reach(&self, query: &Query<Functional>) -> Option<Reach> {
        query.subject.shifted(self.shift).reach()
    }

    /// The nodes that each contour needs, for its nearest and furthest levels and its most slowly falling integrand.
    fn counts(&self, asked: &[Query<Functional>], precision: f64) -> [usize; 2] {
        let mut extremes = [None::<([f64; 2], i32)>; 2];
        for (query, Reach { x, power }) in asked
            .iter()
            .filter_map(|query| Some((query, self.reach(query)?)))
        {
            // A change of drift brings a factor ξ.
            let power = power + i32::from(query.variation.is_some());
            let ([low, high], most) = extremes[Direction::of(x)].get_or_insert(([x; 2], power));
            (*low, *high, *most) = (low.min(x), high.max(x), power.max(*most));
        }
        Direction::BOTH.map(|direction| {
            let Some((levels, power)) = extremes[direction] else {
                return 0;
            };
            let lane = &self.plan.lanes[direction];
            let log_size =
                |xi: Complex64, crest: f64| self.time * (crest - self.process.drift * xi.im);
            let faded = lane
                .profile
                .end(precision + 2.0 + 4.0 * f64::from(power), true, log_size);
            let [low, high] = levels.map(|x| lane.end_of(Reach { x, power }, precision));
            lane.count(low.max(high).min(faded), precision)
        })
    }

    fn side(
        &self,
        direction: Direction,
        count: usize,
        changes: &[&Change],
        effort: &Effort,
        work: &mut Work,
    ) -> Side {
        let lane = &self.plan.lanes[direction];
        let step = lane.step(effort.precision);
        let (nodes, weights) = lane.curve.rule(step, count);
        let mut transform = nodes.clone();
        self.process.model.exponents(&mut transform);
        work.exponents += nodes.len() as u64;
        for (value, &xi) in transform.iter_mut().zip(&nodes) {
            *value = self.time * self.process.add_drift(xi, *value);
        }
        spitzer_kernels::exp(&mut transform);
        let mut transforms = vec![transform];
        for change in changes {
            let rates = change.exponents(&nodes, work);
            transforms.push(
                transforms[0]
                    .iter()
                    .zip(rates)
                    .map(|(value, rate)| self.time * rate * value)
                    .collect(),
            );
        }
        // Terms fall at least as e^{-y}, so those that are left out add up to 1/step times the first.
        let log_floor = (0.1 * step).ln() - effort.precision;
        Side {
            sums: vec![Default::default(); transforms.len()],
            nodes,
            weights,
            transforms,
            log_floor,
        }
    }
}

impl Side {
    fn integral(
        &self,
        Reach { x, power }: Reach,
        variation: Option<usize>,
        work: &mut Work,
    ) -> Sum {
        let place = variation.map_or(0, |place| 1 + place);
        let sum = self.sums[place][(power + 1) as usize].get_or_init(|| {
            let mut amplitudes = Functional::weighted_kernel(power, &self.nodes, &self.weights);
            amplitudes
                .iter_mut()
                .zip(&self.transforms[place])
                .for_each(|(amplitude, value)| *amplitude *= value);
            FourierSum::new(&self.nodes, &amplitudes)
        });
        let half = sum.at(x, self.log_floor);
        work.node_values += half.terms.div_ceil(4) as u64;
        // Sizes elsewhere are |re| + |im|, which is up to this many times the modulus.
        Sum {
            mass: 2.0 * SQRT_2 * half.moduli,
            ..Sum::exact((2.0 * half.value).into())
        }
    }
}
