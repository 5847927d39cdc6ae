//! Bermudans and Americans: on each date, the larger of going on and the payoff.
//!
//! In a window the option is exercised at any instant. Where one boundary bounds the exercise
//! region, the window is cut into steps of exponential length, each solved exactly by the
//! Wiener–Hopf factors (Carr's randomisation). Where negative rates may give it two, it is the
//! limit of Bermudans. Either way the results are extrapolated in the number of steps.

mod grid;
mod limit;
mod opportunities;
mod windows;

use spitzer_stepping::{
    Floor, Function, Induction, Interest, Problem, RandomSteps, Reading, Stopping,
};

use self::opportunities::{Opportunity, Reached, opportunities};
use self::windows::Windows;
use super::super::claim::{Claim, ExerciseRange, Expansion, Fineness, Quote, Solution};
use super::super::numeraire::{Coordinates, Numeraire, vanilla_payoff};
use super::super::scenario::{Scenario, Stepped};
use crate::engines::Row;
use crate::{Contract, Exercise, Monitoring, Side, Valuation};

/// The boundary is sought down to this many deviations, and this much more, below the highest
/// price at which exercise could pay. Tuned: that held it in every case of the accuracy sweep.
const DEVIATIONS_SEARCHED: f64 = 6.0;
const LOG_PRICE_SEARCHED: f64 = 2.0;
/// Runs are lined up on their boundaries by moves of up to this many deviations.
const LINING_UP: f64 = 0.1;
/// A law that smooths within this time soon blurs the jump that a boundary leaves in its density.
const A_DAY: f64 = 1.0 / 365.0;

/// Options that differ only in their spots, and in their strikes if there is no cash dividend.
pub(super) struct EarlyExercise {
    numeraire: Numeraire,
    monitoring: Monitoring,
    /// Each row's coordinates and spot.
    rows: Vec<(Coordinates, f64)>,
    windows: Windows,
    deviation: f64,
    details: bool,
}

impl EarlyExercise {
    pub fn new(scenario: &Scenario, side: Side, monitoring: Monitoring, rows: &[Row]) -> Self {
        let numeraire = Numeraire::of(side);
        let row = |row: &Row| {
            let strike = match row.contract {
                Contract::Bermudan(option) => option.strike,
                Contract::American(option) => option.strike,
                _ => row.spot,
            };
            (numeraire.at(strike), row.spot)
        };
        Self {
            numeraire,
            rows: rows.iter().map(row).collect(),
            windows: Windows::of(scenario, numeraire, &monitoring),
            deviation: scenario.deviation(monitoring.maturity()),
            details: scenario.details,
            monitoring,
        }
    }

    fn problem(&self, scenario: &Scenario, opportunities: &[Opportunity]) -> Stepped<Problem> {
        let maturity = self.monitoring.maturity();
        let times: Vec<f64> = opportunities
            .iter()
            .rev()
            .map(|chance| chance.time)
            .collect();
        let process = self.rows[0].0.process(scenario, maturity, &times)?;
        let is_smooth = process.smooths_in(A_DAY);
        let starts: Vec<f64> = self
            .rows
            .iter()
            .map(|(at, spot)| at.position(*spot))
            .collect();

        let mut steps = opportunities.len() + 1;
        let mut longest = 0f64;
        for opportunity in opportunities {
            if let Reached::ByRandomStep(step) = opportunity.reached {
                // A block takes one more convolution than it has steps.
                steps += usize::from(opportunity.is_common);
                longest = longest.max(step.mean_time);
            }
        }
        let mut problem =
            Problem::new(process, maturity, &starts, steps)?.with_random_steps(longest);
        if let Some(lowest) = self.lowest_sought(opportunities) {
            problem = problem.reaching(0.0).reaching(lowest);
        }
        // In a market that never changes the boundary only rises, and covers its earlier places.
        // The jump that it leaves before a dividend matters only if the law keeps it sharp.
        let has_dividends = !scenario.curves.cash_dividends_until(maturity).is_empty();
        if (has_dividends && !is_smooth) || !scenario.changes(maturity).is_empty() {
            problem = problem.with_unknown_cuts_below(0.0);
        }
        if longest > 0.0 {
            problem = problem.with_slack(LINING_UP * self.deviation);
        }
        Ok(problem)
    }

