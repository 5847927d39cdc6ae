//! The laws of the maximum, the minimum and the quantiles.
//!
//! By Spitzer's identity the maximum's characteristic function has the transform `U_up(ξ)·U_down(0)` in time,
//! and the minimum's likewise. By the Dassios–Port–Wendel identity a quantile is the sum of an independent
//! maximum and minimum, over two legs that together last the whole time.

mod leg;
mod run;

use self::run::Run;
use crate::clock::{Clock, End};
use crate::engine::{Brief, Limits, Reach};
use crate::functional::strictest;
use crate::query::batches;
use crate::solver::Task;
use crate::variation::Changes;
use crate::{
    Direction, Estimate, FluctuationError, Functional, Process, Query, Solver, quantile_rank,
};

/// How many levels share one run, which bounds its memory.
const MAX_LEVELS: usize = 128;

/// The maximum, the minimum or a quantile of the values that a process is seen to take, time 0 included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extreme {
    /// The clocks of the maximum and of the minimum that it is the sum of.
    pub(crate) legs: [Option<Clock>; 2],
    pub(crate) clock: Clock,
}

impl Extreme {
    /// The maximum (up) or the minimum (down).
    pub fn new(direction: Direction, clock: Clock) -> Self {
        Self {
            legs: Direction::BOTH.map(|leg| (leg == direction).then_some(clock)),
            clock,
        }
    }

    /// The level that the process is below for a share `alpha` of the time. On dates it is the value
    /// of rank [`quantile_rank`].
    ///
    /// # Errors
    /// Unless `alpha` is from 0 to 1 and the clock ends at a fixed time.
    pub fn quantile(alpha: f64, clock: Clock) -> Result<Self, FluctuationError> {
        FluctuationError::require("alpha", alpha, (0.0..=1.0).contains(&alpha), "from 0 to 1")?;
        let End::Fixed { time, dates } = clock.end else {
            return Err(FluctuationError::not_fixed("finite for a quantile"));
        };
        let legs = match dates {
            // A leg shorter than this moves the quantile by less than a rounding error.
            None => [alpha, 1.0 - alpha]
                .map(|share| (share > 1e-34).then(|| Clock::fixed(share * time, None))),
            Some(dates) => {
                let rank = quantile_rank(alpha, dates);
                let leg = |steps: u32| {
                    Clock::fixed(time * f64::from(steps) / f64::from(dates), Some(steps))
                };
                [rank, dates - rank].map(|steps| {
                    (steps > 0).then(|| Clock {
                        step: clock.step,
                        ..leg(steps)
                    })
                })
            }
        };
        Ok(Self { legs, clock })
    }

    /// Whether it may be exactly 0.
    pub(crate) fn may_have_atom(&self, process: &Process) -> bool {
        self.clock.step.is_some() || process.has_finite_variation()
    }

    /// The sheet that a functional is integrated on, unless the law has no mass that way.
    fn integral(&self, functional: Functional, free: Direction) -> Option<(Direction, Reach)> {
        let reach = functional.reach()?;
        if reach.x == 0.0 {
            return self
                .legs
                .iter()
                .all(Option::is_some)
                .then_some((free, reach));
        }
        let direction = Direction::of(reach.x);
        self.legs[direction].map(|_| (direction, reach))
    }
}

impl Solver {
    /// Expectations under the law of a maximum, minimum or quantile. They share their factors, and the cost
    /// does not grow with the number of dates.
    ///
    /// # Errors
    /// If a level is beyond ±600, or a killed clock's rate makes the law infinite.
    pub fn extreme(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let at_zero = |query: &Query<Functional>| matches!(query.subject, Functional::Density(x) if x.abs() < 1e-14);
        if !queries.iter().any(at_zero) {
            return self.integrate_apart(process, extreme, queries);
        }
        // Right beside an atom, rounding swamps a density, so it is extrapolated from a little further out.
        // With no atom it is taken as near as contours reach, and a second point shows if it has a limit.
        let has_atom = extreme.may_have_atom(process);
        let gap = 2e-3
            * process.feature_width(extreme.clock.step.unwrap_or(extreme.clock.time().min(1.0)));
        let distances = if has_atom {
            vec![gap, 2.0 * gap, 3.0 * gap, 4.0 * gap]
        } else {
            vec![1e-15, 1e-13]
        };
        let spread_out = |query: &Query<Functional>| match query.subject.level() {
            Some(x) if at_zero(query) => {
                let sign = if x < 0.0 { -1.0 } else { 1.0 };
                distances
                    .iter()
                    .map(|distance| Query {
                        subject: Functional::Density(sign * distance),
                        ..*query
                    })
                    .collect()
            }
            _ => vec![*query],
        };
        let spread: Vec<_> = queries.iter().flat_map(spread_out).collect();
        let mut answers = self.integrate_apart(process, extreme, &spread)?.into_iter();
        let mut next = || answers.next().unwrap_or(Estimate::UNKNOWN);
        let answer = |query| match (at_zero(query), has_atom) {
            (false, _) => next(),
            (true, true) => Estimate::extrapolated([next(), next(), next(), next()]),
            (true, false) => {
                let nearest = next();
                Estimate {
                    error: nearest.error + (nearest.value - next().value).abs(),
                    ..nearest
                }
            }
        };
        Ok(queries.iter().map(answer).collect())
    }

