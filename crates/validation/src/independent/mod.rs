//! Prices by methods that use no Wiener–Hopf factors.

mod brownian;
mod induction;
mod kou;
mod recursion;

use spitzer::Side;

use crate::Case;

/// The case's price by a closed form, a recursion or induction over its dates, where one applies,
/// with a bound on that price's own error.
pub fn independent_price(case: &Case) -> Option<(f64, f64)> {
    let methods = [
        brownian::price,
        kou::price,
        recursion::price,
        induction::price,
    ];
    methods
        .into_iter()
        .find_map(|method| method(case))
        .filter(|(price, error)| (price + error).is_finite())
}

fn sign(side: Side) -> f64 {
    if side == Side::Call { 1.0 } else { -1.0 }
}

/// `e^{scale}·N(x)`, also where the two factors overflow and vanish.
fn scaled_normal(scale: f64, x: f64) -> f64 {
    if x > -30.0 {
        return scale.exp() * 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2);
    }
    let mills = (1..20).rev().fold(-x, |tail, k| -x + f64::from(k) / tail);
    (scale - 0.5 * x * x).exp() / (mills * std::f64::consts::TAU.sqrt())
}

/// `e^{scale}·E[e^{aY}; low < Y < high]` for a normal `Y`.
fn partial_moment(scale: f64, a: f64, mean: f64, deviation: f64, (low, high): (f64, f64)) -> f64 {
    let scale = scale + a * mean + 0.5 * (a * deviation).powi(2);
    let [low, high] = [low, high].map(|x| (x - mean) / deviation - a * deviation);
    let (low, high) = if low > 0.0 {
        (-high, -low)
    } else {
        (low, high)
    };
    if low < high {
        scaled_normal(scale, high) - scaled_normal(scale, low)
    } else {
        0.0
    }
}

/// The corridor in log returns, with infinite ends where there is no level.
fn corridor(case: &Case) -> (f64, f64) {
    let log = |level: f64| ((level - case.spot) / case.spot).ln_1p();
    (
        case.lower.map_or(f64::NEG_INFINITY, log),
        case.upper.map_or(f64::INFINITY, log),
    )
}

/// The option's expected payoff over the log returns in `range`, given the partial moments of their law.
fn payoff(case: &Case, (low, high): (f64, f64), moment: impl Fn(f64, (f64, f64)) -> f64) -> f64 {
    let x = (case.strike / case.spot).ln();
    let range = if case.side == Side::Call {
        (low.max(x), high)
    } else {
        (low, high.min(x))
    };
    sign(case.side) * (case.spot * moment(1.0, range) - case.strike * moment(0.0, range))
}

const EVERYWHERE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
