//! Runs of rising effort, until each result meets its tolerance or the budget is spent.

use super::effort::Excess;
use super::{Effort, Reading};
use crate::engine::{Plan, TimeRule};
use crate::variation::distinct_variations;
use crate::{Clock, Estimate, Query, Shortfall, Solver, Work};

/// The most that one call may cost, in Cauchy terms: a second or two. Each variation may cost as much again.
const BUDGET: f64 = 5e9;
/// A sketched gap is known only to a digit or so, and counts this many times.
const SKETCH_MARGIN: f64 = 1.6;
/// A run whose own signs of error are under this share of its gap from the one before has converged in a leap.
const LEAP: f64 = 1e-3;
/// A variation is given up if rounding alone would leave this many times its tolerance.
const HOPELESS: f64 = 1e5;

/// Queries that are answered together.
pub(crate) struct Task<'a, S> {
    pub queries: &'a [Query<S>],
    /// The strictest tolerance, as a share of its terms' size.
    pub share: f64,
    /// The contours and the clock, if there is a time inversion.
    pub inversion: Option<(&'a Plan, &'a Clock)>,
}

struct Refinement<'a, S, Run> {
    run: Run,
    work: &'a mut Work,
    /// The cost so far when the open queries' budget began.
    start: f64,
    effort: Effort,
    /// The queries that have yet to meet their tolerances, then each one's place and last reading.
    open: Vec<Query<S>>,
    last: Vec<(usize, Reading)>,
    estimates: Vec<Estimate>,
}

impl Solver {
    /// `run` answers some of the task's queries at one effort, or declines if that is beyond its allowance.
    pub(crate) fn refine<S: Copy>(
        &mut self,
        task: Task<'_, S>,
        run: impl Fn(&[Query<S>], &Effort, &mut Work) -> Result<Vec<Reading>, Shortfall>,
    ) -> Vec<Estimate> {
        let first = Effort::first(task.share, 0.3 * budget(task.queries));
        let first = if self.other_contours {
            first.unthinned()
        } else {
            first
        };
        // A split plan's results bend sharply in time, which a sketch would not follow.
        let sketches = |(plan, clock): (&Plan, &Clock)| {
            plan.split.is_none() && TimeRule::sketch_pays(clock, &first)
        };
        let sketches = !self.other_contours && task.inversion.is_some_and(sketches);
        let mut refinement = Refinement {
            run,
            start: self.work.cost(),
            work: &mut self.work,
            effort: if sketches {
                first.ahead_in_time(task.queries.iter().any(|query| query.variation.is_some()))
            } else {
                first
            },
            open: task.queries.to_vec(),
            last: Vec::new(),
            estimates: vec![Estimate::UNKNOWN; task.queries.len()],
        };
        if let Err(reason) = refinement.start() {
            return vec![Estimate::UNKNOWN.short_by(reason); task.queries.len()];
        } else {
            let (effort, hard) = (
                refinement.effort,
                refinement.set_aside_harder_than_variations(),
            );
            refinement.finish();
            (refinement.effort, (refinement.open, refinement.last)) = (effort, hard);
            refinement.start = refinement.work.cost();
            refinement.finish();
        }
        refinement.estimates
    }
}

fn budget<S>(queries: &[Query<S>]) -> f64 {
    BUDGET * (1 + distinct_variations(queries).len()) as f64
}

