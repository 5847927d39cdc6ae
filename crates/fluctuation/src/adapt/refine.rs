//! Runs of rising resolution, until each query meets its tolerance or the budget is spent.
//!
//! 1. A first run gives each query a value, but no error.
//! 2. If its time inversion was ahead of its contours, *defect correction* may finish the job. With
//!    `V(contours, time nodes)` for a run's value, the result is
//!    `V(coarse, many) + V(fine, few) - V(coarse, few)`. The correction is so small that one or two
//!    of its digits, which a few time nodes give, are enough.
//! 3. Otherwise whole runs follow, each measured against the one before.
//!
//! Cost: about 1.4 runs with defect correction, and 2 or more without.

use super::controller::Diagnosis;
use super::error_model::RunResult;
use super::resolution::Resolution;
use crate::problem::{Estimate, Query, Shortfall, Work, distinct_variations};

/// A limit: what one call may cost, in Cauchy terms, which is a second or two. Each variation may
/// cost as much again.
const BUDGET: f64 = 5e9;
/// Derived: the first run may take this share, which leaves enough for the finer one that checks
/// it.
const FIRST_RUN_SHARE: f64 = 0.3;
/// Tuned (errors): a defect correction is known only to a digit or so, and counts this many times.
const CORRECTION_MARGIN: f64 = 1.6;
/// Tuned (cost): a run whose own signs of error are under this share of its stated error has
/// converged suddenly.
const SUDDEN: f64 = 1e-3;
/// Tuned (cost): the rounding in a pilot's one time node may be this many times under the
/// tolerance. The other nodes add a few times as much, and rounding should stay a small part of the
/// error.
const PILOT_MARGIN: f64 = 30.0;
/// Tuned (cost): a variation is given up if rounding alone would leave this many tolerances.
const HOPELESS: f64 = 1e5;

/// A result for each query asked, or why the run was not made. Single queries may fail too.
pub(crate) type RunOutcome = Result<Vec<Result<RunResult, Shortfall>>, Shortfall>;

/// The first run's resolution for these queries. `tolerance` is the strictest of theirs, relative
/// to the size of its terms.
pub(crate) fn first_resolution<S>(queries: &[Query<S>], tolerance: f64) -> Resolution {
    Resolution::first(tolerance).allowing(FIRST_RUN_SHARE * budget(queries))
}

/// The first resolution with as much damping as rounding allows, which a pilot run measures. More
/// damping takes fewer time nodes, and a passage to a far level has small terms.
pub(crate) fn with_most_damping<S>(
    queries: &[Query<S>],
    first: Resolution,
    work: &mut Work,
    run: impl Fn(&[Query<S>], &Resolution, &mut Work) -> RunOutcome,
) -> Resolution {
    if !first.may_damp_more() {
        return first;
    }
    let pilot = first.pilot();
    let Ok(results) = run(queries, &pilot, work) else {
        return first;
    };
    let mut room = f64::INFINITY;
    for (query, result) in queries.iter().zip(results) {
        let Ok(result) = result else {
            return first;
        };
        let rounding = result.rounding_error(&pilot);
        room = room.min(query.tolerance.allows(0.0) / (PILOT_MARGIN * rounding));
    }
    if room <= 1.0 {
        return first;
    }
    Resolution {
        damping: (first.damping + room.ln()).min(first.most_damping()),
        is_damped_for_small_terms: true,
        ..first
    }
}

fn budget<S>(queries: &[Query<S>]) -> f64 {
    BUDGET * (1 + distinct_variations(queries).len()) as f64
}

