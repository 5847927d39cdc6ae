//! What its past leaves of a contract. A hit, or fixings, may end it or make it a simpler one, and
//! then no engine for paths is needed.

mod expired;
mod settled;

use self::expired::expired;
use self::settled::Settled;
use super::{Row, Setting};
use crate::{Asian, Average, Contract, European, Knock, Monitoring, Pay, Quantile, Side};

pub(super) enum Remainder {
    /// The contract as it stands.
    Whole,
    European(European),
    /// A value that does not depend on the model.
    Settled(Settled),
}

pub(super) fn remainder(setting: &Setting, row: &Row) -> Remainder {
    let Some(maturity) = row.contract.maturity() else {
        return Remainder::Whole;
    };
    let cash = |amount: f64| Remainder::Settled(Settled::cash(setting.curves, amount, maturity));
    let european = |side: Side, strike: f64| {
        Remainder::European(European {
            side,
            strike,
            maturity,
        })
    };
    let is_over = |monitoring: &Monitoring| monitoring.observations().len() == 0;
    match row.contract {
        Contract::Barrier(option) if option.was_hit || is_over(&option.monitoring) => {
            match (option.knock, option.was_hit) {
                (Knock::In, true) | (Knock::Out, false) => european(option.side, option.strike),
                (Knock::In, false) => cash(option.rebate),
                (Knock::Out, true) => cash(0.0),
            }
        }
        Contract::Touch(touch) if touch.was_hit || is_over(&touch.monitoring) => {
            let has_won = touch.was_hit == (touch.knock == Knock::In);
            let is_owed = has_won && touch.pay == Pay::Expiry;
            cash(if is_owed { touch.cash } else { 0.0 })
        }
        Contract::Quantile(option) if is_over(&option.monitoring) => {
            cash(option.side.payoff(past_quantile(option), option.strike))
        }
        Contract::Lookback(option) if is_over(&option.monitoring) => {
            let extremum = option.past_extremum().unwrap_or(row.spot);
            match option.strike {
                Some(strike) => cash(option.side.payoff(extremum, strike)),
                None => european(option.side, extremum),
            }
        }
        Contract::Asian(option) if is_over(&option.monitoring) => match option.strike {
            Some(strike) => cash(option.side.payoff(past_mean(option), strike)),
            None => european(option.side, past_mean(option)),
        },
        Contract::Asian(option) if is_past_strike(option) => match option.side {
            Side::Put => cash(0.0),
            Side::Call => {
                Remainder::Settled(Settled::mean_less_strike(setting.curves, option, row))
            }
        },
        contract if maturity == 0.0 => {
            expired(contract, row.spot).map_or(Remainder::Whole, Remainder::Settled)
        }
        _ => Remainder::Whole,
    }
}

fn past_quantile(option: &Quantile) -> f64 {
    let mut prices = option.fixings().to_vec();
    *prices
        .select_nth_unstable_by(option.rank() as usize, f64::total_cmp)
        .1
}

fn past_mean(option: &Asian) -> f64 {
    match option.average {
        Average::Arithmetic => option.past_share(),
        Average::Geometric => option.past_share().exp(),
    }
}

/// Whether the fixings alone carry an arithmetic mean to the strike.
fn is_past_strike(option: &Asian) -> bool {
    let is_reached = |strike| option.past_share() >= strike;
    option.average == Average::Arithmetic && option.strike.is_some_and(is_reached)
}