    /// How far down the boundary is sought, if exercise could ever pay.
    fn lowest_sought(&self, opportunities: &[Opportunity]) -> Option<f64> {
        let highest = opportunities
            .iter()
            .filter_map(|chance| Some(chance.may_pay?[1]));
        let searched = DEVIATIONS_SEARCHED * self.deviation + LOG_PRICE_SEARCHED;
        Some(highest.reduce(f64::min)? - searched)
    }

    /// The value at the earliest of these opportunities, from the value after the latest, and each
    /// one's exercise range. There are several only in a block of random steps.
    fn step(
        &self,
        induction: &mut Induction,
        scenario: &Scenario,
        later: &Function,
        block: &[Opportunity],
        stopping: &mut Stopping,
    ) -> Stepped<(Function, Vec<Option<[f64; 2]>>)> {
        let Opportunity {
            time,
            reached,
            may_pay,
            ..
        } = block[0];
        let discount = self.numeraire.discount(scenario, time, later.time());
        let before_drop = match reached {
            Reached::ByStep => None,
            Reached::ByRandomStep(_) | Reached::BeforeDividend => {
                induction.before_withdrawal(later)
            }
        };
        let later = before_drop.as_ref().unwrap_or(later);
        let Some([low, high]) = may_pay else {
            *stopping = Stopping::default();
            let value = induction.step_back(later, time, Interest::everywhere())?;
            return Ok((value.scaled(discount), vec![None]));
        };
        let mut payoff = Floor::new(1.0, -1.0, low, high);
        if self.windows.has_one_boundary {
            payoff = payoff.below_one_boundary();
        }
        let value = match reached {
            Reached::ByStep => {
                induction.step_back_and_stop(later, time, discount, payoff, stopping)?
            }
            Reached::BeforeDividend => induction.stop_now(later, payoff, stopping)?,
            Reached::ByRandomStep(step) => {
                let starts: Vec<f64> = block.iter().map(|chance| chance.time).collect();
                let steps = RandomSteps::new(&starts, step.mean_time, step.discount);
                let (value, boundaries) =
                    induction.random_steps_and_stop(later, steps, payoff, stopping)?;
                let below = |boundary: Option<f64>| Some([f64::NEG_INFINITY, boundary?]);
                return Ok((value, boundaries.into_iter().map(below).collect()));
            }
        };
        Ok((value, vec![stopping.regions().last().copied()]))
    }

    /// The payoff's own quote, with the error of the `value` that says to take it.
    fn exercised(&self, row: usize, value: Reading) -> Quote {
        let (coordinates, spot) = self.rows[row];
        let sign = if self.numeraire == Numeraire::Cash {
            -1.0
        } else {
            1.0
        };
        Quote {
            price: value.with_value(sign * (spot - coordinates.reference)),
            delta: sign,
            gamma: 0.0,
        }
    }

    /// Today's exercise range, if today is an opportunity.
    fn range_today(&self, solution: &Solution) -> Option<[f64; 2]> {
        solution
            .exercise
            .last()
            .filter(|_| self.monitoring.includes_today())?
            .range
    }
}

impl Claim for EarlyExercise {
    fn life(&self) -> (f64, usize) {
        (self.monitoring.maturity(), self.monitoring.date_count())
    }

