//! The law of the process at a fixed time: one Fourier integral, with no factorisation.

use std::cell::OnceCell;

use num_complex::Complex64;
use spitzer_kernels::{Amplitudes, Waves};

use crate::engine::{Brief, Limits, Plan, Reach, Sum};
use crate::functional::strictest;
use crate::solver::{Effort, Reading, Task};
use crate::variation::{Change, Changes};
use crate::{Direction, Estimate, FluctuationError, Functional, Process, Query, Solver, Work};

/// Contours without the drift serve if they cost no more than this many times the ideal.
const GOOD_ENOUGH: f64 = 6.0;
const MAX_NODES: usize = 200_000;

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
            let centred =
                Process { model: process.model.clone(), drift, growth: process.growth - process.drift + drift };
            let shift = (drift - process.drift) * time;
            let mut brief = Brief::new(Some(time), Limits::until(&centred, time, 0.0), time, bend);
            queries.iter().filter_map(|query| query.subject.level()).for_each(|x| brief.admit(x + shift));
            let (plan, cost) = Plan::bent_apart(&centred, &brief, &mut self.work)?;
            Some((Terminal { process: centred, plan, time, shift, growth: process.growth, changes: &changes }, cost))
        };
        let driftless = centred(0.0);
        let is_good = driftless.as_ref().is_some_and(|(_, cost)| *cost <= GOOD_ENOUGH);
        let without_mean = if is_good { None } else { centred(-process.model.mean()) };
        let cheapest = driftless.into_iter().chain(without_mean).min_by(|a, b| a.1.total_cmp(&b.1));
        let task = Task { queries, share, variations: changes.len(), inversion: None };
        Ok(self.refine(task, |asked, effort, work| cheapest.as_ref()?.0.run(asked, effort, work)))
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

/// Where a query is integrated, and over how many nodes.
#[derive(Debug, Clone, Copy)]
struct Extent {
    x: f64,
    power: i32,
    count: usize,
}

/// One contour, with the terms of each kind of integral but for `e^{-iξx}`.
struct Side {
    nodes: Vec<Complex64>,
    weights: Vec<Complex64>,
    /// The characteristic function, then its change under each variation.
    transforms: Vec<Vec<Complex64>>,
    /// The same times each power's weighted kernel.
    terms: Vec<[OnceCell<Amplitudes>; 3]>,
    waves: Waves,
}

impl Terminal<'_> {
    fn run(&self, asked: &[Query<Functional>], effort: &Effort, work: &mut Work) -> Option<Vec<Reading>> {
        let extents = self.extents(asked, effort.precision);
        let (mut counts, mut values) = ([0; 2], 0);
        let mut last = f64::NAN;
        for &Extent { x, count, .. } in extents.iter().flatten() {
            counts[Direction::of(x)] = count.max(counts[Direction::of(x)]);
            // Further sums at one level share its exponentials.
            values += if std::mem::replace(&mut last, x) == x { count / 4 } else { count };
        }
        if counts.iter().any(|&count| count > MAX_NODES) || 40.0 * values as f64 > effort.allowance {
            return None;
        }
        work.node_values += values as u64;

        let (changes, variations) = self.changes.needed_by(asked);
        let mut sides =
            Direction::BOTH.map(|direction| self.side(direction, counts[direction], &changes, effort, work));
        let (passed, exponent) = (self.plan.passed_poles(), self.growth * self.time);
        let mean = Sum { mass: exponent.exp() * (1.0 + 0.2 * exponent.abs()), ..Sum::exact(exponent.exp().into()) };
        let read = |((query, extent), variation): ((&Query<Functional>, Option<Extent>), Option<usize>)| {
            let integral =
                extent.map_or_else(Sum::default, |extent| sides[Direction::of(extent.x)].integral(extent, variation));
            let at_poles = match variation {
                None => [Sum::exact(Complex64::ONE), mean],
                Some(place) => [Sum::default(), mean.scaled(self.time * changes[place].growth)],
            };
            let Sum { value, mass, .. } = query.subject.assemble(integral, at_poles, passed);
            // The residues are exact, so only the integral is discretised.
            Reading { value: value.re, window_gap: 0.0, mass, size: integral.mass.max(1.0) }
        };
        Some(asked.iter().zip(extents).zip(variations).map(read).collect())
    }

    fn extents(&self, asked: &[Query<Functional>], precision: f64) -> Vec<Option<Extent>> {
        let faded: [[OnceCell<f64>; 4]; 2] = Default::default();
        let log_size = |xi: Complex64, crest: f64| self.time * (crest - self.process.drift * xi.im);
        let mut last: Option<(Reach, usize)> = None;
        let extent = |query: &Query<Functional>| {
            let Reach { x, power } = query.subject.shifted(self.shift).reach()?;
            // A change of drift brings a factor ξ.
            let reach = Reach { x, power: power + i32::from(query.variation.is_some()) };
            let count = last.filter(|(last, _)| *last == reach).map(|(_, count)| count).unwrap_or_else(|| {
                let lane = &self.plan.lanes[Direction::of(x)];
                let fade = || lane.profile.end(precision + 2.0 + 4.0 * f64::from(reach.power), true, log_size);
                let faded = faded[Direction::of(x)][(reach.power + 1) as usize].get_or_init(fade);
                lane.count(lane.end_of(reach, precision).min(*faded), precision)
            });
            last = Some((reach, count));
            Some(Extent { x, power, count })
        };
        asked.iter().map(extent).collect()
    }

    fn side(&self, direction: Direction, count: usize, changes: &[&Change], effort: &Effort, work: &mut Work) -> Side {
        let lane = &self.plan.lanes[direction];
        let (nodes, weights) = lane.curve.rule(lane.step(effort.precision), count);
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
            transforms.push(transforms[0].iter().zip(rates).map(|(value, rate)| self.time * rate * value).collect());
        }
        Side {
            terms: vec![Default::default(); transforms.len()],
            waves: Waves::new(&nodes),
            nodes,
            weights,
            transforms,
        }
    }
}

impl Side {
    fn integral(&mut self, Extent { x, power, count }: Extent, variation: Option<usize>) -> Sum {
        let place = variation.map_or(0, |place| 1 + place);
        let terms = self.terms[place][(power + 1) as usize].get_or_init(|| {
            let kernel = Functional::weighted_kernel(power, &self.nodes, &self.weights);
            kernel.into_iter().zip(&self.transforms[place]).map(|(kernel, value)| kernel * value).collect()
        });
        let (half, mass) = self.waves.sum(x, count, terms);
        Sum { mass: 2.0 * mass, ..Sum::exact((2.0 * half).into()) }
    }
}
