//! Bounds that hold without any numerical method, for prices that the budget did not reach.

use spitzer_models::{Complex64, Model};

use crate::{Contract, Level, Market, Side};

/// What the price cannot exceed; it may be infinite.
pub(super) fn upper_bound(contract: &Contract, model: &Model, market: &Market) -> f64 {
    let maturity = contract.maturity().unwrap_or(0.0);
    let discount = (-market.rate * maturity).exp();
    let delivery = market.spot * (-market.dividend * maturity).exp();
    let option = |side: Side, strike: f64, call: f64| {
        if side == Side::Call {
            call
        } else {
            strike * discount
        }
    };
    let maximum = || discount * market.spot * mean_of_maximum(model, market, maturity);
    match contract {
        Contract::European(european) => option(european.side, european.strike, delivery),
        Contract::Quantile(quantile) => option(quantile.side, quantile.strike, maximum()),
        Contract::Barrier(barrier) => {
            option(barrier.side, barrier.strike, delivery) + barrier.rebate * discount.max(1.0)
        }
        Contract::Touch(touch) => touch.cash * discount.max(1.0),
        Contract::Lookback(lookback) if lookback.follows_maximum() => {
            maximum() + lookback.extremum.unwrap_or(0.0) * discount
        }
        Contract::Lookback(lookback) => {
            lookback.strike.map_or(delivery, |strike| strike * discount)
        }
        Contract::Perpetual(perpetual) => option(perpetual.side, perpetual.strike, market.spot),
        Contract::PerpetualTouch(touch) if market.rate >= 0.0 => touch.cash,
        Contract::Overshoot(overshoot) => match overshoot.level {
            Level::Lower(level) if market.rate >= 0.0 => level,
            Level::Upper(_) if market.dividend >= 0.0 => market.spot,
            _ => f64::INFINITY,
        },
        Contract::PerpetualTouch(_) => f64::INFINITY,
    }
}

/// Doob's inequality for `E max S_t/S`, at a power inside the model's strip.
fn mean_of_maximum(model: &Model, market: &Market, maturity: f64) -> f64 {
    let power = (0.5 * (1.0 + model.strip().1)).min(2.0);
    let martingale =
        model.martingale_drift(0.0) + model.exponent(Complex64::new(0.0, -power)).re / power;
    power / (power - 1.0)
        * (maturity * (martingale + (market.rate - market.dividend).max(0.0))).exp()
}