    /// In continuous time a tail or a density right at 0 needs contours several times as long as others do,
    /// so it is kept apart from variations.
    fn integrate_apart(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let is_sharp = |query: &Query<Functional>| {
            query
                .subject
                .reach()
                .is_some_and(|at| at.power >= 0 && at.x.abs() < 1e-9)
        };
        if extreme.clock.step.is_some() || queries.iter().all(|query| query.variation.is_none()) {
            return self.integrate_extreme(process, extreme, queries);
        }
        let (sharp, others): (Vec<_>, Vec<_>) = queries.iter().copied().partition(is_sharp);
        let mut others = self
            .integrate_extreme(process, extreme, &others)?
            .into_iter();
        let mut sharp = self
            .integrate_extreme(process, extreme, &sharp)?
            .into_iter();
        Ok(queries
            .iter()
            .filter_map(|query| {
                if is_sharp(query) {
                    sharp.next()
                } else {
                    others.next()
                }
            })
            .collect())
    }

    fn integrate_extreme(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let asset = queries.iter().any(|query| query.subject.needs_asset());
        let growth = if asset { process.growth.max(0.0) } else { 0.0 };
        let longest_leg = extreme
            .legs
            .iter()
            .flatten()
            .max_by(|a, b| a.time().total_cmp(&b.time()))
            .unwrap_or(&extreme.clock);
        let longest = longest_leg.time();
        let (limits, grown) = match extreme.clock.end {
            End::Fixed { time, .. } => (
                Limits::until(process, longest, growth),
                (growth * time).exp(),
            ),
            End::Killed { rate } => (Limits::killed(process, rate)?, 1.0),
        };
        let changes = Changes::new(queries, process, extreme.clock.killed_at())?;
        let mut estimates = Vec::with_capacity(queries.len());
        for queries in batches(queries, MAX_LEVELS, |query| query.subject.level()) {
            // Each leg's time inversion adds an error of its own, and a killed clock needs none.
            let inversions = if longest.is_finite() {
                extreme.legs.iter().flatten().count() as f64
            } else {
                0.0
            };
            let share = strictest(queries, grown)? / (0.45 + 0.5 * inversions);
            let mut brief = Brief::new(extreme.clock.step, limits, 2.0 * longest, self.bend());
            let integrals = queries
                .iter()
                .filter_map(|query| extreme.integral(query.subject, Direction::Up));
            integrals.for_each(|(_, reach)| brief.admit(reach.x));
            if longest.is_infinite() {
                // A perpetual's level is known only after its first question; this lets one plan serve both.
                Direction::BOTH
                    .into_iter()
                    .filter(|&leg| extreme.legs[leg].is_some())
                    .for_each(|leg| brief.window.admit(8.0 * leg.sign()));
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
                extreme,
                plan: &plan,
                growth,
                changes: &changes,
            };
            // On a split sheet each level keeps a profile of its own for each variation.
            let most = if plan.spur.is_some() {
                MAX_LEVELS.div_ceil(1 + changes.len() / 2)
            } else {
                MAX_LEVELS
            };
            for queries in batches(queries, most, |query| query.subject.level()) {
                let task = Task {
                    queries,
                    share,
                    inversion: Some((&plan, longest_leg)),
                };
                estimates
                    .extend(self.refine(task, |asked, effort, work| run.read(asked, effort, work)));
            }
        }
        Ok(estimates)
    }
}
