//! Touches and overshoots.

use spitzer_fluctuation::Reward;

use super::recipe::Recipe;
use crate::{Knock, Level, Overshoot, Pay, PerpetualTouch, PricingError, Touch};

pub(super) fn touch(recipe: &mut Recipe, touch: &Touch) -> Result<(), PricingError> {
    let at_expiry = touch.cash * recipe.discount(touch.schedule.maturity);
    if touch.levels.is_hit(recipe.market.spot) {
        match (touch.knock, touch.pay) {
            (Knock::In, Pay::Hit) => recipe.cash_now(touch.cash),
            (Knock::In, Pay::Expiry) => recipe.cash(at_expiry),
            (Knock::Out, _) => {}
        }
        return Ok(());
    }
    let (weight, reward) = match (touch.knock, touch.pay) {
        (Knock::In, Pay::Hit) => (at_expiry, Reward::Compounded(recipe.market.rate)),
        (Knock::In, Pay::Expiry) => (at_expiry, Reward::One),
        (Knock::Out, _) => {
            recipe.cash(at_expiry);
            (-at_expiry, Reward::One)
        }
    };
    recipe.on_hit(weight, touch.schedule.clock()?, touch.levels, reward)
}

pub(super) fn perpetual_touch(
    recipe: &mut Recipe,
    touch: &PerpetualTouch,
) -> Result<(), PricingError> {
    if touch.level.is_hit(recipe.market.spot) {
        recipe.cash(touch.cash);
        return Ok(());
    }
    recipe.on_hit(
        touch.cash,
        Some(touch.interval.clock(recipe.market.rate)?),
        touch.level.into(),
        Reward::One,
    )
}

pub(super) fn overshoot(
    recipe: &mut Recipe,
    &Overshoot { level, interval }: &Overshoot,
) -> Result<(), PricingError> {
    let sign = if matches!(level, Level::Upper(_)) {
        1.0
    } else {
        -1.0
    };
    if level.is_hit(recipe.market.spot) {
        recipe.asset(sign);
        recipe.cash(-sign * level.value());
        return Ok(());
    }
    let clock = Some(interval.clock(recipe.market.rate)?);
    recipe.on_hit(
        sign * recipe.market.spot,
        clock,
        level.into(),
        Reward::Exponential,
    )?;
    recipe.on_hit(-sign * level.value(), clock, level.into(), Reward::One)
}
