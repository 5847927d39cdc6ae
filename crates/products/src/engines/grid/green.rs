//! Green's residue method: a touch and an overshoot are the passage's transform at two points, and a put is their sum.
//! It takes one Hilbert transform.

use spitzer_fluctuation::grid::Passage;

use super::Request;
use super::perpetual::{Problem, exercised, positive, unresolved_in_put};
use super::refine::GridPrice;
use crate::{Interval, Level, Overshoot, PerpetualTouch, PricingError, Valuation};

/// A level this many resolutions from the start is told apart from it. Tuned on the tests of the
/// grid methods' errors.
const RESOLVED: f64 = 4.0;

pub(super) fn put(passage: &Passage, spot: f64, strike: f64) -> GridPrice {
    let boundary = strike * passage.factor(0.0) / passage.factor(1.0);
    if spot <= boundary {
        return exercised(spot, strike, boundary);
    }
    let level = (boundary / spot).ln();
    // A touch that pays the strike less the boundary, and the overshoot of the boundary.
    let price = strike * passage.moment(level, 0.0) - spot * passage.moment(level, 1.0);
    let unresolved = unresolved_in_put(passage, level, strike);
    GridPrice {
        price,
        boundary: Some(boundary),
        unresolved,
        ..GridPrice::default()
    }
}

pub(super) fn touch(touch: &PerpetualTouch, request: &Request) -> Result<Valuation, PricingError> {
    let problem = passage_below(touch.level, touch.interval, 0.0, touch.cash, request)?;
    let level = -problem.distance;
    problem.solve(request, |passage| GridPrice {
        price: touch.cash * passage.moment(level, 0.0),
        unresolved: touch.cash * passage.factor(0.0) * unresolved_mass(passage, level),
        ..GridPrice::default()
    })
}

pub(super) fn overshoot(
    overshoot: &Overshoot,
    request: &Request,
) -> Result<Valuation, PricingError> {
    let (market, barrier) = (request.market, overshoot.level.value());
    // The asset is the spot times e^{weight·X}, for the walk X that falls to the level.
    let (weight, most) = match overshoot.level {
        Level::Lower(_) => (1.0, barrier),
        Level::Upper(_) => (
            -1.0,
            if market.dividend >= 0.0 {
                market.spot
            } else {
                f64::INFINITY
            },
        ),
    };
    let problem = passage_below(overshoot.level, overshoot.interval, weight, most, request)?;
    let level = -problem.distance;
    problem.solve(request, |passage| {
        let price = weight
            * (barrier * passage.moment(level, 0.0) - market.spot * passage.moment(level, weight));
        let (at_zero, at_weight) = (passage.factor(0.0), passage.factor(weight));
        let sensitivity = (at_zero - at_weight).abs() + passage.resolution() * at_zero;
        GridPrice {
            price,
            unresolved: barrier * sensitivity * unresolved_mass(passage, level),
            ..GridPrice::default()
        }
    })
}

fn passage_below(
    level: Level,
    interval: Interval,
    lowest_weight: f64,
    most: f64,
    request: &Request,
) -> Result<Problem, PricingError> {
    let spot = request.market.spot;
    let rate = positive("rate", request.market.rate, request)?;
    let walk = request.walk(interval.years())?;
    let walk = if matches!(level, Level::Upper(_)) {
        walk.reflected()
    } else {
        walk
    };
    Ok(Problem {
        walk,
        rate,
        distance: (level.value() / spot).ln().abs(),
        lowest_weight,
        bounds: (0.0, most),
    })
}

/// The law is singular at the start. Each doubling still needed to tell the level from it may add as much again.
fn unresolved_mass(passage: &Passage, level: f64) -> f64 {
    let doublings = (RESOLVED * passage.resolution() / level.abs())
        .log2()
        .max(0.0);
    2.0 * (1.0 + doublings) * passage.unresolved_mass(level)
}
