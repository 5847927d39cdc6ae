//! Barrier options: a knock-out, the European less that for a knock-in, and a touch for the rebate.

use spitzer_fluctuation::Reward;

use super::recipe::Recipe;
use super::touch::touch;
use super::vanilla::european;
use crate::{Barrier, Knock, Pay, PricingError, Side, Touch};

pub(super) fn barrier(recipe: &mut Recipe, option: &Barrier) -> Result<(), PricingError> {
    let Barrier {
        side,
        strike,
        schedule,
        levels,
        knock,
        rebate,
    } = *option;
    let (rebate_knock, pay) = if knock == Knock::Out {
        (Knock::In, Pay::Hit)
    } else {
        (Knock::Out, Pay::Expiry)
    };
    touch(
        recipe,
        &Touch {
            levels,
            schedule,
            knock: rebate_knock,
            pay,
            cash: rebate,
        },
    )?;

    let (spot, maturity) = (recipe.market.spot, schedule.maturity);
    let (clock, discount) = (schedule.clock()?, recipe.discount(maturity));
    // The knock-out's share in this option.
    let out = if knock == Knock::Out { 1.0 } else { -1.0 };
    let x = recipe.log_return(strike);
    let below = levels
        .lower
        .is_some_and(|lower| x <= recipe.log_return(lower));
    let above = levels
        .upper
        .is_some_and(|upper| x >= recipe.log_return(upper));
    if !(levels.is_hit(spot) || below || above) {
        european(
            recipe,
            f64::from(knock == Knock::Out),
            side,
            strike,
            maturity,
        );
        let reward = if side == Side::Call {
            Reward::Call(x)
        } else {
            Reward::Put(x)
        };
        return recipe.on_hit(-out * discount * strike, clock, levels, reward);
    }

    european(
        recipe,
        f64::from(knock == Knock::In),
        side,
        strike,
        maturity,
    );
    if !levels.is_hit(spot) && below == (side == Side::Call) {
        // Every surviving path ends in the money, so the knock-out is a forward on them.
        let units = out * side.sign();
        recipe.forward(units, maturity);
        recipe.cash(-units * discount * strike);
        recipe.on_hit(-units * discount * spot, clock, levels, Reward::Exponential)?;
        recipe.on_hit(units * discount * strike, clock, levels, Reward::One)?;
    }
    Ok(())
}
