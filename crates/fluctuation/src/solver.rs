//! What successive questions share: the style of contours, the last plan, and the count of work.
//!
//! The public methods that answer questions are in `laws`, a file or folder for each law. Each
//! states its constraints, gets a plan, and hands a closure that makes one run to
//! [`Solver::refine_on`].

use std::sync::Arc;

use crate::adapt::{Resolution, RunOutcome, refine};
use crate::contour::{Constraints, ContourPlan, ExponentBound, Style};
use crate::inversion::TimeRule;
use crate::problem::{Clock, Estimate, Process, Query, Shortfall, Work};

/// Derived: the time inversion's period is at least twice the time, and it is accurate for a
/// function that is wrong only after that.
const HORIZON: f64 = 2.0;

/// Computes expectations on bent contours, refining each until it meets its tolerance or the budget
/// is spent.
#[derive(Debug, Clone, Default)]
pub struct Solver {
    pub(crate) work: Work,
    pub(crate) style: Style,
    last_plan: Option<LastPlan>,
}

/// A plan, with what it was made for.
#[derive(Debug, Clone)]
struct LastPlan {
    process: Process,
    constraints: Constraints,
    plan: Arc<ContourPlan>,
}

impl Solver {
    /// A solver that checks every result against a coarser run.
    pub fn new() -> Self {
        Self::default()
    }

    /// A solver on contours of another shape and place, as a check on the first.
    pub fn on_other_contours() -> Self {
        Self {
            style: Style::Check,
            ..Self::default()
        }
    }

    /// The work done so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// The constraints for factors on this clock, before any level is admitted.
    pub(crate) fn constraints(&self, clock: &Clock, bound: ExponentBound) -> Constraints {
        Constraints::new(clock.interval, bound, HORIZON * clock.time(), self.style)
    }

    /// Contours that meet the constraints, if any do: the last ones, if they serve.
    pub(crate) fn plan(
        &mut self,
        process: &Process,
        constraints: &Constraints,
    ) -> Option<Arc<ContourPlan>> {
        if let Some(last) = &self.last_plan
            && last.plan.serves(&last.constraints, constraints)
            && last.process == *process
        {
            return Some(last.plan.clone());
        }
        let plan = Arc::new(ContourPlan::new(process, constraints, &mut self.work)?);
        self.last_plan = Some(LastPlan {
            process: process.clone(),
            constraints: *constraints,
            plan: plan.clone(),
        });
        Some(plan)
    }

    /// Answers queries by runs on the plan's contours, inverted in time for `clock`.
    pub(crate) fn refine_on<S: Copy>(
        &mut self,
        plan: Option<&ContourPlan>,
        clock: &Clock,
        queries: &[Query<S>],
        mut first: Resolution,
        run: impl Fn(&ContourPlan, &[Query<S>], &Resolution, &mut Work) -> RunOutcome,
    ) -> Vec<Estimate> {
        let Some(plan) = plan else {
            return vec![Estimate::UNKNOWN.short_by(Shortfall::NoContours); queries.len()];
        };
        match self.style {
            // A check takes none of the short cuts that it is there to test.
            Style::Check => first = first.without_subsampling(),
            // Where the drift dominates, results bend sharply in time, which few nodes cannot
            // follow.
            Style::Usual
                if plan.drift_side().is_none() && TimeRule::correction_pays(clock, &first) =>
            {
                first = first.ahead_in_time(queries.iter().any(|query| query.variation.is_some()));
            }
            Style::Usual => {}
        }
        refine(queries, first, &mut self.work, |asked, resolution, work| {
            run(plan, asked, resolution, work)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{KOU, process};

    #[test]
    fn a_plan_is_reused_only_for_the_same_process() {
        let mut solver = Solver::new();
        let mut plan = |drift| {
            let process = process(KOU, drift);
            let bound = ExponentBound::until(&process, 1.0, 1.0);
            let constraints = solver.constraints(&Clock::fixed(1.0, None), bound);
            solver.plan(&process, &constraints).unwrap()
        };
        let first = plan(0.05);
        assert!(Arc::ptr_eq(&first, &plan(0.05)));
        assert!(!Arc::ptr_eq(&first, &plan(0.06)));
    }
}
