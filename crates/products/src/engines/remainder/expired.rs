//! Contracts that mature today: the payoff, with its derivatives in the spot from above.

use super::settled::Settled;
use crate::{
    Asian, Autocall, AutocallStatistics, Average, Barrier, Contract, Knock, Lookback, Quantile,
    Side,
};

/// The relative error of a mean of many prices, or of the exponential of a mean of logarithms.
const ROUNDING: f64 = 256.0 * f64::EPSILON;

/// The value of a contract of maturity 0 that has seen no hit, and has today as a date if it has
/// dates. `None` leaves it to the engines, which give a theta too.
pub(super) fn expired(contract: &Contract, spot: f64) -> Option<Settled> {
    let is_listed = contract
        .monitoring()
        .is_some_and(|dates| dates.schedule().is_none());
    let today = Jet::spot(spot);
    let vanilla = |side, strike| Jet::option(side, today, Jet::constant(strike));
    let payoff = match contract {
        Contract::Bermudan(option) => vanilla(option.side, option.strike),
        Contract::American(option) => vanilla(option.side, option.strike),
        Contract::Digital(option) => Jet::constant(option.payoff(spot)),
        Contract::Asian(option) => asian(option, spot),
        Contract::Autocall(note) => return Some(autocall(note, spot)),
        Contract::Quantile(option) if is_listed => quantile(option, spot),
        Contract::Lookback(option) if is_listed => lookback(option, spot),
        Contract::Barrier(option) if is_listed => barrier(option, spot),
        Contract::Touch(touch) if is_listed => {
            let has_won = touch.levels.at(0.0).is_hit(spot) == (touch.knock == Knock::In);
            Jet::constant(if has_won { touch.cash } else { 0.0 })
        }
        Contract::Quantile(_)
        | Contract::Lookback(_)
        | Contract::Barrier(_)
        | Contract::Touch(_)
        | Contract::European(_)
        | Contract::Perpetual(_)
        | Contract::PerpetualTouch(_)
        | Contract::Overshoot(_) => return None,
    };
    Some(payoff.settled(contract.scale(spot)))
}

/// A function of the spot, with its first two derivatives.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
struct Jet {
    // In this order, so that comparing two jets compares the functions just above the spot.
    value: f64,
    slope: f64,
    curvature: f64,
}

impl Jet {
    fn linear(value: f64, slope: f64) -> Self {
        Self {
            value,
            slope,
            curvature: 0.0,
        }
    }

    fn constant(value: f64) -> Self {
        Self::linear(value, 0.0)
    }

    fn spot(spot: f64) -> Self {
        Self::linear(spot, 1.0)
    }

    fn option(side: Side, price: Self, strike: Self) -> Self {
        let gain = Self {
            value: side.sign() * (price.value - strike.value),
            slope: side.sign() * (price.slope - strike.slope),
            curvature: side.sign() * (price.curvature - strike.curvature),
        };
        let nothing = Self::constant(0.0);
        if gain > nothing { gain } else { nothing }
    }

    fn settled(self, scale: f64) -> Settled {
        Settled {
            value: self.value,
            error: if self.value > 0.0 {
                ROUNDING * (scale + self.value)
            } else {
                0.0
            },
            delta: self.slope,
            gamma: self.curvature,
            ..Settled::default()
        }
    }
}

/// An option on `level` with a fixed strike, or on the spot struck at `level`.
fn fixed_or_floating(side: Side, strike: Option<f64>, level: Jet, spot: f64) -> Jet {
    match strike {
        Some(strike) => Jet::option(side, level, Jet::constant(strike)),
        None => Jet::option(side, Jet::spot(spot), level),
    }
}

fn asian(option: &Asian, spot: f64) -> Jet {
    let mean = if option.fixings().is_empty() {
        Jet::spot(spot)
    } else {
        let weight = 1.0 / option.price_count() as f64;
        match option.average {
            Average::Arithmetic => Jet::linear(option.past_share() + weight * spot, weight),
            Average::Geometric => {
                let value = (option.past_share() + weight * spot.ln()).exp();
                Jet {
                    value,
                    slope: weight * value / spot,
                    curvature: weight * (weight - 1.0) * value / (spot * spot),
                }
            }
        }
    };
    fixed_or_floating(option.side, option.strike, mean, spot)
}

fn quantile(option: &Quantile, spot: f64) -> Jet {
    let past = option.fixings().iter().copied().map(Jet::constant);
    let mut prices: Vec<Jet> = past.chain([Jet::spot(spot)]).collect();
    // The sort is stable, so the spot stays above a fixing that equals it.
    prices.sort_by(|a, b| a.value.total_cmp(&b.value));
    let quantile = prices[option.rank() as usize];
    Jet::option(option.side, quantile, Jet::constant(option.strike))
}

fn lookback(option: &Lookback, spot: f64) -> Jet {
    let today = Jet::spot(spot);
    let extremum = match option.past_extremum().map(Jet::constant) {
        Some(past) if (past > today) == option.follows_maximum() => past,
        Some(_) | None => today,
    };
    fixed_or_floating(option.side, option.strike, extremum, spot)
}

fn barrier(option: &Barrier, spot: f64) -> Jet {
    if option.levels.at(0.0).is_hit(spot) == (option.knock == Knock::In) {
        Jet::option(option.side, Jet::spot(spot), Jet::constant(option.strike))
    } else {
        Jet::constant(option.rebate)
    }
}

fn autocall(note: &Autocall, spot: f64) -> Settled {
    let is_date = note.monitoring().includes_today();
    let is_called = is_date && spot >= note.upper().at(0.0);
    let is_knocked_in =
        note.is_knocked_in() || note.watch().includes_today() && spot <= note.lower().at(0.0);
    let loses = !is_called && is_knocked_in && spot < note.strike();
    let mut payoff = if loses {
        Jet::linear(note.redemption(spot, true), note.cash() / note.strike())
    } else {
        Jet::constant(note.cash())
    };
    if is_date && spot >= note.coupon_level().at(0.0) {
        payoff.value += (1 + note.missed_coupons()) as f64 * note.coupon();
    }
    let calls = Vec::from_iter(is_date.then_some((0.0, f64::from(is_called))));
    let statistics = AutocallStatistics::new(calls, is_knocked_in.into(), loses.into(), 0.0);
    Settled {
        autocall: Some(Box::new(statistics)),
        ..payoff.settled(note.cash())
    }
}
