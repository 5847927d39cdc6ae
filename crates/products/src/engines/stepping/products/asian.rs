//! Arithmetic Asians, with one state: the price over what is left of the strike.
//!
//! A put pays `(K - Σ wᵢSᵢ)⁺`. With `R` the strike less the prices seen so far, its value is
//! `R·u(y)`, where `y = ln(S/R)`, and each date withdraws `wᵢ` from `e⁻ʸ` (Rogers and Shi 1995).
//! A floating call is such a put on the prices over the last one, counted in shares and read
//! backwards in time (Eberlein and Papapantoleon 2005). Parity gives the other side.
//!
//! A continuous mean is the limit of trapezoid rules. Each is a symmetric splitting, so its error
//! is a series in even powers of the step.

use spitzer_stepping::{
    Formula, Function, Induction, Interest, Problem, Process, Reading, Withdrawal,
};

use super::super::claim::{Claim, Expansion, Fineness, Quote, Solution};
use super::super::numeraire::Numeraire;
use super::super::scenario::{Scenario, Stepped};
use super::super::timeline::{stops, times_back};
use crate::engines::Row;
use crate::{Asian, Contract, Side};

/// Tuned on Linetsky's (2004) cases and on continuous Asians under each model.
const CONTINUOUS: Expansion = Expansion {
    counts: &[
        2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512,
    ],
    exponents: &[2.0, 4.0, 6.0, 8.0],
    other_exponents: None,
    last_change: 5.0,
    change_before: 3.0,
    random_step: 0.0,
    least_runs: 6,
    run_share: 0.005,
    mesh_share: 1.0,
};

/// With a floating strike and fixings, delta and gamma are differences in the past prices' share,
/// moved by this many deviations. Derived: the curvature then costs 1e-7, and rounding as much.
const PAST_MOVE: f64 = 1.5e-3;

pub(super) struct Asians<'a> {
    first: &'a Asian,
    rows: Vec<(&'a Asian, f64)>,
}

/// Each date to come, and its weight in the mean.
type Weights = [(f64, f64)];

impl<'a> Asians<'a> {
    pub fn new(first: &'a Asian, rows: &[Row<'a>]) -> Self {
        let asian = |row: &Row<'a>| match row.contract {
            Contract::Asian(option) => (option, row.spot),
            _ => (first, row.spot),
        };
        Self {
            first,
            rows: rows.iter().map(asian).collect(),
        }
    }

    fn weights(&self, scenario: &Scenario, count: usize) -> Vec<(f64, f64)> {
        let monitoring = &self.first.monitoring;
        if monitoring.window_count() == 0 {
            let weight = (self.first.price_count() as f64).recip();
            return scenario
                .dates(monitoring)
                .into_iter()
                .map(|date| (date, weight))
                .collect();
        }
        let life = monitoring.maturity() - scenario.today;
        let mut weights = vec![(monitoring.maturity(), 0.0)];
        for pair in stops(scenario, monitoring, &[]).windows(2).rev() {
            let half = 0.5 * (pair[1].time - pair[0].time) / (count as f64 * life);
            for time in times_back(pair[1].time, pair[0].time, count) {
                let later = weights.len() - 1;
                weights[later].1 += half;
                weights.push((time, half));
            }
        }
        weights.reverse();
        weights
    }

    fn fixed(
        &self,
        scenario: &Scenario,
        weights: &Weights,
        fineness: Fineness,
    ) -> Stepped<Solution> {
        let maturity = self.first.monitoring.maturity();
        let left =
            |option: &Asian| Numeraire::Cash.at(option.strike.unwrap_or(0.0) - option.past_share());
        let starts: Vec<f64> = self
            .rows
            .iter()
            .map(|(option, spot)| left(option).position(*spot))
            .collect();
        let process = scenario.log_price(maturity)?;
        let put = share_left(
            scenario,
            process,
            weights,
            scenario.today,
            &starts,
            fineness,
        )?;

        let discount = scenario.discount(scenario.today, maturity);
        let mean = mean_to_come(scenario, weights, maturity);
        let quote = |(option, spot): &(&Asian, f64)| {
            let put = left(option).read(&put, *spot) * discount;
            match option.side {
                Side::Put => put,
                Side::Call => {
                    put + Quote::shares(mean, *spot)
                        + Quote::cash(-discount * left(option).reference)
                }
            }
        };
        Ok(self.rows.iter().map(quote).collect())
    }

    fn floating(
        &self,
        scenario: &Scenario,
        weights: &Weights,
        fineness: Fineness,
    ) -> Stepped<Solution> {
        let maturity = self.first.monitoring.maturity();
        let today = scenario.today;
        let delivery = scenario.delivery(today, maturity);
        // The call in shares, if the past prices' part of the mean is this multiple of the spot.
        let call = |past: f64| -> Stepped<Reading> {
            let reversed = weights
                .iter()
                .rev()
                .map(|(date, weight)| (maturity - date, *weight));
            let mut reversed: Vec<(f64, f64)> = reversed.collect();
            if past > 0.0 {
                reversed.push((maturity - today, past));
            }
            let process = Numeraire::Shares
                .process(scenario, maturity)?
                .reversed(maturity);
            let value = share_left(scenario, process, &reversed, 0.0, &[0.0], fineness)?;
            Ok(value.reading(value.value(0.0)) * delivery)
        };

        let past_share = self.first.past_share();
        let without_past = (past_share == 0.0).then(|| call(0.0)).transpose()?;
        let quote = |(option, spot): &(&Asian, f64)| {
            let past = past_share / spot;
            let shares = without_past.map_or_else(|| call(past), Ok)?;
            let mut quote = Quote::shares(shares, *spot);
            if scenario.with_slopes && past > 0.0 {
                let step = PAST_MOVE * scenario.deviation(maturity).min(1.0);
                let more = call(past * (1.0 + step))?.value();
                let less = call(past * (1.0 - step))?.value();
                quote.delta -= (more - less) / (2.0 * step);
                quote.gamma = (more - 2.0 * shares.value() + less) / (step * step * spot);
            }
            if option.side == Side::Put {
                let excess = mean_to_come(scenario, weights, maturity) + Reading::exact(-delivery);
                let known = scenario.discount(today, maturity) * past_share;
                quote = quote + Quote::shares(excess, *spot) + Quote::cash(known);
            }
            Ok(quote)
        };
        self.rows.iter().map(quote).collect()
    }
}

