//! Expectations over the paths that leave a corridor.

mod exit;
mod rewards;
mod run;

use self::exit::Route;
use self::run::Run;
use crate::clock::{Clock, End};
use crate::engine::{Brief, Limits, Reach};
use crate::query::batches;
use crate::solver::Task;
use crate::variation::Changes;
use crate::{Direction, Estimate, FluctuationError, Functional, Process, Query, Solver, Tolerance};

/// How many corridors, and how many strikes, share one run. That bounds its memory, and its share of the budget.
const MAX_CORRIDORS: usize = 48;
const MAX_LEVELS: usize = 128;
/// How many times larger than the paths to a far level their variation is taken to be.
const FAR_VARIATION: f64 = 1e3;

/// What is collected on the paths that leave a corridor before the clock ends, at the time `τ`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Reward {
    /// 1, which gives the probability of leaving; on a killed clock, that is `E e^{-rate·τ}`.
    One,
    /// `e^X` when the clock ends; on a killed clock, `e^{-rate·τ} e^X` at `τ`.
    Exponential,
    /// `e^{rate·(T - τ)}`: 1 paid at `τ`, with interest until the clock's fixed end `T`.
    Compounded(f64),
    /// `(e^{X_T - x} - 1)⁺`, for a level `x` inside the corridor and a clock with a fixed end.
    Call(f64),
    /// `(1 - e^{X_T - x})⁺`, likewise.
    Put(f64),
    /// The density of `τ` at the clock's fixed end; with dates, the probability that `τ` is the last of them.
    Arrival,
}

/// The expectation of a [`Reward`] on the paths that are seen at or past a level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Passage {
    route: Route,
    reward: Reward,
}

impl Passage {
    /// The passage from 0 to `lower` or `upper`.
    ///
    /// # Errors
    /// Unless there is a level, `lower < 0 < upper` within ±600, and a call's or put's level is between them.
    pub fn new(
        lower: Option<f64>,
        upper: Option<f64>,
        reward: Reward,
    ) -> Result<Self, FluctuationError> {
        let require = FluctuationError::require;
        require(
            "lower",
            0.0,
            lower.or(upper).is_some(),
            "given, or upper, or both",
        )?;
        let lower = lower
            .map(|x| require("lower", x, x < 0.0 && x > -600.0, "below 0 and above -600"))
            .transpose()?;
        let upper = upper
            .map(|x| require("upper", x, x > 0.0 && x < 600.0, "above 0 and below 600"))
            .transpose()?;
        match reward {
            Reward::Call(x) | Reward::Put(x) => require(
                "strike",
                x,
                x > lower.unwrap_or(-600.0) && x < upper.unwrap_or(600.0),
                "inside the corridor",
            )?,
            Reward::Compounded(rate) => require("rate", rate, true, "a finite number")?,
            _ => 0.0,
        };
        Ok(Self {
            route: Route {
                levels: [upper, lower],
                order: 0,
            },
            reward,
        })
    }

    /// Its derivative in the starting point, with the levels fixed. Applying this twice gives the second.
    pub fn derivative(self) -> Self {
        Self {
            route: Route {
                order: self.route.order.saturating_add(1),
                ..self.route
            },
            ..self
        }
    }

    fn payoff(&self) -> Option<Functional> {
        match self.reward {
            Reward::Call(x) => Some(Functional::Call(x)),
            Reward::Put(x) => Some(Functional::Put(x)),
            _ => None,
        }
    }

    fn needs_asset(&self) -> bool {
        self.reward == Reward::Exponential || self.payoff().is_some()
    }

    /// The passage without any level that is too far to matter by `time`, and a bound on what that leaves out.
    /// Such a level, often a stand-in for none, would leave the contours no room.
    fn within_reach(
        mut self,
        process: &Process,
        time: f64,
        scale: f64,
        tolerance: Tolerance,
    ) -> (Self, f64) {
        let mut left_out = 0.0;
        let size =
            scale * (1.0 + (-self.payoff().and_then(Functional::level).unwrap_or(0.0)).exp());
        for (direction, strip_end) in Direction::BOTH
            .into_iter()
            .zip([process.model.strip().1, process.model.strip().0])
        {
            let Some(x) =
                self.route.levels[direction].filter(|x| x.abs() > 2.0 && time.is_finite())
            else {
                continue;
            };
            // Chernoff's bound on the paths that get there, weighted by e^X if that may be large.
            let weight = if direction == Direction::Up && self.needs_asset() {
                x
            } else {
                0.0
            };
            let tilts = [0.9, 0.6, 0.3, 0.1].map(|share| share * strip_end.clamp(-40.0, 40.0));
            let bound = |a: f64| {
                size * a.abs().max(1.0).powi(self.route.order.into())
                    * (weight - a * x + time * process.cumulant(a).max(0.0)).exp()
            };
            let bound = tilts
                .into_iter()
                .filter(|a| a.abs() >= 1.0)
                .map(bound)
                .fold(f64::INFINITY, f64::min);
            if bound < 0.01 * tolerance.allows(0.0) && self.reward != Reward::Arrival {
                (self.route.levels[direction], left_out) = (None, left_out + bound);
            }
        }
        (self, left_out)
    }

