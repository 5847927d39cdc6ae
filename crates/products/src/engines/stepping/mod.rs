//! Backward induction from date to date, for every contract with an expiry.
//!
//! Each product in [`products`] is a [`Claim`](claim::Claim): one run of the stepping crate, read
//! at each row's spot. [`converge`] repeats that run until its error is small enough, and
//! [`greeks`] repeats it in moved markets. docs/theory/stepping.md derives the method.

mod claim;
mod converge;
mod greeks;
mod numeraire;
mod products;
mod scenario;
mod timeline;

use spitzer_fluctuation::Shortfall;
use spitzer_stepping::SteppingError;

use self::claim::Claim;
use self::converge::{Aim, converge};
use self::greeks::Differences;
use self::scenario::Scenario;
use super::{Attempt, Engine, Row, Setting};
use crate::error::Outcome;
use crate::{Contract, EngineKind, Quantile, Valuation};

/// The most rows that share one run.
const MOST_ROWS: usize = 256;

pub(super) struct Stepping;

impl Engine for Stepping {
    fn kind(&self) -> EngineKind {
        EngineKind::Stepping
    }

    fn supports(&self, _: &Setting, row: &Row) -> bool {
        products::is_stepped(row.contract)
    }

    fn price(&self, setting: &Setting, rows: &[Row]) -> Vec<Attempt> {
        let mut attempts: Vec<Attempt> = vec![None; rows.len()];
        for first in 0..rows.len() {
            if attempts[first].is_some() {
                continue;
            }
            let joins = |index: &usize| {
                attempts[*index].is_none()
                    && products::share_a_run(setting, rows[first].contract, rows[*index].contract)
            };
            let others = (first + 1..rows.len()).filter(joins);
            let places: Vec<usize> = [first].into_iter().chain(others).take(MOST_ROWS).collect();
            let group: Vec<Row> = places.iter().map(|index| rows[*index]).collect();
            let results = price_group(setting, &group)
                .unwrap_or_else(|refusal| vec![Err(refusal); group.len()]);
            for (index, result) in places.into_iter().zip(results) {
                attempts[index] = Some(result);
            }
        }
        attempts
    }
}

fn price_group(setting: &Setting, rows: &[Row]) -> Outcome<Vec<Outcome<Valuation>>> {
    setting.method.check_stop()?;
    let scenario = Scenario::new(setting);
    let claim = products::claim(&scenario, rows)?;
    let aim = Aim::of(setting, rows);
    let converged = converge(&*claim, &scenario, &aim);
    setting.method.check_stop()?;
    let converged = match converged {
        Ok(converged) => converged,
        Err(error) => {
            let unknown = |row| unknown(setting, row, &error);
            return Ok(rows.iter().map(unknown).collect());
        }
    };

    let differences = Differences::new(setting, &*claim, &scenario, &converged, rows);
    let statistics = |row: &Row| match row.contract {
        Contract::Autocall(note) if setting.details => {
            products::statistics(&scenario, note, row.spot)
        }
        _ => None,
    };
    let finish = |(index, row): (usize, &Row)| {
        let price = converged.solution.quotes[index].price.value();
        let error = converged.errors[index].price;
        let reason = Some(Shortfall::NotConverged);
        let greeks =
            setting.collect_greeks(|sensitivity| differences.derivative(index, sensitivity));
        let mut valuation = setting.finish(row, EngineKind::Stepping, price, error, reason)?;
        valuation = claim.with_exercise(valuation.with_greeks(greeks), &converged.solution, index);
        Ok(match statistics(row) {
            Some(statistics) => valuation.with_autocall(statistics),
            None => valuation,
        })
    };
    let valuations = rows.iter().enumerate().map(finish).collect();
    setting.method.check_stop()?;
    Ok(valuations)
}

/// The valuation of a row that no run priced: its no-arbitrage range.
fn unknown(setting: &Setting, row: &Row, error: &SteppingError) -> Outcome<Valuation> {
    let reason = match error {
        SteppingError::NoContour => Shortfall::NoContours,
        SteppingError::OverBudget => Shortfall::OverBudget,
        SteppingError::Stalled => Shortfall::Stalled,
        _ => Shortfall::NotFinite,
    };
    let greeks = setting.collect_greeks(|_| crate::greeks::Derivative::UNKNOWN);
    let valuation = setting.finish(
        row,
        EngineKind::Stepping,
        f64::NAN,
        f64::INFINITY,
        Some(reason),
    );
    Ok(valuation?.with_greeks(greeks))
}

/// The chance that the quantile, fixings included, ends at or below each level, with its error.
pub(crate) fn quantile_law(
    setting: &Setting,
    option: &Quantile,
    spot: f64,
    levels: &[f64],
) -> Outcome<Vec<(f64, f64)>> {
    for level in levels {
        crate::error::level("levels", *level)?;
    }
    let contract = option.clone().into();
    products::require_dates(&contract)?;
    if option.monitoring.window_count() > 0 {
        return Err(crate::PricingError::field(
            "dates",
            "continuous",
            "a count, or a schedule",
        ));
    }
    let tolerance = setting.tolerance(&contract);
    let scenario = Scenario::new(setting);
    let law = products::QuantileLaw::new(&scenario, option, spot, levels)?;
    let aim = Aim::absolute(tolerance, levels.len());
    let converged = converge(&law as &dyn Claim, &scenario, &aim);
    setting.method.check_stop()?;
    let Ok(converged) = converged else {
        return Ok(vec![(0.5, 0.5); levels.len()]);
    };
    let chances = converged.solution.quotes.iter().zip(&converged.errors);
    let chance = |(quote, error): (&claim::Quote, &converge::Errors)| match error.price < 0.5 {
        true => (quote.price.value().clamp(0.0, 1.0), error.price),
        false => (0.5, 0.5),
    };
    Ok(chances.map(chance).collect())
}