/// Answers the queries. `run` answers some of them at one resolution.
pub(crate) fn refine<S: Copy>(
    queries: &[Query<S>],
    first: Resolution,
    work: &mut Work,
    run: impl Fn(&[Query<S>], &Resolution, &mut Work) -> RunOutcome,
) -> Vec<Estimate> {
    let cost_at_start = work.cost();
    let mut resolution = first;
    let results = loop {
        match run(queries, &resolution, work) {
            Ok(results) => break results,
            Err(reason) => match resolution.cheaper() {
                Some(cheaper) => resolution = cheaper,
                None => return vec![Estimate::UNKNOWN.short_by(reason); queries.len()],
            },
        }
    };
    let progress = results
        .into_iter()
        .enumerate()
        .map(|(index, last)| Progress { index, last });
    let mut open = Open {
        queries: queries.to_vec(),
        progress: progress.collect(),
        resolution,
    };
    let mut refinement = Refinement {
        run,
        work,
        cost_at_start,
        estimates: vec![Estimate::UNKNOWN; queries.len()],
    };

    let harder = open.split_off_harder_than_variations();
    refinement.finish(open);
    if let Some(harder) = harder {
        refinement.cost_at_start = refinement.work.cost();
        refinement.finish(harder);
    }
    refinement.estimates
}

/// An open query's index among those asked, and its result in the last run.
#[derive(Clone, Copy)]
struct Progress {
    index: usize,
    last: Result<RunResult, Shortfall>,
}

/// The queries that have yet to meet their tolerances, and the resolution of their last run.
struct Open<S> {
    queries: Vec<Query<S>>,
    progress: Vec<Progress>,
    resolution: Resolution,
}

impl<S: Copy> Open<S> {
    fn empty(resolution: Resolution) -> Self {
        Self {
            queries: Vec::new(),
            progress: Vec::new(),
            resolution,
        }
    }

    /// The resolution that the queries which `count` call for.
    fn next_resolution(
        &self,
        round: usize,
        counts: impl Fn(&Query<S>) -> bool,
    ) -> Option<Resolution> {
        let counted = self
            .queries
            .iter()
            .zip(&self.progress)
            .filter(|(query, _)| counts(query));
        let results = counted.filter_map(|(query, progress)| {
            let result = progress.last.as_ref().ok()?;
            Some((result, query.tolerance.allows(result.value)))
        });
        Diagnosis::of(results, &self.resolution).remedy(&self.resolution, round)
    }

    /// Variations are many and costly, so they do not go along with other queries that need more.
    fn split_off_harder_than_variations(&mut self) -> Option<Self> {
        let is_varied = |query: &Query<S>| query.variation.is_some();
        if !self.queries.iter().any(is_varied) {
            return None;
        }
        if self.next_resolution(0, is_varied) == self.next_resolution(0, |_| true) {
            return None;
        }
        let mut varied = Self::empty(self.resolution);
        let mut others = Self::empty(self.resolution);
        for (query, progress) in self.queries.iter().zip(&self.progress) {
            let part = if is_varied(query) {
                &mut varied
            } else {
                &mut others
            };
            part.queries.push(*query);
            part.progress.push(*progress);
        }
        *self = varied;
        Some(others)
    }

    /// Keeps the queries for which `stays_open` holds. It is also given each one's position.
    fn retain(&mut self, mut stays_open: impl FnMut(usize, &Query<S>, &mut Progress) -> bool) {
        let mut kept = 0;
        for position in 0..self.queries.len() {
            if stays_open(
                position,
                &self.queries[position],
                &mut self.progress[position],
            ) {
                self.queries[kept] = self.queries[position];
                self.progress[kept] = self.progress[position];
                kept += 1;
            }
        }
        self.queries.truncate(kept);
        self.progress.truncate(kept);
    }
}

struct Refinement<'a, Run> {
    run: Run,
    work: &'a mut Work,
    /// The cost so far when the open queries' budget began.
    cost_at_start: f64,
    /// Each query's latest estimate that had a finite error.
    estimates: Vec<Estimate>,
}

