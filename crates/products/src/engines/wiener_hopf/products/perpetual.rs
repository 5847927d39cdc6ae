//! Perpetual Bermudan and American options, by Mordecki's formula (Optimal stopping and perpetual
//! options for Lévy processes, Finance and Stochastics 6, 2002).
//!
//! With `Y` the minimum (for a put) or maximum (for a call) of the log return, killed at the rate,
//! the boundary is `D = K·E e^Y`, and the price is that of `K/D` options struck at `D` on `S e^Y`.

use spitzer_fluctuation::{Direction, Estimate, Extreme, Functional};
use spitzer_models::Model;

use crate::engines::bounds::convexity;
use crate::engines::wiener_hopf::decomposition::{Decomposition, Expectation, Variable};
use crate::{Market, Perpetual, PricingError, Side};

/// A boundary with a relative error of this or more prices nothing. Derived: the bound on the
/// price's error below is of the first order in it.
const MOST_DOUBT: f64 = 0.1;

/// The powers that are searched for one that bounds the price reach this far. Chosen: a volatility
/// under 0.01% would be needed for a further one to matter.
const MOST_POWER: f64 = 1e8;
/// Derived: each step of the search keeps two thirds, and these take that reach down to rounding.
const SEARCH_STEPS: usize = 130;

/// What exercising would earn a year, and what it would give up: for a put, the rate on the strike
/// and the asset's dividend.
fn gain_and_loss(side: Side, market: &Market) -> (f64, f64) {
    match side {
        Side::Put => (market.rate, market.dividend),
        Side::Call => (market.dividend, market.rate),
    }
}

/// The price and boundary of an option that costs nothing to hold for ever, or `None` for any other.
pub fn free_limit(option: &Perpetual, market: &Market) -> Option<(f64, Option<f64>)> {
    let (gain, loss) = gain_and_loss(option.side, market);
    (gain == 0.0 && loss >= 0.0).then_some(match option.side {
        Side::Put => (option.strike, Some(0.0)),
        Side::Call => (market.spot, None),
    })
}

/// Refuses the rates under which the formula does not hold, and says whether the price is finite.
pub fn require_one_boundary(
    option: &Perpetual,
    model: &Model,
    market: &Market,
) -> Result<(), PricingError> {
    let (gain, _) = gain_and_loss(option.side, market);
    if gain > 0.0 || free_limit(option, market).is_some() {
        return Ok(());
    }
    let (field, other) = match option.side {
        Side::Put => ("rate", "dividend"),
        Side::Call => ("dividend", "rate"),
    };
    let why = if gain == 0.0 || is_finite(option.side, model, market) {
        "with these rates it has a price, but one that is computed only by method auto, under a \
         gaussian model, with interval continuous"
    } else {
        "with these rates waiting always pays, and its price is infinite"
    };
    let side = option.side;
    let allowed =
        format!("above 0 for a perpetual {side} (or 0, with a {other} of 0 or above): {why}");
    Err(PricingError::field(field, gain, allowed))
}

/// Whether the price is finite.
///
/// A put pays no more than a multiple of `Sᵃ` for any `a ≤ 0`, and a call for any `a ≥ 1`. If one
/// such power grows no faster than the rate, it bounds the price. If none does, then by Cramér's
/// theorem the chance of being in the money falls more slowly than the discount factor grows.
fn is_finite(side: Side, model: &Model, market: &Market) -> bool {
    let (lowest, highest) = model.strip();
    let (mut low, mut high) = match side {
        Side::Put => (lowest.max(-MOST_POWER), 0.0),
        Side::Call => (1.0, highest.min(MOST_POWER)),
    };
    let growth = |power: f64| {
        let growth = power * (market.rate - market.dividend) + convexity(model, power);
        if growth.is_nan() {
            f64::INFINITY
        } else {
            growth
        }
    };
    // The growth is convex in the power. Where it overflows, the least is nearer to 0.
    for _ in 0..SEARCH_STEPS {
        let third = (high - low) / 3.0;
        let (left, right) = (growth(low + third), growth(high - third));
        if left.min(right) <= market.rate {
            return true;
        }
        if left < right || left == right && side == Side::Call {
            high -= third;
        } else {
            low += third;
        }
    }
    false
}

fn extremum(option: &Perpetual, market: &Market) -> Result<Variable, PricingError> {
    let direction = if option.side == Side::Call {
        Direction::Up
    } else {
        Direction::Down
    };
    Ok(Variable::Extreme(Extreme::new(
        direction,
        option.interval.clock(market.rate)?,
    )))
}

/// The expectation that is the boundary over the strike, if the option is ever exercised.
pub fn boundary_ratio(
    option: &Perpetual,
    market: &Market,
) -> Result<Option<Expectation>, PricingError> {
    let expectation = Expectation::Of(extremum(option, market)?, Functional::Exponential);
    Ok(free_limit(option, market).is_none().then_some(expectation))
}

/// The boundary, from the value of [`boundary_ratio`].
pub fn boundary(option: &Perpetual, market: &Market, mut ratio: Estimate) -> Estimate {
    if option.side == Side::Call {
        // A call's boundary goes as 1/dividend, which was recovered from the rate and the asset's growth.
        ratio.error += ratio.value * f64::EPSILON * (market.rate / market.dividend).abs();
    }
    ratio * option.strike
}

pub(super) fn perpetual(
    sum: &mut Decomposition,
    option: &Perpetual,
    boundary: Option<Estimate>,
) -> Result<(), PricingError> {
    let Perpetual { side, strike, .. } = *option;
    let market = sum.market;
    let Some(boundary) = boundary else {
        if side == Side::Put {
            sum.cash(strike)
        } else {
            sum.asset(1.0)
        }
        return Ok(());
    };
    let doubt = boundary.error / boundary.value;
    if !(0.0..MOST_DOUBT).contains(&doubt) {
        sum.known.error = f64::INFINITY;
        return Ok(());
    }
    let past = side.sign() * (market.spot / boundary.value - 1.0);
    // A spot that cannot be told from the boundary counts as just above it, for derivatives from above.
    if past > -side.sign() * doubt {
        sum.option(1.0, None, side, strike);
    } else {
        let level = if past > 0.0 {
            market.spot
        } else {
            boundary.value
        };
        sum.option(
            strike / level,
            Some(extremum(option, &market)?),
            side,
            level,
        );
    }
    if past <= doubt {
        // The formula's derivative in ln D is at most the strike for a put, and the spot for a call.
        // Where the spot itself stood in for the boundary, that may be twice as far from the true one.
        let distance = if past.abs() <= doubt {
            2.0 * doubt
        } else {
            doubt
        };
        sum.known.error += distance
            * if side == Side::Put {
                strike
            } else {
                market.spot
            };
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Under Black–Scholes the price is finite if `(r − q ∓ σ²/2)² + 2σ²·r` (a put) or `+ 2σ²·q` (a
    /// call) is not negative, and the drift leads away from exercise.
    #[test]
    fn the_price_is_finite_where_the_black_scholes_roots_are_real() {
        let model: Model = "gaussian(sigma=0.2)".parse().unwrap();
        let edge = -0.01 - 0.02 - f64::sqrt(2.0 * 0.04 * 0.01);
        for (other, expected) in [(edge - 1e-6, true), (edge + 1e-6, false), (0.5, false)] {
            let put = Market::new(1.0, -0.01, other).unwrap();
            let call = Market::new(1.0, other, -0.01).unwrap();
            assert_eq!(is_finite(Side::Put, &model, &put), expected, "{other}");
            assert_eq!(is_finite(Side::Call, &model, &call), expected, "{other}");
        }
    }
}