/// The value, in shares, of the part of the mean that is still to come.
fn mean_to_come(scenario: &Scenario, weights: &Weights, maturity: f64) -> Reading {
    let term = |(date, weight): &(f64, f64)| {
        weight * scenario.delivery(scenario.today, *date) * scenario.discount(*date, maturity)
    };
    // Kahan's summation, since thousands of like terms round alike.
    let mut sum = 0.0;
    let mut lost = 0.0;
    for term in weights.iter().map(term) {
        let corrected = term - lost;
        let next = sum + corrected;
        lost = (next - sum) - corrected;
        sum = next;
    }
    Reading::exact(sum)
}

/// `u`: the expected share of the strike that is left after every date, before any at `today`.
fn share_left(
    scenario: &Scenario,
    process: Process,
    weights: &Weights,
    today: f64,
    starts: &[f64],
    fineness: Fineness,
) -> Stepped<Function> {
    let withdrawal = |(date, weight): &(f64, f64)| (*date, Withdrawal::FromReciprocal(*weight));
    let process = process.with_withdrawals(weights.iter().map(withdrawal).collect())?;
    let last_date = weights.last().map_or(today, |(date, _)| *date);
    let problem = Problem::new(process, last_date, starts, 1)?;
    let mut induction = Induction::new(&problem, fineness.resolution);
    let mut value = induction.join(last_date, &[(f64::INFINITY, Formula::constant(1.0))])?;
    for date in weights.iter().rev().map(|(date, _)| *date).chain([today]) {
        scenario.check_stop()?;
        if date < value.time() {
            value = induction.step_back(&value, date, Interest::everywhere())?;
        }
    }
    Ok(induction.before_withdrawal(&value).unwrap_or(value))
}

impl Claim for Asians<'_> {
    fn life(&self) -> (f64, usize) {
        (
            self.first.monitoring.maturity(),
            self.first.monitoring.date_count(),
        )
    }

    fn expansion(&self) -> Option<Expansion> {
        (self.first.monitoring.window_count() > 0).then_some(CONTINUOUS)
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let weights = self.weights(scenario, fineness.count);
        match self.first.strike {
            Some(_) => self.fixed(scenario, &weights, fineness),
            None => self.floating(scenario, &weights, fineness),
        }
    }
}