    /// The way from the level in `direction` back to the strike.
    fn way_back(&self, direction: Direction) -> Option<Reach> {
        Some(Reach {
            x: self.payoff()?.level()? - self.route.levels[direction]?,
            power: -1,
        })
    }
}

impl Solver {
    /// Expectations over the paths that leave corridors. They share their factors, and the cost does not
    /// grow with the number of dates.
    ///
    /// # Errors
    /// If a killed clock has two levels, a reward that needs a fixed end, or a rate that makes the result infinite.
    pub fn passage(
        &mut self,
        process: &Process,
        clock: &Clock,
        queries: &[Query<Passage>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let passages = || queries.iter().map(|query| &query.subject);
        let growth_of = |passage: &Passage| match passage.reward {
            Reward::Compounded(rate) => rate,
            _ if passage.needs_asset() => process.growth,
            _ => 0.0,
        };
        let growth = passages().map(growth_of).fold(0.0, f64::max);
        let (limits, grown) = match clock.end {
            End::Fixed { time, .. } => {
                (Limits::until(process, time, growth), (growth * time).exp())
            }
            End::Killed { rate } => {
                let simple = |passage: &Passage| {
                    matches!(passage.reward, Reward::One | Reward::Exponential)
                        && passage.route.levels.contains(&None)
                };
                if !passages().all(simple) {
                    let allowed = "finite for two levels, and for a reward that is paid at the end";
                    return Err(FluctuationError::not_fixed(allowed));
                }
                (Limits::killed(process, rate)?, 1.0)
            }
        };
        let trim = |query: &Query<Passage>| {
            let scale = if query.variation.is_some() {
                FAR_VARIATION * grown
            } else {
                grown
            };
            let (subject, left_out) =
                query
                    .subject
                    .within_reach(process, clock.time(), scale, query.tolerance);
            (Query { subject, ..*query }, left_out)
        };
        let trimmed: Vec<_> = queries.iter().map(trim).collect();
        let has_level = |query: &Query<Passage>| query.subject.route.levels != [None; 2];
        let open: Vec<_> = trimmed
            .iter()
            .map(|(query, _)| *query)
            .filter(has_level)
            .collect();

        let changes = Changes::new(queries, process, clock.killed_at())?;
        let mut estimates = Vec::with_capacity(open.len());
        let levels = |query: &Query<Passage>| (query.subject.route.levels, query.subject.payoff());
        let same_corridor = batches(&open, MAX_CORRIDORS, |query| query.subject.route.levels);
        for queries in same_corridor.flat_map(|queries| batches(queries, MAX_LEVELS, levels)) {
            let mut brief = Brief::new(clock.step, limits, 2.0 * clock.time(), self.bend());
            let mut share = 1.0f64;
            for Query {
                subject: passage,
                tolerance,
                ..
            } in queries
            {
                let ways_back = Direction::BOTH
                    .into_iter()
                    .filter_map(|direction| passage.way_back(direction));
                passage
                    .route
                    .reaches()
                    .chain(ways_back)
                    .for_each(|reach| brief.admit(reach.x));
                let strike = passage.payoff().and_then(Functional::level).unwrap_or(0.0);
                // A payoff after either of two levels has more terms, which cancel.
                let terms = if passage.payoff().is_some() && !passage.route.levels.contains(&None) {
                    3.0
                } else {
                    1.0
                };
                share = share.min(tolerance.share_of(terms * grown * (-strike).exp().max(1.0)));
            }
            if clock.time().is_finite() {
                let with_asset = queries.iter().filter(|query| query.subject.needs_asset());
                with_asset
                    .filter_map(|query| query.subject.route.levels[Direction::Up])
                    .for_each(|x| brief.window.admit_asset(x));
            }
            let Some(plan) = self.plan(process, &brief) else {
                estimates.extend(
                    queries
                        .iter()
                        .map(|_| Estimate::UNKNOWN.short_by(crate::Shortfall::NoContours)),
                );
                continue;
            };
            let run = Run {
                process,
                plan: &plan,
                clock,
                growth,
                changes: &changes,
            };
            let task = Task {
                queries,
                share,
                inversion: Some((&plan, clock)),
            };
            estimates
                .extend(self.refine(task, |asked, effort, work| run.read(asked, effort, work)));
        }
        let mut estimates = estimates.into_iter();
        let answer = |(query, left_out): &(Query<Passage>, f64)| {
            let found = if has_level(query) {
                estimates.next().unwrap_or(Estimate::UNKNOWN)
            } else {
                Estimate::rounded(0.0)
            };
            Estimate {
                error: found.error + left_out,
                ..found
            }
        };
        Ok(trimmed.iter().map(answer).collect())
    }
}
