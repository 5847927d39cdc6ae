//! Closed forms under the Gaussian model, watched continuously: the method of images, and Merton's perpetual.

use spitzer::{Knock, Pay};

use super::{EVERYWHERE, corridor, partial_moment, payoff, sign};
use crate::{Case, Kind};

pub(super) fn price(case: &Case) -> Option<(f64, f64)> {
    if case.model.name() != "gaussian" || case.dates.is_some() && case.kind != Kind::European {
        return None;
    }
    let variance = case.model.parameters()[0].1.powi(2);
    let drift = case.rate - case.dividend - 0.5 * variance;
    let (mean, deviation) = (drift * case.maturity, (variance * case.maturity).sqrt());
    let (low, high) = corridor(case);
    let discount = (-case.rate * case.maturity).exp();
    // The power of the spot that is a martingale when discounted, in the form that does not cancel.
    let power = |sign: f64| {
        let root = (drift * drift + 2.0 * case.rate * variance).sqrt();
        if sign * drift > 0.0 {
            2.0 * case.rate / (drift + sign * root)
        } else {
            (sign * root - drift) / variance
        }
    };

    let width = high - low;
    let turns = if width.is_finite() {
        (5.0 * deviation / width) as i32 + 2
    } else {
        0
    };
    let surviving = |a: f64, range: (f64, f64)| -> f64 {
        let image = |at: f64| {
            if at.is_finite() {
                partial_moment(drift * at / variance, a, mean + at, deviation, range)
            } else {
                0.0
            }
        };
        let mirror = 2.0 * if low.is_finite() { low } else { high };
        let shift = |turn: i32| {
            if turn == 0 {
                0.0
            } else {
                2.0 * f64::from(turn) * width
            }
        };
        (-turns..=turns)
            .map(|turn| image(shift(turn)) - image(mirror + shift(turn)))
            .sum()
    };
    let european = || {
        discount
            * payoff(case, EVERYWHERE, |a, range| {
                partial_moment(0.0, a, mean, deviation, range)
            })
    };
    let (price, size) = match case.kind {
        Kind::European => (european(), case.spot + case.strike),
        Kind::Perpetual => {
            let (power, side) = (power(sign(case.side)), sign(case.side));
            let boundary = case.strike * power / (power - 1.0);
            let waits = side * (boundary - case.spot) > 0.0;
            let waiting = side * case.strike / (power - 1.0) * (case.spot / boundary).powf(power);
            (
                if waits {
                    waiting
                } else {
                    side * (case.spot - case.strike)
                },
                case.spot + case.strike,
            )
        }
        Kind::PerpetualTouch => (
            if low.is_finite() {
                -power(-1.0) * low
            } else {
                -power(1.0) * high
            }
            .exp(),
            1.0,
        ),
        Kind::Overshoot => (0.0, 0.0),
        Kind::Touch {
            knock,
            pay: Pay::Expiry,
        } => {
            let survives = surviving(0.0, (low, high));
            (
                discount
                    * if knock == Knock::Out {
                        survives
                    } else {
                        1.0 - survives
                    },
                1.0,
            )
        }
        Kind::Barrier { knock, rebate: 0.0 } => {
            let out = discount * payoff(case, (low, high), surviving);
            (
                if knock == Knock::Out {
                    out
                } else {
                    european() - out
                },
                case.spot + case.strike,
            )
        }
        _ => return None,
    };
    // Each image's weight and tail are exponentials of about this size, which cancel.
    let exponent = if case.is_perpetual() {
        0.0
    } else {
        (mean / deviation).powi(2).min(1e4)
    };
    (turns < 2000).then_some((
        price,
        size * discount.max(1.0) * f64::EPSILON * (30.0 + 4.0 * f64::from(turns) + exponent),
    ))
}
