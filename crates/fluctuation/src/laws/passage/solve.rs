//! From queries about passages to runs: which are asked together, and on what contours.

use std::sync::Arc;

use super::definition::{Passage, Reward};
use super::far_levels::drop_far_levels;
use super::late_arrival::EarlyCut;
use super::run::Run;
use crate::adapt::{Resolution, RunOutcome, first_resolution, with_most_damping};
use crate::contour::{Constraints, ContourPlan, ExponentBound, Style};
use crate::error::FluctuationError;
use crate::problem::{
    Clock, Direction, End, Estimate, Perturbations, Process, Query, Work, batches,
};
use crate::solver::Solver;

/// Limits: how many corridors, and how many strikes, share one run. That bounds its memory, and its
/// share of the budget.
const MAX_CORRIDORS: usize = 48;
const MAX_STRIKES: usize = 128;
/// Tuned (cost): a call or put after either of two levels has terms this much larger, which cancel.
const TWO_LEVEL_TERMS: f64 = 3.0;

impl Solver {
    /// Expectations over the paths that leave corridors. They share their factors, and the cost
    /// does not grow with the number of dates.
    ///
    /// # Errors
    /// If a killed clock has two levels, a reward that needs a fixed end, or a rate that makes the
    /// result infinite.
    pub fn passage(
        &mut self,
        process: &Process,
        clock: &Clock,
        queries: &[Query<Passage>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let growths = queries
            .iter()
            .map(|query| growth_of(&query.subject, process));
        let growth = growths.fold(0.0, f64::max);
        let reward_size = match clock.end {
            End::Fixed { time, .. } => (growth * time).exp(),
            End::Killed { .. } if queries.iter().all(|query| needs_no_end(&query.subject)) => 1.0,
            End::Killed { .. } => {
                let allowed = "finite for two levels, and for a reward that is paid at the end";
                return Err(FluctuationError::not_fixed(allowed));
            }
        };
        let bound = ExponentBound::new(process, clock, growth)?;
        let perturbations = Perturbations::new(queries, process, clock.killed_at())?;

        let law = PassageLaw {
            process,
            clock,
            growth,
            reward_size,
            bound,
            perturbations,
        };

        // Each estimate starts as what its far levels leave out.
        let mut estimates = Vec::with_capacity(queries.len());
        let mut open = Vec::with_capacity(queries.len());
        let mut open_indices = Vec::with_capacity(queries.len());
        for (index, mut query) in queries.iter().copied().enumerate() {
            let left_out = drop_far_levels(&mut query, process, clock.time(), reward_size);
            estimates.push(Estimate::new(0.0, left_out));
            if query.subject.corridor.level_count() > 0 {
                open.push(query);
                open_indices.push(index);
            }
        }

        let levels = |query: &Query<Passage>| query.subject.corridor.levels;
        let levels_and_strike = |query: &Query<Passage>| (levels(query), query.subject.vanilla());
        let few_corridors = batches(&open, MAX_CORRIDORS, levels);
        let mut open_indices = open_indices.into_iter();
        for queries in
            few_corridors.flat_map(|queries| batches(queries, MAX_STRIKES, levels_and_strike))
        {
            let found = self.passages_together(&law, queries);
            for (found, index) in found.into_iter().zip(&mut open_indices) {
                estimates[index] = found.widened(estimates[index].error);
            }
        }
        Ok(estimates)
    }

    /// Answers queries on one plan.
    fn passages_together(&mut self, law: &PassageLaw, queries: &[Query<Passage>]) -> Vec<Estimate> {
        let PassageLaw { process, clock, .. } = *law;
        let mut first = first_resolution(queries, strictest_tolerance(queries, law.reward_size));
        // A check takes none of the savings, and a killed clock has no time nodes to save.
        let may_save = self.style == Style::Usual && clock.killed_at().is_none();
        let mut constraints = self.constraints(clock, law.bound);
        admit_moves(&mut constraints, clock, queries);
        if may_save && first.may_damp_more() {
            constraints.nearest_level = nearest_one_way(queries);
        }
        let mut plan = self.plan(process, &constraints);

        // A drift-dominated plan takes two whole runs, so it is worth fitting them to the queries.
        if may_save
            && let Some(general) = plan.as_deref()
            && general.drift_side().is_some()
        {
            let work = &mut self.work;
            first = with_most_damping(queries, first, work, |asked, pilot, work| {
                law.run(general, asked, pilot, work)
            });
            let arrival = first_arrival(process, queries);
            if let Some(cut) = EarlyCut::new(process, clock, arrival, general.horizon, &first, work)
            {
                first.stretch = cut.stretch;
                plan = Some(Arc::new(general.without_delayed_terms(
                    process,
                    cut.horizon,
                    work,
                )));
            }
        }
        self.refine_on(
            plan.as_deref(),
            clock,
            queries,
            first,
            |plan, asked, resolution, work| law.run(plan, asked, resolution, work),
        )
    }
}

/// What all the queries of one call share.
struct PassageLaw<'a> {
    process: &'a Process,
    clock: &'a Clock,
    /// The rate at which the rewards grow, and their size when the clock ends.
    growth: f64,
    reward_size: f64,
    bound: ExponentBound,
    perturbations: Perturbations,
}

