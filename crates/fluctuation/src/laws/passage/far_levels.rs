//! Levels that are too far away to matter. Such a level, often a stand-in for none, would leave the
//! contours no room, so it is dropped and a bound on what it is worth is added to the error.
//!
//! By Doob's maximal inequality, for any tilt `a` with the sign of `x`,
//! `P(X passes x by T) ≤ e^{-ax + T·max(κ(a), 0)}`, where `κ` is the cumulant function.
//!
//! Cost: four exponents a level.

use super::definition::{Passage, Reward};
use crate::problem::{Direction, Process, Query};

/// Tuned (cost): nearer levels leave the contours room enough, and are always kept.
const FAR: f64 = 2.0;
/// Tuned (cost): the tilts tried, as shares of the end of the model's strip, or of the furthest
/// tilt.
const TILT_SHARES: [f64; 4] = [0.9, 0.6, 0.3, 0.1];
const FURTHEST_TILT: f64 = 40.0;
/// Tuned (errors): how many times the bound a variation of those paths' value is taken to be.
const VARIATION_MARGIN: f64 = 1e3;
/// Tuned (cost): a level is dropped if its bound is under this share of the tolerance.
const NEGLIGIBLE: f64 = 0.01;

/// Drops any far level from the query, and returns a bound on what that leaves out. The clock ends
/// at `time`, by when the rewards may have grown to `reward_size`.
pub(super) fn drop_far_levels(
    query: &mut Query<Passage>,
    process: &Process,
    time: f64,
    reward_size: f64,
) -> f64 {
    if time.is_infinite() || query.subject.reward == Reward::Arrival {
        return 0.0;
    }
    let mut left_out = 0.0;
    for direction in Direction::BOTH {
        let Some(x) = query.subject.corridor.levels[direction].filter(|x| x.abs() > FAR) else {
            continue;
        };
        let mut bound = reward_size * value_bound(&query.subject, process, time, x);
        if query.variation.is_some() {
            bound *= VARIATION_MARGIN;
        }
        if bound < NEGLIGIBLE * query.tolerance.allows(0.0) {
            query.subject.corridor.levels[direction] = None;
            left_out += bound;
        }
    }
    left_out
}

/// A bound on what the paths that pass `x` collect, before any growth.
fn value_bound(passage: &Passage, process: &Process, time: f64, x: f64) -> f64 {
    let payoff_size = 1.0 + (-passage.strike().unwrap_or(0.0)).exp();
    // At an upper level the asset is worth e^x. That needs a tilt of 1 or more.
    let log_asset = if passage.needs_asset() {
        x.max(0.0)
    } else {
        0.0
    };
    let (low, high) = process.model.strip();
    let furthest = if x > 0.0 {
        high.min(FURTHEST_TILT)
    } else {
        low.max(-FURTHEST_TILT)
    };
    let mut least = f64::INFINITY;
    for tilt in TILT_SHARES.map(|share| share * furthest) {
        if tilt.abs() >= 1.0 {
            let derivatives = tilt.abs().powi(passage.corridor.order.into());
            let exponent = log_asset - tilt * x + time * process.cumulant(tilt).max(0.0);
            least = least.min(derivatives * exponent.exp());
        }
    }
    payoff_size * least
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Tolerance;
    use crate::testing::{GAUSSIAN, process};

    #[test]
    fn a_level_is_dropped_under_a_bound_that_exceeds_its_probability() {
        let passage = Passage::new(Some(-2.01), Some(3.0), Reward::One).unwrap();
        let mut query = Query::new(passage, Tolerance::new(1e-10, 0.0));
        let left_out = drop_far_levels(&mut query, &process(GAUSSIAN, 0.0), 1.0, 1.0);
        assert_eq!(query.subject.corridor.levels, [None, Some(-2.01)]);
        // By the reflection principle, that of passing ten deviations is 2N(-10).
        assert!((1.524e-23..1e-20).contains(&left_out), "{left_out}");
    }
}
