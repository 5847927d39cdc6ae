//! The solver: its contours, its refinement until a tolerance is met, and the error that it then states.

mod effort;
mod reading;
mod refine;

use std::sync::Arc;

pub(crate) use effort::Effort;
pub(crate) use reading::Reading;
pub(crate) use refine::Task;

use crate::engine::{Brief, Plan};
use crate::{Process, Work};

/// Computes expectations on bent contours, refining each until it meets its tolerance or the budget is spent.
#[derive(Debug, Clone, Default)]
pub struct Solver {
    pub(crate) work: Work,
    other_contours: bool,
    /// The last plan, with what it was made for.
    plan: Option<(Process, Brief, Arc<Plan>)>,
}

impl Solver {
    /// A solver that checks every result against a coarser run.
    pub fn new() -> Self {
        Self::default()
    }

    /// A solver on contours of another shape and place, as a check on the first.
    pub fn on_other_contours() -> Self {
        Self {
            other_contours: true,
            ..Self::default()
        }
    }

    /// The work done so far.
    pub fn work(&self) -> Work {
        self.work
    }

    pub(crate) fn bend(&self) -> f64 {
        if self.other_contours { 0.71 } else { 1.0 }
    }

    /// Contours for the brief: the last ones, if they serve.
    pub(crate) fn plan(&mut self, process: &Process, brief: &Brief) -> Option<Arc<Plan>> {
        let serves = |(for_process, for_brief, plan): &(Process, Brief, Arc<Plan>)| {
            plan.serves(for_brief, brief) && for_process == process
        };
        if !self.plan.as_ref().is_some_and(serves) {
            self.plan = Plan::new(process, brief, &mut self.work)
                .map(|plan| (process.clone(), *brief, Arc::new(plan)));
        }
        self.plan.as_ref().map(|(_, _, plan)| plan.clone())
    }
}
