//! Options that may be exercised at any time, with their boundaries.

use spitzer_black_scholes::{American, ExerciseRange, FormulaError, Value};
use spitzer_fluctuation::Shortfall;

use super::formula::{accepted, continuous};
use super::greeks::greeks;
use super::market::{asset, side};
use crate::engines::{Attempt, Row, Setting};
use crate::error::Outcome;
use crate::{Contract, EngineKind, Exercise, Interval, Perpetual, PricingError, Side, Valuation};

/// The least accuracy of a boundary that goes into Greeks. Beside it gamma needs its slope.
const GREEK_TOLERANCE: f64 = 1e-9;
/// An American that is this accurate is kept though more was asked, since stepping does no better.
const WORTH_KEEPING: f64 = 1e-9;
/// The times at which exercise is reported crowd toward expiry, where the boundary moves as `√τ`.
const EXERCISE_STEPS: u8 = 100;

/// The side, strike and maturity of an option that may be exercised at any time of a finite life.
fn terms(contract: &Contract) -> Option<(Side, f64, f64)> {
    if let Contract::American(option) = contract {
        Some((option.side, option.strike, option.maturity))
    } else if let Contract::Bermudan(option) = contract {
        Some((option.side, option.strike, continuous(&option.monitoring)?))
    } else {
        None
    }
}

/// What Americans that share a boundary have in common; none for any other row.
pub fn boundary_key(row: &Row) -> Option<(bool, [u64; 2])> {
    let (side, _, maturity) = terms(row.contract)?;
    let bits = [maturity, row.tolerance].map(f64::to_bits);
    Some((side == Side::Call, bits))
}

/// Prices rows of one [`boundary_key`].
pub fn americans(setting: &Setting, rows: &[Row]) -> Vec<Attempt> {
    if let Err(stopped) = setting.method.check_stop() {
        return vec![Some(Err(stopped)); rows.len()];
    }
    let solve = |row: &Row| {
        let (own_side, _, maturity) = terms(row.contract)?;
        let tolerance = match setting.greeks.is_empty() {
            true => row.tolerance,
            false => row.tolerance.min(GREEK_TOLERANCE),
        };
        asset(setting, row)?
            .american(side(own_side), maturity, tolerance)
            .ok()
    };
    let solved = rows.first().and_then(solve);
    let attempt = |row| american(setting, row, solved.as_ref()?);
    rows.iter().map(attempt).collect()
}

fn american(setting: &Setting, row: &Row, solved: &American) -> Attempt {
    let (side, strike, maturity) = terms(row.contract)?;
    let value = solved.value(row.spot, strike).ok()?;
    if value.price().error() > row.tolerance.max(WORTH_KEEPING) * row.scale() {
        return None;
    }
    let today = solved.exercise(strike, 0.0).ok()?;
    let allowed = row.tolerance.max(American::BOUNDARY_TOLERANCE);
    let is_rough = today.is_some_and(|range| range.relative_error() > allowed);
    let valuation = kept(setting, row, &value, Shortfall::NotConverged).map(|valuation| {
        let valuation = valuation
            .with_boundary(today.map(|range| nearer_end(side, range)))
            .with_shortfall(is_rough.then_some(Shortfall::NotConverged));
        match setting.details {
            true => valuation.with_exercise(through_time(solved, strike, maturity)),
            false => valuation,
        }
    });
    Some(valuation)
}

fn through_time(solved: &American, strike: f64, maturity: f64) -> Vec<Exercise> {
    let first = solved.first_exercise().unwrap_or(0.0);
    let later = (1..=EXERCISE_STEPS).map(|step| {
        let root = 1.0 - f64::from(step) / f64::from(EXERCISE_STEPS);
        maturity - (maturity - first) * root * root
    });
    let times = (first > 0.0)
        .then_some(0.0)
        .into_iter()
        .chain([first])
        .chain(later);
    let exercise = |time| Exercise {
        time,
        range: solved.exercise(strike, time).ok().flatten().map(ends),
    };
    times.map(exercise).collect()
}

pub fn perpetual(setting: &Setting, row: &Row, option: &Perpetual) -> Attempt {
    if option.interval != Interval::Continuous {
        return None;
    }
    let (model, market) = setting.flat(row)?;
    let holding_cost = match option.side {
        Side::Put => market.rate,
        Side::Call => market.dividend,
    };
    let (value, range) = match asset(setting, row)?.perpetual(side(option.side), option.strike) {
        Ok(found) => found,
        Err(FormulaError::Infinite) => {
            return Some(Err(infinite(
                option.side,
                holding_cost,
                model.gaussian_sigma()?,
            )));
        }
        Err(_) => return None,
    };
    let is_rough = range.is_some_and(|range| range.relative_error() > row.tolerance);
    let valuation = if holding_cost <= 0.0 {
        // No other engine has two boundaries.
        kept(setting, row, &value, Shortfall::Rounding)
    } else if is_rough {
        return None;
    } else {
        accepted(setting, row, &value)?
    };
    // A put that is never exercised has sunk its boundary to 0.
    let boundary = range.map(|range| nearer_end(option.side, range));
    let boundary = boundary.or((option.side == Side::Put).then_some(0.0));
    Some(valuation.map(|valuation| {
        let valuation = valuation
            .with_boundary(boundary)
            .with_shortfall(is_rough.then_some(Shortfall::Rounding));
        let range = range.map(ends);
        match setting.details {
            true => valuation.with_exercise(vec![Exercise { time: 0.0, range }]),
            false => valuation,
        }
    }))
}

/// The refusal of a perpetual whose negative `holding_cost` makes it infinite.
fn infinite(side: Side, holding_cost: f64, sigma: f64) -> PricingError {
    let (field, other) = match side {
        Side::Put => ("rate", "dividend"),
        Side::Call => ("dividend", "rate"),
    };
    // Below this the drift away from the money outruns the growth of the discount factor.
    let most = holding_cost - 0.5 * sigma * sigma - sigma * (-2.0 * holding_cost).sqrt();
    let allowed = format!(
        "0 or above for a perpetual {side}, unless the {other} is below {most:.6}: as it is, \
         waiting always pays, and the price is infinite"
    );
    PricingError::field(field, holding_cost, allowed)
}

/// The valuation of a value that is kept however accurate it is.
fn kept(setting: &Setting, row: &Row, value: &Value, reason: Shortfall) -> Outcome<Valuation> {
    let (price, engine) = (value.price(), EngineKind::ClosedForm);
    let valuation = setting.finish(row, engine, price.value(), price.error(), Some(reason))?;
    Ok(valuation.with_greeks(greeks(setting, row, value, 1.0)))
}

fn ends(range: ExerciseRange) -> (f64, f64) {
    (range.lower(), range.upper())
}

/// The end that is nearer the strike.
fn nearer_end(side: Side, range: ExerciseRange) -> f64 {
    match side {
        Side::Put => range.upper(),
        Side::Call => range.lower(),
    }
}