impl PassageLaw<'_> {
    fn run(
        &self,
        plan: &ContourPlan,
        asked: &[Query<Passage>],
        resolution: &Resolution,
        work: &mut Work,
    ) -> RunOutcome {
        let run = Run {
            process: self.process,
            plan,
            clock: self.clock,
            growth: self.growth,
            perturbations: &self.perturbations,
        };
        run.answer(asked, resolution, work)
    }
}

/// The rate at which a reward grows after the exit.
fn growth_of(passage: &Passage, process: &Process) -> f64 {
    match passage.reward {
        Reward::Compounded(rate) => rate,
        Reward::Exponential | Reward::Call(_) | Reward::Put(_) => process.growth,
        Reward::One | Reward::Arrival => 0.0,
    }
}

fn needs_no_end(passage: &Passage) -> bool {
    matches!(passage.reward, Reward::One | Reward::Exponential)
        && passage.corridor.level_count() == 1
}

/// The length of every move that the queries' passages are made of.
fn moves(queries: &[Query<Passage>]) -> impl Iterator<Item = f64> {
    let of_passage = |passage: &Passage| {
        let to_strike = Direction::BOTH.map(|level| passage.level_to_strike(level));
        passage
            .corridor
            .moves()
            .chain(to_strike.into_iter().flatten())
    };
    queries
        .iter()
        .flat_map(move |query| of_passage(&query.subject))
        .map(|decay| decay.x)
}

/// When the drift alone first completes a move, if it ever does.
fn first_arrival(process: &Process, queries: &[Query<Passage>]) -> f64 {
    let along_drift = moves(queries).filter(|&x| Direction::of(x) == Direction::of(process.drift));
    along_drift
        .map(|x| x / process.drift)
        .fold(f64::INFINITY, f64::min)
}

/// The nearest level, if all lie on one side of the start.
fn nearest_one_way(queries: &[Query<Passage>]) -> Option<f64> {
    let mut levels = queries
        .iter()
        .flat_map(|query| query.subject.corridor.levels)
        .flatten();
    let mut nearest = levels.next()?;
    for x in levels {
        if Direction::of(x) != Direction::of(nearest) {
            return None;
        }
        if x.abs() < nearest.abs() {
            nearest = x;
        }
    }
    Some(nearest)
}

fn admit_moves(constraints: &mut Constraints, clock: &Clock, queries: &[Query<Passage>]) {
    let passages = || queries.iter().map(|query| &query.subject);
    for x in moves(queries) {
        constraints.admit(x);
    }
    if clock.killed_at().is_some() {
        return;
    }
    for passage in passages().filter(|passage| passage.needs_asset()) {
        if let Some(upper) = passage.corridor.levels[Direction::Up] {
            constraints.tilts.admit_asset(upper);
        }
    }
}

/// The strictest tolerance, relative to the size of its terms.
fn strictest_tolerance(queries: &[Query<Passage>], reward_size: f64) -> f64 {
    let relative = |query: &Query<Passage>| {
        let mut size = reward_size;
        if let Some(strike) = query.subject.strike() {
            if query.subject.corridor.level_count() == 2 {
                size *= TWO_LEVEL_TERMS;
            }
            size *= (-strike).exp().max(1.0);
        }
        query.tolerance.relative_to(size)
    };
    queries.iter().map(relative).fold(1.0, f64::min)
}
