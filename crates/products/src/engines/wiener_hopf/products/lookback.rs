//! Lookbacks: the extremum so far, and an option on passing it.

use spitzer_fluctuation::{Direction, Extreme};

use crate::engines::wiener_hopf::decomposition::{Decomposition, Variable};
use crate::{Lookback, PricingError, Schedule, Side};

pub(super) fn lookback(
    sum: &mut Decomposition,
    option: &Lookback,
    schedule: Schedule,
) -> Result<(), PricingError> {
    let (spot, maturity) = (sum.market.spot, schedule.maturity);
    let (direction, side) = if option.follows_maximum() {
        (Direction::Up, Side::Call)
    } else {
        (Direction::Down, Side::Put)
    };
    let past = unpassed_extremum(option, spot);
    let extremum = past.unwrap_or(spot);
    let clock = schedule.clock()?;
    let variable = clock.map(|clock| Variable::Extreme(Extreme::new(direction, clock)));
    sum.from_below = option.follows_maximum() && past == Some(spot);
    let discount = sum.discount(maturity);
    let signed = side.sign() * discount;

    match option.strike {
        Some(strike) if (extremum >= strike) != (side == Side::Call) => {
            sum.option(discount, variable, side, strike);
            return Ok(());
        }
        Some(strike) => sum.cash(-signed * strike),
        None => sum.forward(-side.sign(), maturity),
    }
    // What is left is the final extremum itself. If none is past, it moves with the spot.
    match (past, variable) {
        (Some(_), _) => {
            sum.cash(signed * extremum);
            sum.option(discount, variable, side, extremum);
        }
        (None, Some(variable)) => sum.mean(signed, variable),
        (None, None) => sum.asset(signed),
    }
    Ok(())
}

/// The extremum of the past, unless the spot takes its place. With a list the spot may rise past a
/// maximum, so one that it equals counts as passed, for derivatives from above.
fn unpassed_extremum(option: &Lookback, spot: f64) -> Option<f64> {
    let past = option.past_extremum()?;
    let is_listed = option.monitoring.schedule().is_none();
    let is_passed = is_listed && (spot >= past) == option.follows_maximum();
    (!is_passed).then_some(past)
}
