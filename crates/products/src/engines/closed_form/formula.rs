//! Which formula prices a contract, and whether its result will do.

use spitzer_black_scholes::{
    self as black_scholes, Averaging, BlackScholes, Corridor, TouchKind, Value,
};

use super::greeks::greeks;
use super::market::{asset, side};
use crate::engines::{Attempt, Row, Setting};
use crate::{
    Asian, Average, Contract, Dates, EngineKind, Interval, Knock, Levels, Monitoring, Pay, Side,
    SteppedLevels,
};

/// A Greek counts as settled at 1e-5 of itself, since most errors are stated well above the truth.
/// A formula must meet the 1e-6 that is promised by its bound alone.
const GREEK_MARGIN: f64 = 10.0;

pub fn price(setting: &Setting, row: &Row) -> Attempt {
    accepted(setting, row, &value(&asset(setting, row)?, row)?)
}

/// A formula's valuation, if its price and every Greek that is wanted keep their digits.
pub fn accepted(setting: &Setting, row: &Row, value: &Value) -> Attempt {
    let (price, greeks) = (value.price(), greeks(setting, row, value, GREEK_MARGIN));
    let are_settled = greeks
        .as_ref()
        .is_none_or(|greeks| greeks.unsettled.is_empty());
    (price.error() <= row.allowed() && are_settled).then(|| {
        let engine = EngineKind::ClosedForm;
        let valuation = setting.finish(row, engine, price.value(), price.error(), None)?;
        Ok(valuation.with_greeks(greeks))
    })
}

fn value(asset: &BlackScholes, row: &Row) -> Option<Value> {
    let value = match row.contract {
        Contract::European(option) => {
            asset.european(side(option.side), option.strike, option.maturity)
        }
        Contract::Digital(option) => {
            let (strike, maturity) = (option.strike, option.maturity);
            asset.digital(side(option.side), strike, maturity, option.cash)
        }
        Contract::Barrier(option) => {
            let (maturity, corridor) = watched(&option.monitoring, &option.levels)?;
            let knock = match option.knock {
                Knock::In => black_scholes::Knock::In,
                Knock::Out => black_scholes::Knock::Out,
            };
            let (side, strike) = (side(option.side), option.strike);
            asset.barrier(side, strike, maturity, corridor, knock, option.rebate)
        }
        Contract::Touch(touch) => {
            let (maturity, corridor) = watched(&touch.monitoring, &touch.levels)?;
            let kind = match (touch.knock, touch.pay) {
                (Knock::In, Pay::Hit) => TouchKind::AtHit,
                (Knock::In, Pay::Expiry) => TouchKind::AtExpiry,
                (Knock::Out, _) => TouchKind::NoTouch,
            };
            asset.touch(maturity, corridor, kind, touch.cash)
        }
        Contract::PerpetualTouch(touch) if touch.interval == Interval::Continuous => {
            asset.perpetual_touch(corridor(touch.level.into())?, touch.cash)
        }
        Contract::Lookback(option) => {
            let maturity = continuous(&option.monitoring)?;
            asset.lookback(side(option.side), option.strike, maturity, option.extremum)
        }
        // A call on the maximum and a put on the minimum are lookbacks.
        Contract::Quantile(option) if option.alpha == f64::from(option.side == Side::Call) => {
            let maturity = continuous(&option.monitoring)?;
            asset.lookback(side(option.side), Some(option.strike), maturity, None)
        }
        Contract::Asian(option) if option.average == Average::Geometric => {
            return geometric_asian(asset, option);
        }
        Contract::PerpetualTouch(_)
        | Contract::Quantile(_)
        | Contract::Asian(_)
        | Contract::Overshoot(_)
        | Contract::Perpetual(_)
        | Contract::Bermudan(_)
        | Contract::American(_)
        | Contract::Autocall(_) => return None,
    };
    value.ok()
}

fn geometric_asian(asset: &BlackScholes, option: &Asian) -> Option<Value> {
    let times: Vec<f64>;
    let averaging = match option.monitoring.schedule().map(|schedule| schedule.dates) {
        Some(Dates::Continuous) => Averaging::Continuous,
        Some(Dates::Count(steps)) => Averaging::Even(steps),
        None => {
            times = option.monitoring.dates().collect();
            Averaging::Listed {
                times: &times,
                fixings: option.fixings(),
            }
        }
    };
    let maturity = option.monitoring.maturity();
    let value = asset.geometric_asian(side(option.side), option.strike, maturity, averaging);
    value.ok()
}

/// The maturity, if the price is watched at every instant until then.
pub fn continuous(monitoring: &Monitoring) -> Option<f64> {
    let is_continuous =
        monitoring.window_count() == 1 && monitoring.as_equal_steps()?.dates == Dates::Continuous;
    is_continuous.then(|| monitoring.maturity())
}

/// The maturity and the corridor, if one corridor is watched at every instant.
fn watched(monitoring: &Monitoring, levels: &SteppedLevels) -> Option<(f64, Corridor)> {
    let maturity = continuous(monitoring)?;
    Some((maturity, corridor(levels.constant_until(maturity)?)?))
}

fn corridor(levels: Levels) -> Option<Corridor> {
    Corridor::new(levels.lower, levels.upper).ok()
}