    fn expansion(&self) -> Option<Expansion> {
        self.windows.expansion()
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let maturity = self.monitoring.maturity();
        let opportunities = opportunities(
            scenario,
            self.rows[0].0,
            &self.monitoring,
            self.windows,
            fineness.count,
        );
        let problem = self.problem(scenario, &opportunities)?;
        let mut induction = Induction::new(&problem, fineness.resolution);

        let mut value = induction.join(maturity, &vanilla_payoff())?;
        let mut exercise = vec![ExerciseRange {
            time: maturity,
            range: Some([f64::NEG_INFINITY, 0.0]),
            is_common: true,
        }];
        let mut stopping = Stopping::default();
        let mut going_on = None;
        // A block ends at a time that all runs have.
        let ends_block = |chance: &Opportunity| {
            chance.is_common || !matches!(chance.reached, Reached::ByRandomStep(_))
        };
        for block in opportunities.split_inclusive(ends_block) {
            scenario.check_stop()?;
            let first = block[0];
            if first.time == scenario.today
                && first.is_in_window
                && self.windows.is_limit_of_bermudans()
            {
                let passed_up = [first.passed_up()];
                let mut stopping = Stopping::default();
                going_on = Some(
                    self.step(&mut induction, scenario, &value, &passed_up, &mut stopping)?
                        .0,
                );
            }
            let (earlier, ranges) =
                self.step(&mut induction, scenario, &value, block, &mut stopping)?;
            value = earlier;
            exercise.extend(
                block
                    .iter()
                    .zip(ranges)
                    .map(|(chance, range)| ExerciseRange {
                        time: chance.time,
                        range,
                        is_common: chance.is_common,
                    }),
            );
        }
        let discount = self
            .numeraire
            .discount(scenario, scenario.today, value.time());
        let value = induction
            .step_back(&value, scenario.today, Interest::everywhere())?
            .scaled(discount);

        // A Bermudan is exercised where the American is not yet, so its limit is of going on.
        let is_decided = going_on.is_none();
        let value = going_on.unwrap_or(value);
        let mut solution = Solution {
            exercise,
            lowest_sought: self.lowest_sought(&opportunities).unwrap_or(0.0),
            ..Solution::default()
        };
        let range = self.range_today(&solution).filter(|_| is_decided);
        for (row, (coordinates, spot)) in self.rows.iter().enumerate() {
            let quote = coordinates.read(&value, *spot);
            let y = coordinates.position_above(*spot);
            solution.quotes.push(match range {
                Some([low, high]) if (low..high).contains(&y) => self.exercised(row, quote.price),
                Some(_) | None => quote,
            });
        }
        solution.value = Some(value);
        Ok(solution)
    }

    fn extrapolate(&self, runs: &[Solution], counts: &[f64], weights: &[f64]) -> Solution {
        limit::extrapolate(self, runs, counts, weights)
    }

    fn is_exercised(&self, solution: &Solution, row: usize) -> bool {
        let (coordinates, spot) = self.rows[row];
        let y = coordinates.position_above(spot);
        self.range_today(solution)
            .is_some_and(|[low, high]| (low..high).contains(&y))
    }

    fn with_exercise(&self, valuation: Valuation, solution: &Solution, row: usize) -> Valuation {
        let (coordinates, spot) = self.rows[row];
        // Further down no mesh was made for the boundary, and it may be far off.
        let lowest = solution.lowest_sought.min(coordinates.position(spot));
        let was_sought = |[_, high]: &[f64; 2]| *high >= lowest;
        let nearer_the_strike = |[_, high]: [f64; 2]| coordinates.prices([high; 2]).0;
        let today = self.range_today(solution).filter(was_sought);
        let valuation = valuation.with_boundary(today.map(nearer_the_strike));
        if !self.details {
            return valuation;
        }
        let exercise = |at: &ExerciseRange| Exercise {
            time: at.time,
            range: at
                .range
                .filter(was_sought)
                .map(|range| coordinates.prices(range)),
        };
        valuation.with_exercise(solution.exercise.iter().rev().map(exercise).collect())
    }
}
