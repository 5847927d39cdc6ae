//! Barrier options. A knock-in is the payoff on the paths that hit a level, a knock-out is the
//! European less that, and a rebate is a touch.

use spitzer_fluctuation::Reward;

use super::touch::touch;
use super::vanilla::european;
use crate::engines::wiener_hopf::decomposition::Decomposition;
use crate::{Barrier, Knock, Pay, PricingError, Schedule, Side};

pub(super) fn barrier(
    sum: &mut Decomposition,
    option: &Barrier,
    schedule: Schedule,
) -> Result<(), PricingError> {
    let Barrier { side, strike, .. } = *option;
    let levels = option.levels.at(0.0);
    // The option is so many Europeans and so many knock-outs.
    let (europeans, knock_outs, rebate_terms) = match option.knock {
        Knock::Out => (0.0, 1.0, (Knock::In, Pay::Hit)),
        Knock::In => (1.0, -1.0, (Knock::Out, Pay::Expiry)),
    };
    touch(sum, option.rebate, rebate_terms, levels, schedule)?;

    let (spot, maturity) = (sum.market.spot, schedule.maturity);
    let (clock, discount) = (schedule.clock()?, sum.discount(maturity));
    let x = sum.log_return(strike);
    let is_below = levels.lower.is_some_and(|lower| x <= sum.log_return(lower));
    let is_above = levels.upper.is_some_and(|upper| x >= sum.log_return(upper));
    let is_alive = !levels.is_hit(spot);
    if is_alive && !is_below && !is_above {
        // The strike is between the levels.
        european(sum, europeans + knock_outs, side, strike, maturity);
        let payoff = match side {
            Side::Call => Reward::Call(x),
            Side::Put => Reward::Put(x),
        };
        return sum.on_hit(-knock_outs * discount * strike, clock, levels, payoff);
    }

    european(sum, europeans, side, strike, maturity);
    if is_alive && is_below == (side == Side::Call) {
        // Every surviving path ends in the money, so the knock-out is a forward on them.
        let units = knock_outs * side.sign();
        sum.forward(units, maturity);
        sum.cash(-units * discount * strike);
        sum.on_hit(-units * discount * spot, clock, levels, Reward::Exponential)?;
        sum.on_hit(units * discount * strike, clock, levels, Reward::One)?;
    }
    // Otherwise the knock-out is dead, or no surviving path ends in the money.
    Ok(())
}