impl<Run> Refinement<'_, Run> {
    /// Records an estimate, and says whether it meets the query's tolerance.
    fn record<S>(&mut self, index: usize, query: &Query<S>, estimate: Estimate) -> bool {
        if !estimate.error.is_finite() {
            return false;
        }
        self.estimates[index] = estimate;
        estimate.error <= query.tolerance.allows(estimate.value)
    }

    fn give_up(&mut self, index: usize, reason: Shortfall) {
        self.estimates[index].shortfall = Some(reason);
    }

    /// A variation may outgrow the contours, which were planned without it.
    fn drop_hopeless_variations<S: Copy>(&mut self, open: &mut Open<S>) {
        open.retain(|_, query, progress| {
            let is_swamped =
                |result: RunResult| result.least_error() > HOPELESS * query.tolerance.allows(1.0);
            let is_hopeless = query.variation.is_some() && progress.last.is_ok_and(is_swamped);
            if is_hopeless {
                self.give_up(progress.index, Shortfall::Rounding);
            }
            !is_hopeless
        });
    }

    /// Takes in a finer run's results, and closes the queries that need no more or can get no more.
    fn compare<S: Copy>(
        &mut self,
        open: &mut Open<S>,
        results: &[Result<RunResult, Shortfall>],
        round: usize,
    ) {
        let resolution = open.resolution;
        open.retain(|position, query, progress| {
            let coarser = progress.last;
            progress.last = results[position];
            let (estimate, rounding) = match against(coarser, progress.last, &resolution) {
                Ok(measured) => measured,
                // It may be only the first run that failed.
                Err(_) if round == 0 => return true,
                Err(reason) => {
                    self.give_up(progress.index, reason);
                    return false;
                }
            };
            if self.record(progress.index, query, estimate) {
                return false;
            }
            let is_mostly_rounding = estimate.error < 2.0 * rounding;
            if is_mostly_rounding && resolution.is_least_damped() {
                self.give_up(progress.index, Shortfall::Rounding);
                return false;
            }
            true
        });
    }

    fn run_within_budget<S>(&mut self, queries: &[Query<S>], resolution: Resolution) -> RunOutcome
    where
        Run: Fn(&[Query<S>], &Resolution, &mut Work) -> RunOutcome,
    {
        let left = self.cost_at_start + budget(queries) - self.work.cost();
        (self.run)(queries, &resolution.allowing(left), self.work)
    }

    /// Takes the queries from their first run to their end.
    fn finish<S: Copy>(&mut self, mut open: Open<S>)
    where
        Run: Fn(&[Query<S>], &Resolution, &mut Work) -> RunOutcome,
    {
        self.drop_hopeless_variations(&mut open);
        if !open.queries.is_empty() && open.resolution.is_ahead_in_time() {
            self.correct_defect(&mut open);
        }
        let mut round = 0;
        let reason = loop {
            if open.queries.is_empty() {
                return;
            }
            let Some(finer) = open.next_resolution(round, |_| true) else {
                break Shortfall::NotConverged;
            };
            match self.run_within_budget(&open.queries, finer) {
                Ok(results) => {
                    open.resolution = finer;
                    self.compare(&mut open, &results, round);
                }
                Err(reason) => {
                    self.check_sudden_convergence(&mut open);
                    break reason;
                }
            }
            round += 1;
        };
        for progress in open.progress {
            self.give_up(progress.index, progress.last.err().unwrap_or(reason));
        }
    }

    /// Step 2 above. It is not tried if any query would miss its tolerance even with no defect.
    fn correct_defect<S: Copy>(&mut self, open: &mut Open<S>)
    where
        Run: Fn(&[Query<S>], &Resolution, &mut Work) -> RunOutcome,
    {
        let fine = open.resolution.with_finer_contours();
        for (query, progress) in open.queries.iter().zip(&open.progress) {
            let may_do =
                |first: RunResult| first.error(0.0, &fine) < query.tolerance.allows(first.value);
            if !progress.last.is_ok_and(may_do) {
                return;
            }
        }
        let Ok(on_coarse) =
            self.run_within_budget(&open.queries, open.resolution.with_few_time_nodes())
        else {
            return;
        };
        let Ok(on_fine) = self.run_within_budget(&open.queries, fine.with_few_time_nodes()) else {
            return;
        };
        open.retain(|position, query, progress| {
            let (Ok(first), Ok(on_coarse), Ok(on_fine)) =
                (progress.last, on_coarse[position], on_fine[position])
            else {
                return true;
            };
            let correction = on_fine.value - on_coarse.value;
            let error = first.error(CORRECTION_MARGIN * correction, &fine);
            !self.record(
                progress.index,
                query,
                Estimate::new(first.value + correction, error),
            )
        });
    }

    /// The last run may be the first to have resolved a kink, so that its gap is nearly all the
    /// error of the one before. If no finer run is affordable, a slightly coarser one measures it
    /// better.
    fn check_sudden_convergence<S: Copy>(&mut self, open: &mut Open<S>)
    where
        Run: Fn(&[Query<S>], &Resolution, &mut Work) -> RunOutcome,
    {
        let resolution = open.resolution;
        let was_sudden = |progress: &Progress| {
            let stated = self.estimates[progress.index].error;
            let is_far_better = |last: RunResult| last.error(0.0, &resolution) < SUDDEN * stated;
            stated.is_finite() && progress.last.is_ok_and(is_far_better)
        };
        let sudden: Vec<bool> = open.progress.iter().map(was_sudden).collect();
        if !sudden.contains(&true) {
            return;
        }
        // It costs less than the last run did, and is worth going over the budget for.
        let check = resolution.coarser().allowing(f64::INFINITY);
        let Ok(results) = (self.run)(&open.queries, &check, self.work) else {
            return;
        };
        open.retain(|position, query, progress| {
            let stated = self.estimates[progress.index].error;
            match against(results[position], progress.last, &resolution) {
                Ok((estimate, _)) if sudden[position] && estimate.error < stated => {
                    !self.record(progress.index, query, estimate)
                }
                _ => true,
            }
        });
    }
}

