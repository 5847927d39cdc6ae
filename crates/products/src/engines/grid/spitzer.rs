//! The paper's own method for a perpetual put: the law at first passage, integrated against the payoff.
//! It takes three Hilbert transforms.

use spitzer_fluctuation::grid::Passage;

use super::perpetual::{exercised, unresolved_in_put};
use super::plancherel::{Expectation, expectation};
use super::refine::GridPrice;

pub(super) fn put(passage: &Passage, spot: f64, strike: f64) -> GridPrice {
    let boundary = boundary(passage, strike);
    if spot <= boundary {
        return exercised(spot, strike, boundary);
    }
    let level = (boundary / spot).ln();
    let held = stopped_put(passage, level, spot, strike);
    let unresolved = spot * held.unresolved + unresolved_in_put(passage, level, strike);
    GridPrice {
        price: spot * held.value,
        boundary: Some(boundary),
        unresolved,
        ..GridPrice::default()
    }
}

/// With the boundary a grid step below the spot, holding on is worth a linear function of the spot.
/// The best boundary is where that line crosses the payoff's.
fn boundary(passage: &Passage, strike: f64) -> f64 {
    let grid = passage.line().grid();
    let level = -grid.spacing();
    // The second spot keeps the payoff's kink well clear of the law, and inside the domain.
    let second_spot = strike * (-(0.25 * grid.half_width()).min(2.0)).exp();
    let at_zero = strike * passage.moment(level, 0.0);
    let at_second = second_spot * stopped_put(passage, level, second_spot, strike).value;
    (strike - at_zero) * second_spot / (at_second - at_zero + second_spot)
}

/// The put's discounted payoff at the first passage below `level`, in units of the spot.
fn stopped_put(passage: &Passage, level: f64, spot: f64, strike: f64) -> Expectation {
    let damping = passage.line().damping();
    let mut put = expectation(
        passage.transform(level),
        damping,
        (strike / spot).ln(),
        passage.resolution(),
    );
    if damping > 0.0 {
        // Between the payoff's poles the integral is the put less its strike.
        put.value += strike / spot * passage.moment(level, 0.0);
    }
    put
}
