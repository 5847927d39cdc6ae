//! Bounds that hold without any numerical method, for prices that the budget did not reach.
//! A cash dividend only lowers the asset, so they hold with those too.

use spitzer_models::{Complex64, Model};

use crate::{Contract, Curves, Level, PiecewiseModel, Side};

/// What the price cannot exceed; it may be infinite.
pub(super) fn upper_bound(
    contract: &Contract,
    spot: f64,
    model: &PiecewiseModel,
    curves: &Curves,
) -> f64 {
    let maturity = contract.maturity().unwrap_or(0.0);
    let discount = curves.discount(maturity);
    let delivery = spot * curves.delivery(maturity);
    // Logarithms of the curves are linear between these times, so their extremes are among them.
    let corners = || [0.0, maturity].into_iter().chain(curves.knots(maturity));
    let most = |factor: fn(&Curves, f64) -> f64| {
        corners().fold(0.0, |most: f64, time| most.max(factor(curves, time)))
    };
    let highest_forward = spot * most(Curves::growth);
    let maximum = || discount * highest_forward * mean_of_maximum(model, maturity);
    let option = |side: Side, strike: f64, call: f64| match side {
        Side::Call => call,
        Side::Put => strike * discount,
    };
    let early = |side: Side, strike: f64| match side {
        Side::Call => spot * most(Curves::delivery),
        Side::Put => strike * most(Curves::discount),
    };
    let highest = |prices: &[f64]| prices.iter().copied().fold(0.0, f64::max);
    let rate = curves.rate().forward_rate(0.0);
    let dividend = curves.dividend().forward_rate(0.0);
    match contract {
        Contract::European(european) => option(european.side, european.strike, delivery),
        Contract::Digital(digital) => digital.cash * discount,
        Contract::Bermudan(bermudan) => early(bermudan.side, bermudan.strike),
        Contract::American(american) => early(american.side, american.strike),
        Contract::Quantile(quantile) => {
            let call = maximum() + discount * highest(quantile.fixings());
            option(quantile.side, quantile.strike, call)
        }
        Contract::Asian(asian) => {
            let mean = discount * highest_forward.max(highest(asian.fixings()));
            match (asian.strike, asian.side) {
                (Some(strike), side) => option(side, strike, mean),
                (None, Side::Call) => delivery,
                (None, Side::Put) => mean,
            }
        }
        Contract::Barrier(barrier) => {
            option(barrier.side, barrier.strike, delivery) + barrier.rebate * most(Curves::discount)
        }
        Contract::Touch(touch) => touch.cash * most(Curves::discount),
        Contract::Autocall(note) => {
            let coupons = note.monitoring().date_count() + note.missed_coupons();
            (note.cash() + coupons as f64 * note.coupon()) * most(Curves::discount)
        }
        Contract::Lookback(lookback) if lookback.follows_maximum() => {
            maximum() + lookback.past_extremum().unwrap_or(0.0) * discount
        }
        Contract::Lookback(lookback) => {
            lookback.strike.map_or(delivery, |strike| strike * discount)
        }
        Contract::Perpetual(perpetual) => match perpetual.side {
            Side::Call if dividend >= 0.0 => spot,
            Side::Put if rate >= 0.0 => perpetual.strike,
            Side::Call | Side::Put => f64::INFINITY,
        },
        Contract::PerpetualTouch(touch) if rate >= 0.0 => touch.cash,
        Contract::PerpetualTouch(_) => f64::INFINITY,
        Contract::Overshoot(overshoot) => match overshoot.level {
            Level::Lower(level) if rate >= 0.0 => level,
            Level::Upper(_) if dividend >= 0.0 => spot,
            Level::Lower(_) | Level::Upper(_) => f64::INFINITY,
        },
    }
}

/// Doob's inequality for the asset over its forward, a martingale `M`:
/// `E max M ≤ p/(p − 1) · (E M_T^p)^{1/p}`, at a power `p` inside every piece's strip.
fn mean_of_maximum(model: &PiecewiseModel, maturity: f64) -> f64 {
    let stretches = || model.stretches(0.0, maturity);
    let power = stretches().fold(2.0, |power: f64, (_, _, model)| {
        power.min(0.5 * (1.0 + model.strip().1))
    });
    let log_norm: f64 = stretches()
        .map(|(start, end, model)| (end - start) * convexity(model, power) / power)
        .sum();
    power / (power - 1.0) * log_norm.exp()
}

/// `ln E M₁^power`, where `M` is the asset over its forward. The power must be inside the strip.
pub(super) fn convexity(model: &Model, power: f64) -> f64 {
    model.exponent(Complex64::new(0.0, -power)).re + power * model.martingale_drift(0.0)
}
