//! One run for passages: the exit law for each corridor, then each reward's transform, inverted in time.

use num_complex::Complex64;

use super::Passage;
use super::exit::{Equations, Route, Travels};
use super::rewards::{Rewards, Solution, WaysBack};
use crate::engine::{Block, Frame, Linearised, Needs, Plan, Reach, Shift, Sum, TimeRule};
use crate::solver::{Effort, Reading};
use crate::variation::Changes;
use crate::{Clock, Direction, Process, Query, Work};

pub(super) struct Run<'a> {
    pub process: &'a Process,
    pub plan: &'a Plan,
    pub clock: &'a Clock,
    pub growth: f64,
    pub changes: &'a Changes,
}

/// What every block of time nodes needs.
struct Layout<'a> {
    run: &'a Run<'a>,
    asked: &'a [Query<Passage>],
    /// Each query's place among the shifts.
    variations: Vec<Option<usize>>,
    shifts: Vec<Shift<'a>>,
    routes: Vec<(Route, Travels)>,
    /// Each query's place among the ways back.
    strikes: Vec<usize>,
    ways_back: Vec<WaysBack>,
    kernels: [Vec<Complex64>; 2],
    asset: bool,
    residual: f64,
}

impl Run<'_> {
    pub fn read(
        &self,
        asked: &[Query<Passage>],
        effort: &Effort,
        work: &mut Work,
    ) -> Result<Vec<Reading>, crate::Shortfall> {
        let (changes, variations) = self.changes.needed_by(asked);
        let below_asset = self.plan.passed_poles()[1];
        let asset = asked.iter().any(|Query { subject, .. }| {
            subject.payoff().map_or(subject.needs_asset(), |payoff| {
                payoff.needs_asset_pole(below_asset)
            })
        });
        let mut needs = Needs {
            asset,
            variations: changes.len(),
            ..Needs::default()
        };
        let mut routes: Vec<Route> = Vec::new();
        for Query { subject, .. } in asked {
            if !routes.contains(&subject.route) {
                routes.push(subject.route);
                subject.route.add_to(&mut needs, self.plan, effort);
            }
        }
        let reaches_back = |query: &Query<Passage>| {
            let reach = |level| {
                Some(
                    self.plan
                        .reach_for(query.subject.way_back(level)?, !changes.is_empty()),
                )
            };
            Direction::BOTH.map(reach)
        };
        let mut reaches = Vec::new();
        let place = |query| {
            let reach = reaches_back(query);
            if reaches.last() != Some(&reach) {
                reaches.push(reach);
            }
            reaches.len() - 1
        };
        let strikes = asked.iter().map(place).collect();
        reaches
            .iter()
            .flatten()
            .flatten()
            .for_each(|&reach| needs.add(Direction::of(reach.x), reach));
        needs.sums = 2 * if self.plan.spur.is_some() {
            reaches.len().max(routes.len())
        } else {
            routes.len()
        };

        let rule = TimeRule::new(self.clock, self.growth, effort);
        let frame = Frame::new(self.process, self.plan, &needs, &rule, effort)?;
        work.exponents += frame.exponents_evaluated();
        let travel = |reach: Option<Reach>| {
            reach.map(|reach| frame.sheets[Direction::of(reach.x)].travel(reach))
        };
        // Unlike the other errors, what the iteration leaves is not smooth in s, so the inversion magnifies it.
        let precision = effort.precision.max(effort.time_precision);
        let layout = Layout {
            run: self,
            asked,
            variations,
            shifts: changes
                .iter()
                .map(|change| Shift::new(&frame, change, work))
                .collect(),
            routes: routes
                .into_iter()
                .map(|route| (route, route.travels(&frame)))
                .collect(),
            strikes,
            ways_back: reaches
                .into_iter()
                .map(|reaches| reaches.map(travel))
                .collect(),
            kernels: frame.sheets.each_ref().map(|sheet| sheet.kernel(-1)),
            asset,
            residual: (-precision).exp() / rule.magnification * rule.rows[0].importance(),
        };
        let sums = frame.invert(&rule, work, |block| layout.sums(block));
        Ok(sums
            .into_iter()
            .map(|sum| sum.reading(rule.magnification, self.plan.least_size()))
            .collect())
    }
}

impl Layout<'_> {
    /// Each query's share from one block; not a number if its equations were not solved.
    fn sums(&self, block: &Block) -> Vec<Sum> {
        let own = Direction::BOTH.map(|direction| block.own(direction));
        let linearised = self
            .shifts
            .iter()
            .any(|shift| shift.change.moves_symbol())
            .then(|| Linearised::new(block));
        let tangent = |place: usize| {
            let shift = &self.shifts[place];
            let tangent = linearised
                .as_ref()
                .filter(|_| shift.change.moves_symbol())?
                .along(shift);
            let own_change =
                Direction::BOTH.map(|direction| tangent.own(direction, &own[direction]));
            Some((tangent, own_change))
        };
        let tangents: Vec<_> = (0..self.shifts.len()).map(tangent).collect();
        let Run {
            process,
            plan,
            clock,
            ..
        } = *self.run;
        let (passed, kernels) = (plan.passed_poles(), &self.kernels);
        let rewards = Rewards {
            block,
            process,
            clock,
            own: &own,
            kernels,
            asset: self.asset,
            passed,
        };

        let mut sums = vec![Sum::exact(f64::NAN.into()); self.asked.len()];
        for (route, travels) in &self.routes {
            let on_route: Vec<_> = (0..self.asked.len())
                .filter(|&index| self.asked[index].subject.route == *route)
                .collect();
            let under = |variation| {
                on_route
                    .iter()
                    .copied()
                    .filter(move |&index| self.variations[index] == variation)
            };
            let has_strike = on_route
                .iter()
                .any(|&index| self.asked[index].subject.payoff().is_some());
            let couples = !route.levels.contains(&None) && under(None).count() < on_route.len();
            let equations = Equations::new(block, &own, *route, travels, self.residual);
            let Some(exit) = equations.solve(has_strike || couples) else {
                continue;
            };
            let solution = rewards.solution(&equations, &exit, has_strike);
            let mut collect = |index: usize, change: Option<(&Shift, Option<&Solution>)>| {
                let (reward, ways_back) = (
                    &self.asked[index].subject,
                    &self.ways_back[self.strikes[index]],
                );
                sums[index] = rewards.collect(reward, ways_back, &solution, change);
            };
            under(None).for_each(|index| collect(index, None));
            for (place, (shift, tangent)) in self.shifts.iter().zip(&tangents).enumerate() {
                let change = match tangent {
                    _ if under(Some(place)).next().is_none() => continue,
                    None => None,
                    Some((tangent, own_change)) => {
                        let Some(change) =
                            equations.solve_change(&exit, tangent, own_change, has_strike)
                        else {
                            continue;
                        };
                        Some(rewards.change(
                            &equations,
                            &exit,
                            (&change, tangent),
                            own_change,
                            has_strike,
                        ))
                    }
                };
                under(Some(place)).for_each(|index| collect(index, Some((shift, change.as_ref()))));
            }
        }
        sums
    }
}
