//! A payoff at maturity that is lost, for a sum paid at once, if the price leaves a corridor.
//!
//! On a date the value outside the corridor is replaced. A window is cut into steps of exponential
//! length, in each of which the Wiener–Hopf factors give the value exactly. Its error is a series
//! in whole powers of the step, as the implicit Euler method's is.

use spitzer_stepping::{Formula, Function, Induction, Interest, Problem};

use super::super::claim::{Expansion, Fineness, Quote};
use super::super::numeraire::Coordinates;
use super::super::scenario::{Scenario, Stepped};
use super::super::timeline::{RandomStep, steps_for_rates, stops, times_back};
use crate::{Levels, Monitoring};

/// Tuned on Black–Scholes window barriers and continuous barriers under each model.
pub(super) const IN_WINDOWS: Expansion = Expansion {
    counts: &[
        3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512,
    ],
    exponents: &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
    other_exponents: None,
    last_change: 5.0,
    change_before: 1.0,
    random_step: 1.0,
    least_runs: 6,
    run_share: 0.002,
    mesh_share: 1.0,
};

pub(super) const NO_LEVELS: Levels = Levels {
    lower: None,
    upper: None,
};

/// The levels at one time, and in the window from then to the next check if there is one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Check {
    pub time: f64,
    pub levels: Levels,
    pub window: Option<Levels>,
}

/// The checks of a schedule. `levels` gives those at a time and those just after it.
pub(super) fn checks(
    scenario: &Scenario,
    monitoring: &Monitoring,
    level_changes: &[f64],
    levels: impl Fn(f64) -> [Levels; 2],
) -> Vec<Check> {
    let check = |stop: super::super::timeline::Stop| {
        let [now, after] = levels(stop.nominal);
        let window = stop.opens_window.then_some(after);
        Check {
            time: stop.time,
            levels: tighter(now, window.unwrap_or(NO_LEVELS)),
            window,
        }
    };
    stops(scenario, monitoring, level_changes)
        .into_iter()
        .map(check)
        .collect()
}

/// The levels that are hit whenever either pair is.
pub(super) fn tighter(first: Levels, second: Levels) -> Levels {
    Levels {
        lower: first.lower.into_iter().chain(second.lower).reduce(f64::max),
        upper: first.upper.into_iter().chain(second.upper).reduce(f64::min),
    }
}

/// Amounts are in the numeraire's units.
pub(super) struct KnockOut<'a> {
    pub coordinates: Coordinates,
    pub maturity: f64,
    pub payoff: &'a [(f64, Formula<'a>)],
    pub checks: &'a [Check],
    /// What is paid as `y` leaves below, and above. A window with two levels needs them equal.
    pub on_leaving: [f64; 2],
    /// If not, the result is an expectation rather than a price.
    pub is_discounted: bool,
}

