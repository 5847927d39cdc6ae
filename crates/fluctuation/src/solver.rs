//! Refinement until a tolerance is met, and the error that is then stated.

use std::ops::AddAssign;
use std::sync::Arc;

use crate::engine::{Brief, Plan};
use crate::{Estimate, Process, Tolerance};

/// Counts of the work done, which unlike times are the same on every run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Evaluations of the model's exponent, planning included.
    pub exponents: u64,
    /// Nodes of the time inversions.
    pub time_nodes: u64,
    /// Terms of the Cauchy sums.
    pub cauchy_terms: u64,
    /// Values computed at one contour node and one time node, or for one result.
    pub node_values: u64,
}

impl Work {
    /// The cost in Cauchy terms, each about a third of a nanosecond.
    pub(crate) fn cost(&self) -> f64 {
        self.cauchy_terms as f64 + 40.0 * (self.node_values + self.exponents) as f64
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.exponents += other.exponents;
        self.time_nodes += other.time_nodes;
        self.cauchy_terms += other.cauchy_terms;
        self.node_values += other.node_values;
    }
}

/// The settings of one run. Every step and cut-off follows from them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// Each discretisation aims at an error of `e^{-precision}`.
    pub precision: f64,
    /// The time inversion multiplies rounding errors by `e^{damping}`.
    pub damping: f64,
    /// How many times the usual number of time nodes.
    pub stretch: f64,
    /// How many nats less the time inversion aims at. Its error is smooth in the model, so differences bear more.
    pub time_slack: f64,
    /// The run is not started if it would cost more.
    pub allowance: f64,
}

/// One result of one run.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    pub value: f64,
    /// The amplitude of its gap from the result under the time inversion's shorter window.
    pub window_gap: f64,
    /// The sum of its terms' sizes, which rounding acts on.
    pub mass: f64,
    /// The same before the time inversion magnified them, which the discretisation acts on.
    pub size: f64,
}

impl Reading {
    /// Once stretched, the factor is the one that covers a jump at the very time of the inversion.
    fn window_error(&self, effort: &Effort) -> f64 {
        let margin = if effort.stretch > 1.0 { 8.0 } else { 4.0 };
        margin * self.window_gap
    }

    fn rounding_error(&self) -> f64 {
        6.0 * f64::EPSILON * self.mass
    }

    fn planned_error(&self, effort: &Effort) -> f64 {
        8.0 * self.size * (-effort.precision).exp()
    }

    /// The gap from a coarser run is mostly that run's error, so it bounds this one's. The two can agree
    /// by chance, so what the steps and cut-offs leave of the terms' measured size is added.
    fn error(&self, coarser: &Self, effort: &Effort) -> f64 {
        // A stretched time inversion may be converging only as a power of its nodes.
        let margin = if effort.stretch > 1.0 { 2.0 } else { 1.25 };
        let error = margin * (self.value - coarser.value).abs()
            + self.window_error(effort)
            + self.rounding_error()
            + self.planned_error(effort);
        if error.is_nan() { f64::INFINITY } else { error }
    }
}

/// The most that one call may cost, in Cauchy terms: a second or two.
const BUDGET: f64 = 5e9;
const MAX_PRECISION: f64 = 40.0;
const LEAST_DAMPING: f64 = 3.0;

