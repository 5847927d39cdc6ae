//! From queries about an extreme to runs: which are asked together, and on what contours.

use super::extreme::Extreme;
use super::run::Run;
use crate::adapt::first_resolution;
use crate::contour::{Constraints, ExponentBound};
use crate::error::FluctuationError;
use crate::payoff::{PayoffIntegral, PayoffTransform};
use crate::problem::{
    Direction, End, Estimate, Functional, Perturbations, Process, Query, batches,
    strictest_tolerance,
};
use crate::solver::Solver;

/// A limit: how many levels share one run, which bounds its memory.
const MAX_LEVELS: usize = 128;
/// Tuned (cost): the error of a result, as a multiple of what the first run aims at, is taken to be
/// the first for its contours and the second for each time inversion.
const CONTOURS_ERROR: f64 = 0.45;
const INVERSION_ERROR: f64 = 0.5;
/// Tuned (cost): a perpetual's level is known only after its first question. A killed clock's
/// contours leave room for a level this far away, so that one plan serves both.
const LIKELY_BOUNDARY: f64 = 8.0;

/// A density this near 0 is taken as its limit there.
const AT_ZERO: f64 = 1e-14;
/// Tuned (errors): beside an atom, that limit is extrapolated from steps of this share of the width
/// of the law's features.
const STEP_FROM_ATOM: f64 = 2e-3;
/// Tuned (errors): with no atom it is read at the first distance, and the second shows if it has
/// settled.
const BESIDE_ZERO: [f64; 2] = [1e-15, 1e-13];
/// Tuned (cost): a probability or density this near 0 needs far longer contours than others do.
const NEAR_ZERO: f64 = 1e-9;

impl Solver {
    /// Expectations under the law of a maximum, minimum or quantile. They share their factors, and
    /// the cost does not grow with the number of dates.
    ///
    /// # Errors
    /// If a level is beyond ±600, or a killed clock's rate makes the law infinite.
    pub fn extreme(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        if queries.iter().all(|query| side_of_zero(query).is_none()) {
            return self.extreme_in_groups(process, extreme, queries);
        }
        // Right beside an atom, rounding swamps a density.
        let has_atom = extreme.may_have_atom(process);
        let distances = if has_atom {
            let time = extreme
                .clock
                .interval
                .unwrap_or(extreme.clock.time().min(1.0));
            let step = STEP_FROM_ATOM * process.feature_width(time);
            vec![step, 2.0 * step, 3.0 * step, 4.0 * step]
        } else {
            BESIDE_ZERO.to_vec()
        };
        let mut asked = Vec::new();
        for query in queries {
            match side_of_zero(query) {
                None => asked.push(*query),
                Some(sign) => asked.extend(distances.iter().map(|distance| Query {
                    subject: Functional::Density(sign * distance),
                    ..*query
                })),
            }
        }

        let mut answers = self
            .extreme_in_groups(process, extreme, &asked)?
            .into_iter();
        let mut next = || answers.next().unwrap_or(Estimate::UNKNOWN);
        let answer = |query| match side_of_zero(query) {
            None => next(),
            Some(_) if has_atom => Estimate::extrapolated([next(), next(), next(), next()]),
            Some(_) => {
                let nearest = next();
                nearest.widened((nearest.value - next().value).abs())
            }
        };
        Ok(queries.iter().map(answer).collect())
    }

    /// In continuous time, keeps variations off the long contours that queries near 0 need.
    fn extreme_in_groups(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let has_variations = queries.iter().any(|query| query.variation.is_some());
        if extreme.clock.interval.is_some() || !has_variations {
            return self.extreme_together(process, extreme, queries);
        }
        let (near, others): (Vec<_>, Vec<_>) = queries.iter().copied().partition(is_near_zero);
        let mut others = self
            .extreme_together(process, extreme, &others)?
            .into_iter();
        let mut near = self.extreme_together(process, extreme, &near)?.into_iter();
        let answer = |query| {
            if is_near_zero(query) {
                near.next()
            } else {
                others.next()
            }
        };
        Ok(queries.iter().filter_map(answer).collect())
    }

    fn extreme_together(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        queries: &[Query<Functional>],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let needs_asset = queries.iter().any(|query| query.subject.needs_asset());
        let growth = if needs_asset {
            process.growth.max(0.0)
        } else {
            0.0
        };
        let longest_leg = extreme.longest_leg();
        let bound = ExponentBound::new(process, longest_leg, growth)?;
        let (asset_size, inversions) = match extreme.clock.end {
            End::Fixed { time, .. } => {
                ((growth * time).exp(), extreme.legs.iter().flatten().count())
            }
            End::Killed { .. } => (1.0, 0),
        };
        let expected_error = CONTOURS_ERROR + INVERSION_ERROR * inversions as f64;
        let perturbations = Perturbations::new(queries, process, extreme.clock.killed_at())?;

        let level = |query: &Query<Functional>| query.subject.level();
        let mut estimates = Vec::with_capacity(queries.len());
        for queries in batches(queries, MAX_LEVELS, level) {
            let tolerance = strictest_tolerance(queries, asset_size)? / expected_error;
            let mut constraints = self.constraints(longest_leg, bound);
            admit_levels(&mut constraints, extreme, queries);
            let plan = self.plan(process, &constraints);
            let plan = plan.as_deref();
            // With an early contour each level keeps values of its own for each variation.
            let most = if plan.is_some_and(|plan| plan.early().is_some()) {
                MAX_LEVELS.div_ceil(1 + perturbations.len() / 2)
            } else {
                MAX_LEVELS
            };
            for queries in batches(queries, most, level) {
                estimates.extend(self.refine_on(
                    plan,
                    longest_leg,
                    queries,
                    first_resolution(queries, tolerance),
                    |plan, asked, resolution, work| {
                        let run = Run {
                            process,
                            extreme,
                            plan,
                            growth,
                            perturbations: &perturbations,
                        };
                        run.answer(asked, resolution, work)
                    },
                ));
            }
        }
        Ok(estimates)
    }
}

fn admit_levels(constraints: &mut Constraints, extreme: &Extreme, queries: &[Query<Functional>]) {
    for query in queries {
        if let Some((_, integral)) = extreme.integral(query.subject, Direction::Up) {
            constraints.admit(integral.x);
        }
    }
    for leg in Direction::BOTH {
        if extreme.legs[leg].is_some_and(|clock| clock.killed_at().is_some()) {
            constraints.tilts.admit(LIKELY_BOUNDARY * leg.sign());
        }
    }
}

/// For a density at 0, the sign of the side that its limit is taken from.
fn side_of_zero(query: &Query<Functional>) -> Option<f64> {
    match query.subject {
        Functional::Density(x) if x.abs() < AT_ZERO => Some(if x < 0.0 { -1.0 } else { 1.0 }),
        _ => None,
    }
}

fn is_near_zero(query: &Query<Functional>) -> bool {
    PayoffIntegral::of(query.subject).is_some_and(|integral| {
        integral.transform != PayoffTransform::Vanilla && integral.x.abs() < NEAR_ZERO
    })
}
