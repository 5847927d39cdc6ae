//! Contracts that pay on one variable: Europeans, digitals and geometric Asians, under any curves
//! and pieces but with no cash dividend.
//!
//! The logarithm of a geometric mean is a [weighted](weights) sum of independent returns, so its
//! [exponent](weighted_sum) is a sum of the model's (Fusai and Meucci, Pricing discretely monitored
//! Asian options under Lévy processes, Journal of Banking and Finance 32, 2008). The final price is
//! the case of one date. A price is then one Fourier integral on a bent contour, which converges
//! even where the characteristic function does not decay. The cost is a European's times the terms
//! of the sum: one for each listed date, and a few hundred at most for any count of even ones.

mod gauss;
mod greeks;
mod payoff;
mod variable;
mod weighted_sum;
mod weights;

use spitzer_fluctuation::{Estimate, Shortfall, Solver, Tolerance};

use self::greeks::Plan;
use self::payoff::{Payoff, Terms};
use self::variable::{Variable, Wanted};
use self::weights::Weights;
use super::greeks::tuning::PRICE_TOLERANCE;
use crate::engines::{Row, Setting};
use crate::error::Outcome;
use crate::{EngineKind, Valuation};

/// The accuracy, in nats, of a shortened sum over time. Derived: that of the arithmetic.
const FINE: f64 = 38.0;
/// That of the coarser sum that checks it. Chosen: three nodes fewer a block.
const COARSE: f64 = 28.0;
/// The share of the error allowed that an integral gets. Derived: the gap between two of them may
/// be added, and the rounding of the strike's place.
const SHARE_OF_INTEGRAL: f64 = 0.3;

pub(super) fn supports(setting: &Setting, row: &Row) -> bool {
    let has_no_cash = |terms: Terms| {
        setting
            .curves
            .cash_dividends_until(terms.maturity)
            .is_empty()
    };
    Terms::of(row.contract).is_some_and(has_no_cash)
}

/// The valuations of supported rows of one maturity.
pub(super) fn valuations(
    setting: &Setting,
    rows: &[Row],
    solver: &mut Solver,
) -> Vec<Outcome<Valuation>> {
    let with_terms = rows
        .iter()
        .filter_map(|row| Some((row, Terms::of(row.contract)?)));
    let rows: Vec<(&Row, Terms)> = with_terms.collect();
    let mut results = Vec::with_capacity(rows.len());
    for rows in rows.chunk_by(|(_, first), (_, second)| first.shares_variable(second)) {
        match on_one_variable(setting, rows, solver) {
            Ok(valuations) => results.extend(valuations),
            Err(refusal) if rows.len() == 1 => results.push(Err(refusal)),
            // One row's strike may be out of range, and the others must not be lost with it.
            Err(_) => {
                for (row, _) in rows {
                    results.extend(valuations(setting, &[**row], solver));
                }
            }
        }
    }
    results
}

fn on_one_variable(
    setting: &Setting,
    rows: &[(&Row, Terms)],
    solver: &mut Solver,
) -> Outcome<Vec<Outcome<Valuation>>> {
    let terms = rows[0].1;
    let weights = match terms.dates {
        Some(dates) => Weights::of_mean(dates, terms.fixings.len()),
        None => Weights::of_final_price(terms.maturity),
    };
    let variable = Variable::new(setting, &weights, terms.numeraire(), FINE)?;
    let values = values(setting, rows, &variable, solver)?;
    let price = |(payoff, value): &(Payoff, Estimate)| payoff.price(*value, &variable);
    let mut prices: Vec<Estimate> = values.iter().map(price).collect();
    if variable.sum.is_approximate {
        let coarser = Variable::new(setting, &weights, terms.numeraire(), COARSE)?;
        let checks = self::values(setting, rows, &coarser, solver)?;
        for (price, (payoff, check)) in prices.iter_mut().zip(checks) {
            price.error += (price.value - payoff.weight * check.value).abs();
        }
    }

    let mut greeks = Vec::new();
    if !setting.greeks.is_empty() {
        let plan = Plan::new(setting, &variable);
        let each = || rows.iter().zip(&values);
        let wanted = each().flat_map(|((row, _), (payoff, _))| plan.wanted(payoff, row));
        let found = variable.expectations(&wanted.collect::<Vec<_>>(), solver)?;
        for (((row, _), (payoff, value)), found) in each().zip(found.chunks(plan.width())) {
            greeks.push(plan.greeks(payoff, row, *value, found));
        }
    }
    let mut greeks = greeks.into_iter();
    let finish = |((row, _), price): (&(&Row, Terms), Estimate)| {
        let greeks = greeks.next();
        let reason = price.shortfall().or(Some(Shortfall::Rounding));
        let engine = EngineKind::WienerHopf;
        let valuation = setting.finish(row, engine, price.value, price.error, reason)?;
        Ok(valuation.with_greeks(greeks))
    };
    Ok(rows.iter().zip(prices).map(finish).collect())
}

/// Each row's payoff, and its `f(x)`.
fn values(
    setting: &Setting,
    rows: &[(&Row, Terms)],
    variable: &Variable,
    solver: &mut Solver,
) -> Outcome<Vec<(Payoff, Estimate)>> {
    let mut payoffs = Vec::with_capacity(rows.len());
    let mut wanted = Vec::with_capacity(rows.len());
    for (row, terms) in rows {
        let payoff = Payoff::new(terms, row, setting.curves, variable);
        let tolerance = match setting.greeks.is_empty() {
            true => row.tolerance,
            false => row.tolerance.min(PRICE_TOLERANCE),
        };
        // A digital may pay nothing, and any error is then allowed.
        let allowed = (tolerance * row.scale() / payoff.weight).min(f64::MAX);
        wanted.push(Wanted {
            functional: payoff.functional(),
            variation: None,
            tolerance: Tolerance::new(SHARE_OF_INTEGRAL * allowed, 0.0),
        });
        payoffs.push(payoff);
    }
    let found = variable.expectations(&wanted, solver)?;
    Ok(payoffs.into_iter().zip(found).collect())
}