impl KnockOut<'_> {
    pub fn quotes(
        &self,
        scenario: &Scenario,
        spots: &[f64],
        fineness: Fineness,
    ) -> Stepped<Vec<Quote>> {
        let today = self
            .checks
            .first()
            .filter(|check| check.time == scenario.today);
        let levels_today = today.map_or(NO_LEVELS, |check| check.levels);
        let paid_today = |spot: f64| {
            let is_below =
                self.coordinates.position(spot) <= self.coordinates.corridor(levels_today)[0];
            let paid = spitzer_stepping::Reading::exact(self.on_leaving[usize::from(!is_below)]);
            levels_today
                .is_hit(spot)
                .then(|| self.coordinates.quote(paid, 0.0, 0.0, spot))
        };
        let alive = spots.iter().filter(|spot| !levels_today.is_hit(**spot));
        let starts: Vec<f64> = alive
            .map(|spot| self.coordinates.position_above(*spot))
            .collect();
        if starts.is_empty() {
            return Ok(spots.iter().copied().filter_map(paid_today).collect());
        }
        let value = self.value_today(scenario, &starts, fineness)?;
        let quote =
            |spot: &f64| paid_today(*spot).unwrap_or_else(|| self.coordinates.read(&value, *spot));
        Ok(spots.iter().map(quote).collect())
    }

    /// The value inside today's corridor.
    fn value_today(
        &self,
        scenario: &Scenario,
        starts: &[f64],
        fineness: Fineness,
    ) -> Stepped<Function> {
        let problem = self.problem(scenario, starts, fineness.count)?;
        let mut induction = Induction::new(&problem, fineness.resolution);
        let mut value = induction.join(self.maturity, self.payoff)?;
        for check in self.checks.iter().rev() {
            scenario.check_stop()?;
            let [low, high] = self.coordinates.corridor(check.levels);
            value = match check.window {
                Some(levels) => self.through_window(
                    &mut induction,
                    scenario,
                    value,
                    check.time,
                    levels,
                    fineness.count,
                )?,
                None => self.back_to(
                    &mut induction,
                    scenario,
                    &value,
                    check.time,
                    Interest::between(low, high),
                )?,
            };
            if check.time == scenario.today {
                return Ok(value);
            }
            let regions = [
                (low, Formula::constant(self.on_leaving[0])),
                (high, Formula::of(&value)),
                (f64::INFINITY, Formula::constant(self.on_leaving[1])),
            ];
            value = induction.join(check.time, &regions)?;
        }
        self.back_to(
            &mut induction,
            scenario,
            &value,
            scenario.today,
            Interest::everywhere(),
        )
    }

    fn problem(&self, scenario: &Scenario, starts: &[f64], count: usize) -> Stepped<Problem> {
        let times: Vec<f64> = self.checks.iter().map(|check| check.time).collect();
        let process = self.coordinates.process(scenario, self.maturity, &times)?;
        let mut steps = times.len() + 1;
        let mut longest = 0f64;
        for pair in self
            .checks
            .windows(2)
            .filter(|pair| pair[0].window.is_some())
        {
            let parts = count * steps_for_rates(scenario, pair[0].time, pair[1].time);
            // Each takes two convolutions.
            steps += 2 * parts;
            longest = longest.max((pair[1].time - pair[0].time) / parts as f64);
        }
        let mut problem = Problem::new(process, self.maturity, starts, steps)?;
        // Under levels that never change, the value and the density are rough on opposite sides of
        // each, and only one side is alive. A cash dividend carries one of them across.
        let has_steps = self
            .checks
            .windows(2)
            .any(|pair| pair[0].levels != pair[1].levels);
        if has_steps
            || !scenario
                .curves
                .cash_dividends_until(self.maturity)
                .is_empty()
        {
            let cuts = |check: &Check| {
                self.coordinates
                    .corridor(check.levels)
                    .map(|y| (check.time, y))
            };
            problem = problem.with_cuts(self.checks.iter().flat_map(cuts));
        }
        Ok(problem.with_random_steps(longest))
    }

    fn back_to(
        &self,
        induction: &mut Induction,
        scenario: &Scenario,
        value: &Function,
        time: f64,
        interest: Interest,
    ) -> Stepped<Function> {
        let expected = induction.step_back(value, time, interest)?;
        Ok(match self.is_discounted {
            true => expected.scaled(self.coordinates.numeraire.discount(
                scenario,
                time,
                value.time(),
            )),
            false => expected,
        })
    }

    fn through_window(
        &self,
        induction: &mut Induction,
        scenario: &Scenario,
        value: Function,
        start: f64,
        levels: Levels,
        count: usize,
    ) -> Stepped<Function> {
        let end = value.time();
        let parts = count * steps_for_rates(scenario, start, end);
        let rates = self
            .coordinates
            .numeraire
            .forward_rates(scenario, start, end);
        let mut step = RandomStep::new((end - start) / parts as f64, rates);
        if !self.is_discounted {
            step.discount = 1.0;
        }
        let corridor = self.coordinates.corridor(levels);
        let paid = self.on_leaving[usize::from(corridor[0].is_infinite())];

        let mut value = induction.before_withdrawal(&value).unwrap_or(value);
        for time in times_back(end, start, parts) {
            scenario.check_stop()?;
            value = induction.random_step_within(
                &value,
                time,
                step.mean_time,
                step.discount,
                corridor,
                paid,
            )?;
        }
        Ok(value)
    }
}
