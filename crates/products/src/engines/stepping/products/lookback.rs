//! A lookback is its extremum so far, plus an option on passing it.
//!
//! With `y` the log distance to the extremum, in the numeraire of that option, a date on which
//! `y < 0` locks in a gain and starts afresh from 0. With `D` the discount factor to maturity,
//!
//! ```text
//! u(y) = D(1 - eʸ) + eʸ u(0)  for a minimum,        u(y) = D(1 - eʸ) + u(0)  for a maximum.
//! ```
//!
//! A floating strike is never below 0, which is as if the maturity were a date.

use spitzer_stepping::{Formula, Function, Induction, Interest, Problem, Reading};

use super::super::claim::{Claim, Fineness, Quote, Solution};
use super::super::numeraire::Numeraire;
use super::super::scenario::{Scenario, Stepped};
use crate::engines::Row;
use crate::{Contract, Lookback, Side};

pub(super) struct Lookbacks<'a> {
    first: &'a Lookback,
    /// The side of the option on passing the extremum.
    side: Side,
    rows: Vec<(&'a Lookback, f64)>,
}

/// The option on passing the extremum.
struct Passing {
    /// Its value today, before any observation today is made.
    value: Function,
    first_date: f64,
    /// Its value at the extremum, just after the first date.
    afresh: Reading,
}

/// The further of the extremum so far and a fixed strike.
fn level_to_pass(option: &Lookback) -> Option<f64> {
    let known = option.past_extremum().into_iter().chain(option.strike);
    known.reduce(|first, second| option.further(first, second))
}

impl<'a> Lookbacks<'a> {
    pub fn new(first: &'a Lookback, rows: &[Row<'a>]) -> Self {
        let lookback = |row: &Row<'a>| match row.contract {
            Contract::Lookback(option) => (option, row.spot),
            _ => (first, row.spot),
        };
        Self {
            first,
            side: if first.follows_maximum() {
                Side::Call
            } else {
                Side::Put
            },
            rows: rows.iter().map(lookback).collect(),
        }
    }

    /// The constant, and the multiple of `eʸ`, of the value on a date where `y < 0`.
    fn locked_in(&self, discount: f64, afresh: f64) -> [f64; 2] {
        match self.side {
            Side::Put => [discount, afresh - discount],
            Side::Call => [discount + afresh, -discount],
        }
    }

    fn passing(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Passing> {
        let numeraire = Numeraire::of(self.side);
        let maturity = self.first.monitoring.maturity();
        let mut dates = scenario.dates(&self.first.monitoring);
        if self.first.strike.is_none() && dates.last() != Some(&maturity) {
            dates.push(maturity);
        }
        let last_date = dates.last().copied().unwrap_or(maturity);
        let start = |(option, spot): &(&Lookback, f64)| {
            level_to_pass(option).map_or(0.0, |level| numeraire.at(level).position(*spot))
        };
        let starts: Vec<f64> = self.rows.iter().map(start).collect();
        let problem = Problem::new(
            numeraire.process(scenario, last_date)?,
            last_date,
            &starts,
            dates.len(),
        )?;
        let problem = problem.restarting_at_zero();
        let mut induction = Induction::new(&problem, fineness.resolution);

        let mut value = induction.join(last_date, &[(f64::INFINITY, Formula::default())])?;
        let mut afresh = Reading::exact(0.0);
        let back_to = |induction: &mut Induction, value: &Function, time: f64, interest| {
            let discount = numeraire.discount(scenario, time, value.time());
            Ok(induction.step_back(value, time, interest)?.scaled(discount))
        };
        for &date in dates.iter().rev() {
            scenario.check_stop()?;
            value = back_to(
                &mut induction,
                &value,
                date,
                Interest::between(0.0, f64::INFINITY),
            )?;
            afresh = value.reading(value.value(0.0));
            if date > scenario.today {
                let [constant, exponential] =
                    self.locked_in(scenario.discount(date, maturity), afresh.value());
                let passed = Formula::constant(constant).plus_exponential(exponential);
                value =
                    induction.join(date, &[(0.0, passed), (f64::INFINITY, Formula::of(&value))])?;
            }
        }
        Ok(Passing {
            value: back_to(
                &mut induction,
                &value,
                scenario.today,
                Interest::everywhere(),
            )?,
            first_date: dates.first().copied().unwrap_or(maturity),
            afresh,
        })
    }

    fn quote(&self, scenario: &Scenario, passing: &Passing, option: &Lookback, spot: f64) -> Quote {
        let today = scenario.today;
        let maturity = option.monitoring.maturity();
        let discount = scenario.discount(today, maturity);
        // What the extremum is set against.
        let other_leg = match option.strike {
            Some(strike) => Quote::cash(discount * strike),
            None => Quote::shares(Reading::exact(scenario.delivery(today, maturity)), spot),
        };
        let sign = self.side.sign();
        let Some(level) = level_to_pass(option) else {
            // The first date's price is the first extremum.
            let paid = Reading::exact(sign * scenario.discount(passing.first_date, maturity));
            let shares = (paid + passing.afresh) * scenario.delivery(today, passing.first_date);
            return Quote::shares(shares, spot) + other_leg * -sign;
        };

        let coordinates = Numeraire::of(self.side).at(level);
        // On evenly spaced dates a spot may not rise above its given maximum.
        let is_capped = option.monitoring.schedule().is_some() && option.extremum == Some(spot);
        let y = if is_capped {
            coordinates.position(spot)
        } else {
            coordinates.position_above(spot)
        };
        let [value, slope, curvature] = if y < 0.0 && passing.first_date == today {
            let [constant, exponential] = self.locked_in(discount, passing.afresh.value());
            let power = exponential * y.exp();
            [constant + power, power, power]
        } else {
            passing.value.derivatives(y)
        };
        let beyond = coordinates.quote(passing.value.reading(value), slope, curvature, spot);
        beyond + (Quote::cash(discount * level) + other_leg * -1.0) * sign
    }
}

impl Claim for Lookbacks<'_> {
    fn life(&self) -> (f64, usize) {
        (
            self.first.monitoring.maturity(),
            self.first.monitoring.date_count(),
        )
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let passing = self.passing(scenario, fineness)?;
        let quote =
            |(option, spot): &(&Lookback, f64)| self.quote(scenario, &passing, option, *spot);
        Ok(self.rows.iter().map(quote).collect())
    }
}
