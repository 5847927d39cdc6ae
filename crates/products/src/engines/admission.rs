//! The refusals that depend on both the contract and the market. They are made once, before any
//! engine, so that no part of a market is left out in silence.

use spitzer_models::display_number;

use super::Setting;
use crate::error::{Outcome, level, require};
use crate::list::At;
use crate::terms::Fixings;
use crate::{Contract, Lookback, Monitoring, PricingError};

/// The most that a rate may compound to, as a logarithm. It keeps every product of a level and a
/// growth factor finite.
const MAX_COMPOUNDING: f64 = 100.0;

/// Refuses a contract that is not complete, or cannot be priced in this setting.
pub(crate) fn admit(setting: &Setting, contract: &Contract, spot: f64) -> Outcome<()> {
    level("spot", spot)?;
    if !setting.greeks.is_empty() {
        setting.method.require_auto("auto for Greeks")?;
    }
    let Some(maturity) = contract.maturity() else {
        let life = f64::INFINITY;
        let why = "a contract with no expiry needs a market that never changes";
        require_no_cash_dividend(setting, life, why)?;
        return require_no_change(setting, life, why);
    };
    require_finite_growth(setting, maturity)?;
    match contract {
        Contract::Quantile(option) => {
            require_prices(&option.monitoring, &option.fixings)?;
            require_scaling(setting, &option.monitoring)?;
            require_steady_if_continuous(setting, &option.monitoring)
        }
        Contract::Lookback(option) => {
            require_extremum(option, spot)?;
            require_scaling(setting, &option.monitoring)?;
            require_steady_if_continuous(setting, &option.monitoring)
        }
        Contract::Asian(option) => {
            require_prices(&option.monitoring, &option.fixings)?;
            require_scaling(setting, &option.monitoring)
        }
        Contract::Autocall(note) => note.require_fixings(),
        Contract::European(_)
        | Contract::Digital(_)
        | Contract::Barrier(_)
        | Contract::Touch(_)
        | Contract::Bermudan(_)
        | Contract::American(_)
        | Contract::Perpetual(_)
        | Contract::PerpetualTouch(_)
        | Contract::Overshoot(_) => Ok(()),
    }
}

fn require_finite_growth(setting: &Setting, maturity: f64) -> Outcome<()> {
    let curves = setting.curves;
    for (field, curve) in [("rate", curves.rate()), ("dividend", curves.dividend())] {
        // Rate × time is linear between the points, so it is largest at one of them or at the end.
        let points = curve.points().iter().map(|(time, _)| *time);
        for time in points.take_while(|time| *time < maturity).chain([maturity]) {
            if curve.integral(time).abs() > MAX_COMPOUNDING {
                let allowed = "within ±100 when multiplied by the maturity (0.05 is 5%)";
                require(field, curve.zero_rate(time), false, allowed)?;
            }
        }
    }
    Ok(())
}

/// Refuses a contract on the prices seen that lacks some of them, or sees none.
fn require_prices(monitoring: &Monitoring, fixings: &Fixings) -> Outcome<()> {
    fixings.require_all(monitoring)?;
    if monitoring.observations().len() == 0 && fixings.prices().is_empty() {
        let allowed = "at least one date, past or to come";
        return Err(PricingError::field("schedule", "empty", allowed));
    }
    Ok(())
}

fn require_extremum(option: &Lookback, spot: f64) -> Outcome<()> {
    let Some(extremum) = option.extremum else {
        return require_prices(&option.monitoring, &option.fixings);
    };
    let is_passed = option.further(extremum, spot) != extremum;
    if is_passed && option.monitoring.schedule().is_some() {
        let allowed = if option.follows_maximum() {
            format!("at or above the spot, {spot}: it is the maximum so far")
        } else {
            format!("at or below the spot, {spot}: it is the minimum so far")
        };
        require("extremum", extremum, false, &allowed)?;
    }
    Ok(())
}

/// Refuses a cash dividend for a contract that is priced by its scaling with the spot.
fn require_scaling(setting: &Setting, monitoring: &Monitoring) -> Outcome<()> {
    let why = "a quantile, lookback or asian is priced on returns, and a cash dividend would make \
               them depend on the price; give a dividend yield instead";
    require_no_cash_dividend(setting, monitoring.maturity(), why)
}

fn require_steady_if_continuous(setting: &Setting, monitoring: &Monitoring) -> Outcome<()> {
    if monitoring.window_count() == 0 {
        return Ok(());
    }
    let why = "a continuous quantile or lookback needs one law throughout; give it dates instead";
    require_no_change(setting, monitoring.maturity(), why)
}

fn require_no_cash_dividend(setting: &Setting, life: f64, why: &str) -> Outcome<()> {
    match setting.curves.cash_dividends_until(life) {
        [] => Ok(()),
        [(time, cash), ..] => Err(PricingError::field(
            "cash_dividends",
            At(*time, display_number(*cash)),
            format!("none within the contract's life: {why}"),
        )),
    }
}

fn require_no_change(setting: &Setting, life: f64, why: &str) -> Outcome<()> {
    let (field, value) = if setting.curves.rate().constant_until(life).is_none() {
        ("rate", "a curve")
    } else if setting.curves.dividend().constant_until(life).is_none() {
        ("dividend", "a curve")
    } else if setting.model.constant_until(life).is_none() {
        ("model", "one that changes with time")
    } else {
        return Ok(());
    };
    let allowed = format!("constant within the contract's life: {why}");
    Err(PricingError::field(field, value, allowed))
}