/// Computes expectations on bent contours, refining each until it meets its tolerance or the budget is spent.
#[derive(Debug, Clone, Default)]
pub struct Solver {
    pub(crate) work: Work,
    stretch: f64,
    unchecked: bool,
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
        Self { other_contours: true, ..Self::default() }
    }

    /// A solver for questions very near those that this one has answered, as in a finite difference.
    /// It runs once, with the time nodes that they needed, and states only its rounding errors: the others
    /// change smoothly with the question.
    pub fn for_nearby(&self) -> Self {
        Self { work: Work::default(), unchecked: true, plan: None, ..*self }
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
            self.plan = Plan::new(process, brief, &mut self.work).map(|plan| (process.clone(), *brief, Arc::new(plan)));
        }
        self.plan.as_ref().map(|(_, _, plan)| plan.clone())
    }

    /// Answers `questions`, whose strictest tolerance is `share` of its terms' size.
    /// `run` answers some of them at one effort, or declines if that is beyond its allowance.
    pub(crate) fn refine<Q: Clone>(
        &mut self,
        questions: &[(Q, Tolerance)],
        share: f64,
        run: impl Fn(&[Q], &Effort, &mut Work) -> Option<Vec<Reading>>,
    ) -> Vec<Estimate> {
        let share = share.clamp(1e-14, 1e-3);
        let mut effort = Effort {
            precision: 2.0 - share.ln(),
            damping: (share / 2.5e-14).ln().max(LEAST_DAMPING),
            stretch: 1.0,
            time_slack: 0.0,
            allowance: 0.3 * BUDGET,
        };
        let mut estimates = vec![Estimate::UNKNOWN; questions.len()];
        let mut asked: Vec<Q> = questions.iter().map(|(question, _)| question.clone()).collect();
        if self.unchecked {
            // Whole numbers keep the nodes the same from one nearby question to the next.
            let (precision, damping, stretch) =
                (effort.precision.round(), (effort.damping - 0.7).floor().max(LEAST_DAMPING), self.stretch.max(1.0));
            let time_slack = if stretch > 1.0 { 0.0 } else { 5.0 };
            effort = Effort { precision, damping, stretch, time_slack, allowance: 2.0 * BUDGET };
            let readings = run(&asked, &effort, &mut self.work).into_iter().flatten();
            for (estimate, reading) in estimates.iter_mut().zip(readings).filter(|(_, read)| read.value.is_finite()) {
                *estimate = Estimate { value: reading.value, error: reading.rounding_error() };
            }
            return estimates;
        }

        let limit = self.work.cost() + BUDGET;
        let mut open: Vec<(usize, Reading)> = loop {
            match run(&asked, &effort, &mut self.work) {
                Some(readings) => break readings.into_iter().enumerate().collect(),
                None if effort.precision > 7.0 => effort.precision *= 0.8,
                None => return estimates,
            }
            effort.damping = effort.damping.min(0.5 * effort.precision).max(LEAST_DAMPING);
        };
        for round in 0.. {
            // How many nats the worst open question's error of this kind is above its tolerance.
            let excess = |part: &dyn Fn(&Reading) -> f64| {
                let ratios = open.iter().map(|(index, read)| part(read) / questions[*index].1.allows(read.value));
                ratios.fold(0.0, f64::max).ln()
            };
            // The first run's rough window is expected to fall a little short.
            let window = excess(&|read| read.window_error(&effort));
            let stretches = window > if round == 0 { 2.3 } else { -1.4 };
            let (rounding, planned) = (excess(&Reading::rounding_error), excess(&|read| read.planned_error(&effort)));
            let exhausted = effort.precision >= MAX_PRECISION
                && effort.damping <= LEAST_DAMPING
                && (!stretches || effort.stretch > 4e3);
            if rounding > -1.2 || round > 3 && !stretches {
                effort.damping = (effort.damping - (rounding + 2.0).max(1.0)).max(LEAST_DAMPING);
            }
            let gain = (planned + 1.0).max(if round > 0 && stretches { 0.7 } else { 3.0 });
            effort.precision += gain.min(MAX_PRECISION - effort.precision).max(0.3);
            effort.stretch *= if round > 1 && window > 9.0 {
                3.0
            } else if stretches {
                2.0
            } else {
                1.0
            };
            effort.allowance = limit - self.work.cost();
            let Some(readings) = (!exhausted).then(|| run(&asked, &effort, &mut self.work)).flatten() else { break };
            self.stretch = self.stretch.max(effort.stretch);

            let mut still_open = Vec::new();
            for ((index, coarser), reading) in open.into_iter().zip(readings) {
                let error = reading.error(&coarser, &effort);
                if error.is_finite() {
                    estimates[index] = Estimate { value: reading.value, error };
                }
                let at_floor = effort.damping <= LEAST_DAMPING && error < 2.0 * reading.rounding_error();
                if error > questions[index].1.allows(reading.value) && !at_floor && (error.is_finite() || round == 0) {
                    still_open.push((index, reading));
                }
            }
            open = still_open;
            asked = open.iter().map(|(index, _)| questions[*index].0.clone()).collect();
            if open.is_empty() {
                break;
            }
        }
        estimates
    }
}
