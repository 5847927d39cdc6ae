//! The law of the process at a fixed time: one Fourier integral, with no factorisation.

use num_complex::Complex64;

use crate::engine::{Brief, Limits, Plan, Reach, Sum, dot};
use crate::functional::strictest;
use crate::solver::{Effort, Reading};
use crate::{Direction, Estimate, FluctuationError, Functional, Process, Solver, Tolerance, Work};

impl Solver {
    /// Expectations under the law of `X` at `time`.
    ///
    /// # Errors
    /// Unless the time is above 0 and each level is within ±600.
    pub fn terminal(
        &mut self,
        process: &Process,
        time: f64,
        questions: &[(Functional, Tolerance)],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        FluctuationError::require("maturity", time, time > 0.0, "above 0")?;
        let share = strictest(questions, (process.growth * time).exp().max(1.0))?;
        // The drift only shifts the law, and without it the contours may bend both ways. If what is left
        // has a large mean they may bend further with that taken out too.
        let bend = self.bend();
        let mut centred = |drift: f64, most: f64| {
            let centred =
                Process { model: process.model.clone(), drift, growth: process.growth - process.drift + drift };
            let shift = (drift - process.drift) * time;
            let mut brief = Brief::new(Some(time), Limits::until(&centred, time, 0.0), time, bend);
            questions.iter().filter_map(|(functional, _)| functional.level()).for_each(|x| brief.admit(x + shift));
            let (plan, cost) = Plan::bent_apart(&centred, &brief, most, &mut self.work)?;
            Some((Terminal { process: centred, plan, time, shift, growth: process.growth }, cost))
        };
        let terminal = centred(0.0, 6.0).or_else(|| {
            let without_mean = centred(-process.model.mean(), f64::INFINITY);
            centred(0.0, without_mean.as_ref().map_or(f64::INFINITY, |(_, cost)| *cost)).or(without_mean)
        });
        Ok(self.refine(questions, share, |asked, effort, work| terminal.as_ref()?.0.run(asked, effort, work)))
    }
}

struct Terminal {
    /// `X` plus `shift`.
    process: Process,
    plan: Plan,
    time: f64,
    shift: f64,
    /// The growth rate of `E e^X`.
    growth: f64,
}

impl Terminal {
    fn run(&self, asked: &[Functional], effort: &Effort, work: &mut Work) -> Option<Vec<Reading>> {
        let precision = effort.precision;
        let faded = self.plan.lanes.each_ref().map(|lane| {
            let log_size = |xi: Complex64, crest: f64| self.time * (crest - self.process.drift * xi.im);
            [-1.0, 0.0, 1.0].map(|power: f64| lane.profile.end(precision + 2.0 + 4.0 * power, true, log_size))
        });
        let extent = |functional: &Functional| {
            let reach = functional.shifted(self.shift).reach()?;
            let direction = Direction::of(reach.x);
            let lane = &self.plan.lanes[direction];
            let end = lane.end_of(reach, precision).min(faded[direction][(reach.power + 1) as usize]);
            Some((reach, direction, lane.count(end, precision)))
        };
        let extents: Vec<Option<(Reach, Direction, usize)>> = asked.iter().map(extent).collect();
        let mut counts = [[0; 3]; 2];
        for (reach, direction, count) in extents.iter().flatten() {
            let longest = &mut counts[*direction][(reach.power + 1) as usize];
            *longest = *count.max(longest);
        }
        let values: usize = extents.iter().flatten().map(|(_, _, count)| count).sum();
        if counts.as_flattened().iter().any(|&count| count > 200_000) || 40.0 * values as f64 > effort.allowance {
            return None;
        }
        work.node_values += values as u64;

        let sides = Direction::BOTH.map(|direction| self.terms(direction, counts[direction], precision, work));
        let passed = [0.0, 1.0].map(|tilt| self.plan.side_of(tilt) == Direction::Down);
        let at_poles = [0.0, self.growth * self.time].map(|exponent| {
            let value = exponent.exp();
            Sum { mass: value * (1.0 + 0.2 * exponent.abs()), ..Sum::exact(value.into()) }
        });
        let mut factors = vec![Complex64::ZERO; sides[0].0.len().max(sides[1].0.len())];
        let read = |(functional, extent): (&Functional, Option<(Reach, Direction, usize)>)| {
            let integral = extent.map_or_else(Sum::default, |(reach, direction, count)| {
                let (nodes, terms) = &sides[direction];
                // A whole number of vectors costs less than a few scalar values at the end.
                let count = count.next_multiple_of(4).min(nodes.len());
                let (half, mass) = spitzer_kernels::vectorised(
                    #[inline(always)]
                    || {
                        let factors = &mut factors[..count];
                        factors
                            .iter_mut()
                            .zip(nodes)
                            .for_each(|(factor, xi)| *factor = Complex64::new(xi.im, -xi.re) * reach.x);
                        spitzer_kernels::exp(factors);
                        dot(factors, &terms[(reach.power + 1) as usize])
                    },
                );
                Sum { mass: 2.0 * mass, ..Sum::exact((2.0 * half.re).into()) }
            });
            // The residues are exact, so only the integral is discretised.
            Reading {
                size: integral.mass.max(1.0),
                ..functional.assemble(integral, at_poles, passed).reading(1.0, 1.0)
            }
        };
        Some(asked.iter().zip(extents).map(read).collect())
    }

    /// A contour's nodes, and the terms of each kind of integral but for `e^{-iξx}`.
    fn terms(
        &self,
        direction: Direction,
        counts: [usize; 3],
        precision: f64,
        work: &mut Work,
    ) -> (Vec<Complex64>, [Vec<Complex64>; 3]) {
        let lane = &self.plan.lanes[direction];
        let (nodes, weights) = lane.curve.rule(lane.step(precision), counts.into_iter().max().unwrap_or(0));
        let mut transform = nodes.clone();
        self.process.model.exponents(&mut transform);
        work.exponents += nodes.len() as u64;
        transform
            .iter_mut()
            .zip(&nodes)
            .for_each(|(value, &xi)| *value = self.time * self.process.add_drift(xi, *value));
        spitzer_kernels::exp(&mut transform);
        let terms = [-1, 0, 1].map(|power: i32| {
            let term = |j: usize| weights[j] * Functional::kernel(power, nodes[j]) * transform[j];
            (0..counts[(power + 1) as usize]).map(term).collect()
        });
        (nodes, terms)
    }
}