impl<S: Copy, Run: Fn(&[Query<S>], &Effort, &mut Work) -> Result<Vec<Reading>, Shortfall>>
    Refinement<'_, S, Run>
{
    /// Makes the first run, with less effort if it must.
    fn start(&mut self) -> Result<(), Shortfall> {
        loop {
            match (self.run)(&self.open, &self.effort, self.work) {
                Ok(readings) => {
                    self.last = readings.into_iter().enumerate().collect();
                    return Ok(());
                }
                Err(reason) => self.effort = self.effort.lesser().ok_or(reason)?,
            }
        }
    }

    /// The effort that some of the open queries call for.
    fn next_effort(&self, round: usize, counts: impl Fn(&Query<S>) -> bool) -> Option<Effort> {
        let counted = self
            .open
            .iter()
            .zip(&self.last)
            .filter(|(query, _)| counts(query));
        let allowed =
            counted.map(|(query, (_, reading))| (reading, query.tolerance.allows(reading.value)));
        self.effort.next(Excess::of(allowed, &self.effort), round)
    }

    /// Variations are many and costly, so they do not go along with a few other queries that need more effort.
    fn set_aside_harder_than_variations(&mut self) -> (Vec<Query<S>>, Vec<(usize, Reading)>) {
        let is_varied = |query: &Query<S>| query.variation.is_some();
        if !self.open.iter().any(is_varied)
            || self.next_effort(0, is_varied) == self.next_effort(0, |_| true)
        {
            return Default::default();
        }
        let (varied, others): (Vec<_>, Vec<_>) = self
            .open
            .drain(..)
            .zip(self.last.drain(..))
            .partition(|(query, _)| is_varied(query));
        (self.open, self.last) = varied.into_iter().unzip();
        others.into_iter().unzip()
    }

    fn finish(&mut self) {
        // A variation may outgrow the contours, which were planned without it.
        self.close(|query, reading| {
            let is_hopeless = query.variation.is_some()
                && reading.least_error() > HOPELESS * query.tolerance.allows(1.0);
            (Estimate::UNKNOWN, is_hopeless, Shortfall::Rounding)
        });
        if !self.open.is_empty() && self.effort.time_precision > self.effort.precision {
            self.correct_by_sketches();
        }
        let mut round = 0;
        while !self.open.is_empty() {
            let places: Vec<_> = self.last.iter().map(|(place, _)| *place).collect();
            if let Err(reason) = self.run_again(round) {
                for (place, query) in places.into_iter().zip(self.open.clone()) {
                    let estimate = &mut self.estimates[place];
                    if estimate.error > query.tolerance.allows(estimate.value) {
                        estimate.shortfall = Some(reason);
                    }
                }
                return;
            }
            round += 1;
        }
    }

    fn read(&mut self, effort: Effort) -> Result<Vec<Reading>, Shortfall> {
        (self.run)(
            &self.open,
            &effort.allowing(self.start + budget(&self.open) - self.work.cost()),
            self.work,
        )
    }

    /// What finer contours would change is so small that a few time nodes measure it well enough.
    /// That spares a second whole run, if the first one's time inversion is already good.
    fn correct_by_sketches(&mut self) -> Option<()> {
        let fine = self.effort.finer();
        let may_do = |(query, (_, reading)): (&Query<S>, &(usize, Reading))| {
            reading.error(0.0, &fine) < query.tolerance.allows(reading.value)
        };
        self.open.iter().zip(&self.last).all(may_do).then_some(())?;
        let (coarser, finer) = (
            self.read(self.effort.sketch()).ok()?,
            self.read(fine.sketch()).ok()?,
        );
        let mut gaps = finer
            .iter()
            .zip(&coarser)
            .map(|(finer, coarser)| finer.value - coarser.value);
        self.close(|query, reading| {
            let gap = gaps.next().unwrap_or(f64::NAN);
            let found = Estimate::new(
                reading.value + gap,
                reading.error(SKETCH_MARGIN * gap, &fine),
            );
            (
                found,
                found.error <= query.tolerance.allows(found.value),
                Shortfall::NotConverged,
            )
        });
        Some(())
    }

    /// Makes a finer run, and measures its error against the last.
    fn run_again(&mut self, round: usize) -> Result<(), Shortfall> {
        let effort = self
            .next_effort(round, |_| true)
            .ok_or(Shortfall::NotConverged)?;
        let readings = self.read(effort).inspect_err(|_| {
            self.check_last_run();
        })?;
        let mut readings = readings.into_iter();
        self.effort = effort;
        self.close(|query, reading| {
            let coarser = std::mem::replace(reading, readings.next().unwrap_or(*reading));
            let Reading { value, .. } = *reading;
            let error = reading.error(value - coarser.value, &effort);
            let at_floor = effort.is_least_damped() && error < 2.0 * reading.rounding_error();
            let is_hopeless = at_floor || error.is_infinite() && round > 0;
            (
                Estimate::new(value, error),
                error <= query.tolerance.allows(value) || is_hopeless,
                if at_floor {
                    Shortfall::Rounding
                } else {
                    Shortfall::NotFinite
                },
            )
        });
        Ok(())
    }

    /// The last run may be the first to have resolved a kink, so that its gap is nearly all the error of the one
    /// before. If no finer run is affordable, one that is a little coarser measures it better.
    fn check_last_run(&mut self) -> Option<()> {
        let effort = self.effort;
        let stated: Vec<_> = self
            .last
            .iter()
            .map(|(place, _)| self.estimates[*place].error)
            .collect();
        let has_leapt =
            |reading: &Reading, stated: f64| reading.error(0.0, &effort) < LEAP * stated;
        let mut pairs = self.last.iter().zip(&stated);
        pairs
            .any(|((_, reading), &stated)| stated.is_finite() && has_leapt(reading, stated))
            .then_some(())?;
        // It costs less than the last run did, and is worth going over the budget for.
        let mut coarser = (self.run)(
            &self.open,
            &effort.coarser().allowing(f64::INFINITY),
            self.work,
        )
        .ok()?
        .into_iter()
        .zip(stated);
        self.close(|_, reading| {
            let checked =
                coarser
                    .next()
                    .map(|(coarser, stated)| match has_leapt(reading, stated) {
                        true => reading
                            .error(reading.value - coarser.value, &effort)
                            .min(stated),
                        false => stated,
                    });
            (
                Estimate::new(reading.value, checked.unwrap_or(f64::INFINITY)),
                false,
                Shortfall::OverBudget,
            )
        });
        Some(())
    }

    /// Records the estimate that `judge` gives for each open query, and drops those that it calls final.
    fn close(
        &mut self,
        mut judge: impl FnMut(&Query<S>, &mut Reading) -> (Estimate, bool, Shortfall),
    ) {
        let mut kept = 0;
        for index in 0..self.last.len() {
            let (place, reading) = &mut self.last[index];
            let (estimate, is_final, reason) = judge(&self.open[index], reading);
            if estimate.error.is_finite() {
                self.estimates[*place] = estimate;
            }
            let best = &mut self.estimates[*place];
            if is_final && best.error > self.open[index].tolerance.allows(best.value) {
                best.shortfall = Some(reason);
            }
            if !is_final {
                (self.open[kept], self.last[kept]) = (self.open[index], self.last[index]);
                kept += 1;
            }
        }
        self.open.truncate(kept);
        self.last.truncate(kept);
    }
}
