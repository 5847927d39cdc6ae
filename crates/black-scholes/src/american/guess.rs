//! A first guess at a boundary, by Barone-Adesi and Whaley's (1987) approximation.
//!
//! If the premium for early exercise is a multiple of `S^β`, it cancels both the European's time
//! value `W` and its slope where `∂W/∂x = βW`. The depth is then right to about a tenth.

use super::flows::Flow;
use super::put::{Edge, Put};

/// The search goes out from this share of a deviation, by this factor each time. At a negative rate
/// there is a second root further out, which longer strides could pass as well.
const FIRST_DEPTH: f64 = 0.2;
const STRIDE: f64 = 1.5;
const MOST_STRIDES: usize = 40;
/// These leave the root within 2%.
const HALVINGS: usize = 4;

/// The depth of a boundary `time` before expiry, if the approximation has one.
pub(super) fn depth(put: &Put, edge: Edge, time: f64) -> Option<f64> {
    let annuity = match put.rate * time {
        0.0 => time,
        interest => -(-interest).exp_m1() / put.rate,
    };
    let (power, start) = (put.power(edge, annuity.recip()), put.start(edge));
    let payoff = Flow::payoff(put, time);
    let [asset, cash] = [put.dividend, put.rate].map(|rate| (-rate * time).exp_m1());
    let is_too_shallow = |depth: f64| {
        let x = start - edge.outward() * depth;
        let spot = x.exp();
        // By parity, the put's time value is the call and what waiting earns.
        let mut normal = payoff.arguments(put.drift(), x, 1.0);
        spitzer_kernels::normal(&mut normal);
        let [call, slope, _] = payoff.at(spot, put.drift(), x, 1.0, &normal).in_spot();
        edge.outward() * (slope - spot * asset - power * (call + cash - spot * asset)) > 0.0
    };

    let mut shallow = 0.0;
    let mut deep = FIRST_DEPTH * (put.sigma * time.sqrt()).min(power.abs().recip());
    for _ in 0..MOST_STRIDES {
        if deep >= put.room() {
            break;
        }
        if is_too_shallow(deep) {
            (shallow, deep) = (deep, STRIDE * deep);
            continue;
        }
        for _ in 0..HALVINGS {
            let middle = 0.5 * (shallow + deep);
            *(if is_too_shallow(middle) {
                &mut shallow
            } else {
                &mut deep
            }) = middle;
        }
        return Some(0.5 * (shallow + deep));
    }
    None
}
