//! Lookbacks: the extremum so far, and an option on passing it.

use spitzer_fluctuation::{Direction, Extreme};

use super::recipe::{Law, Recipe};
use crate::{Lookback, PricingError, Side};

pub(super) fn lookback(recipe: &mut Recipe, option: &Lookback) -> Result<(), PricingError> {
    let (spot, maturity) = (recipe.market.spot, option.schedule.maturity);
    let extremum = option.running_extremum(spot)?;
    let (direction, side) = if option.follows_maximum() {
        (Direction::Up, Side::Call)
    } else {
        (Direction::Down, Side::Put)
    };
    let law = option
        .schedule
        .clock()?
        .map(|clock| Law::Extreme(Extreme::new(direction, clock)));
    recipe.from_below = option.follows_maximum() && option.extremum == Some(spot);
    let discount = recipe.discount(maturity);
    let signed = side.sign() * discount;

    match option.strike {
        Some(strike) if (extremum >= strike) != (side == Side::Call) => {
            recipe.option(discount, law, side, strike);
            return Ok(());
        }
        Some(strike) => recipe.cash(-signed * strike),
        None => recipe.forward(-side.sign(), maturity),
    }
    // What is left is the final extremum itself. If none was given, it moves with the spot.
    match (option.extremum, law) {
        (Some(_), _) => {
            recipe.cash(signed * extremum);
            recipe.option(discount, law, side, extremum);
        }
        (None, Some(law)) => recipe.mean(signed, law),
        (None, None) => recipe.asset(signed),
    }
    Ok(())
}