/// The finer run's estimate, measured against the coarser, and the part of its error that is
/// rounding.
fn against(
    coarser: Result<RunResult, Shortfall>,
    finer: Result<RunResult, Shortfall>,
    resolution: &Resolution,
) -> Result<(Estimate, f64), Shortfall> {
    let finer = finer?;
    let error = finer.error(finer.value - coarser?.value, resolution);
    if error.is_infinite() {
        return Err(Shortfall::NotFinite);
    }
    Ok((
        Estimate::new(finer.value, error),
        finer.rounding_error(resolution),
    ))
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;
    use crate::problem::{Tolerance, Variation};

    /// A made-up method for the number 1, whose contours err by `constant·e^{-L}`.
    fn converging(constant: f64, resolution: &Resolution) -> RunResult {
        RunResult {
            value: 1.0 + constant * (-resolution.log_accuracy).exp(),
            window_gap: 0.0,
            abs_sum: 1.0,
            scale: 1.0,
        }
    }

    /// The answers to queries that are `constant`s, and each run's resolution and number of
    /// queries.
    fn answer(
        queries: &[Query<f64>],
        first: Resolution,
        method: impl Fn(f64, &Resolution) -> Result<Result<RunResult, Shortfall>, Shortfall>,
    ) -> (Vec<Estimate>, Vec<(Resolution, usize)>) {
        let runs = RefCell::new(Vec::new());
        let estimates = refine(
            queries,
            first,
            &mut Work::default(),
            |asked, resolution, _| {
                runs.borrow_mut().push((*resolution, asked.len()));
                asked
                    .iter()
                    .map(|query| method(query.subject, resolution))
                    .collect()
            },
        );
        (estimates, runs.into_inner())
    }

    fn ask(constant: f64) -> Query<f64> {
        Query::new(constant, Tolerance::new(1e-8, 0.0))
    }

    fn first() -> Resolution {
        Resolution::first(1e-8)
    }

    #[test]
    fn each_query_is_refined_only_as_far_as_it_needs() {
        let (found, runs) = answer(&[ask(1.0), ask(1e3)], first(), |c, r| {
            Ok(Ok(converging(c, r)))
        });
        for estimate in found {
            assert!((estimate.value - 1.0).abs() < estimate.error && estimate.error <= 1e-8);
            assert_eq!(estimate.shortfall(), None);
        }
        assert_eq!(
            runs.iter().map(|run| run.1).collect::<Vec<_>>(),
            [2, 2, 1, 1]
        );
    }

    #[test]
    fn defect_correction_gives_the_finer_value_from_few_time_nodes() {
        let with_time_error = |constant, resolution: &Resolution| {
            let mut result = converging(constant, resolution);
            result.value += 0.01 * (-resolution.time_log_accuracy).exp();
            Ok(Ok(result))
        };
        let (found, runs) = answer(&[ask(1.0)], first().ahead_in_time(false), with_time_error);
        let coarse_error = (-first().log_accuracy).exp();
        assert!((found[0].value - 1.0).abs() < 0.06 * coarse_error);
        assert!(found[0].error > 2.0 * coarse_error);
        assert!(runs.len() == 3 && runs[1..].iter().all(|run| run.0.time_log_accuracy < 7.0));
    }

    #[test]
    fn a_pilot_raises_the_damping_as_far_as_the_size_of_the_terms_allows() {
        let first = Resolution::first(1e-11);
        let queries = [Query::new((), Tolerance::new(1e-11, 0.0))];
        let damping = |abs_sum: f64| {
            let pilot = |_: &[Query<()>], _: &Resolution, _: &mut Work| {
                Ok(vec![Ok(RunResult {
                    abs_sum,
                    ..RunResult::default()
                })])
            };
            with_most_damping(&queries, first, &mut Work::default(), pilot).damping
        };
        assert_eq!(damping(1e3), first.damping);
        assert!(damping(1.0) > first.damping + 3.0);
        assert!((damping(1.0) - damping(10.0) - 10f64.ln()).abs() < 1e-12);
        assert_eq!(damping(1e-9), first.most_damping());
    }

    #[test]
    fn each_failure_gives_its_reason() {
        let reason = |method: &dyn Fn(f64, &Resolution) -> _| {
            answer(&[ask(1e9)], first(), method).0[0].shortfall()
        };
        assert_eq!(
            reason(&|_, _| Err(Shortfall::TooManyNodes)),
            Some(Shortfall::TooManyNodes)
        );
        assert_eq!(
            reason(&|_, _| Ok(Err(Shortfall::Stalled))),
            Some(Shortfall::Stalled)
        );
        assert_eq!(
            reason(&|_, r| Ok(Ok(converging(f64::NAN, r)))),
            Some(Shortfall::NotFinite)
        );
        assert_eq!(
            reason(&|_, r| Ok(Ok(converging(1e20, r)))),
            Some(Shortfall::NotConverged)
        );
        let noisy = |_, r: &Resolution| {
            Ok(Ok(RunResult {
                abs_sum: 1e9,
                ..converging(1.0, r)
            }))
        };
        assert_eq!(reason(&noisy), Some(Shortfall::Rounding));
    }

    #[test]
    fn a_spent_budget_leaves_the_last_value_with_an_honest_error() {
        let affordable_to_24 = |constant, resolution: &Resolution| {
            if resolution.log_accuracy > 24.0 {
                return Err(Shortfall::OverBudget);
            }
            Ok(Ok(converging(constant, resolution)))
        };
        let (found, _) = answer(&[ask(1e3)], first(), affordable_to_24);
        assert_eq!(found[0].shortfall(), Some(Shortfall::OverBudget));
        assert!((found[0].value - 1.0).abs() < found[0].error && found[0].error < 1e-4);
    }

    #[test]
    fn a_run_that_resolves_a_kink_at_the_end_of_the_budget_is_checked() {
        let kinked = |constant, resolution: &Resolution| {
            let mut result = converging(constant, resolution);
            if resolution.log_accuracy > first().log_accuracy + 3.5 {
                return Err(Shortfall::OverBudget);
            }
            if !resolution.is_stretched() {
                result.value += 1e-3;
                result.window_gap = 1e-3;
            }
            Ok(Ok(result))
        };
        let (found, _) = answer(&[ask(1.0)], first(), kinked);
        assert!(found[0].error < 1e-8 && found[0].shortfall().is_none());
    }

    #[test]
    fn variations_do_not_follow_a_harder_query() {
        let large_terms = |scale, r: &Resolution| {
            Ok(Ok(RunResult {
                scale,
                ..converging(1.0, r)
            }))
        };
        let queries = [ask(1e4), ask(1.0).varied(Variation::Drift(1.0))];
        let (found, runs) = answer(&queries, first(), large_terms);
        assert!(found.iter().all(|estimate| estimate.error <= 1e-8));
        assert_eq!(runs.iter().map(|run| run.1).collect::<Vec<_>>(), [2, 1, 1]);
        assert!(runs[1].0.log_accuracy < runs[2].0.log_accuracy);
    }
}
