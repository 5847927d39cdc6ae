//! Perpetual Bermudan and American options, by Mordecki's formula (Optimal stopping and perpetual
//! options for Lévy processes, Finance and Stochastics 6, 2002).
//!
//! With `Y` the minimum (for a put) or maximum (for a call) of the log return, killed at the rate,
//! the boundary is `D = K·E e^Y`, and the price is that of `K/D` options struck at `D` on `S e^Y`.

use spitzer_fluctuation::{Direction, Estimate, Extreme, Functional};

use crate::engines::wiener_hopf::decomposition::{Decomposition, Expectation, Variable};
use crate::{Market, Perpetual, PricingError, Side};

/// A boundary with a relative error of this or more prices nothing. Derived: the bound on the
/// price's error below is of the first order in it.
const MOST_DOUBT: f64 = 0.1;

/// The price and boundary of an option that costs nothing to hold for ever, or `None` for any other.
pub fn free_limit(
    option: &Perpetual,
    market: &Market,
) -> Result<Option<(f64, Option<f64>)>, PricingError> {
    let (name, holding_cost, other, product) = match option.side {
        Side::Put => (
            "rate",
            market.rate,
            market.dividend,
            "put (or 0, with a dividend of 0 or above)",
        ),
        Side::Call => (
            "dividend",
            market.dividend,
            market.rate,
            "call (or 0, with a rate of 0 or above)",
        ),
    };
    if holding_cost > 0.0 {
        Ok(None)
    } else if holding_cost == 0.0 && other >= 0.0 {
        Ok(Some(if option.side == Side::Put {
            (option.strike, Some(0.0))
        } else {
            (market.spot, None)
        }))
    } else {
        let allowed = format!(
            "above 0 for a perpetual {product}: otherwise waiting pays, and most are worth infinitely much"
        );
        Err(PricingError::field(name, holding_cost, allowed))
    }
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
    Ok(free_limit(option, market)?.is_none().then_some(expectation))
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
