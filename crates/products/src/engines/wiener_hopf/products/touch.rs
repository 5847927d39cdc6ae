//! Touches and overshoots.

use spitzer_fluctuation::Reward;

use crate::engines::wiener_hopf::decomposition::Decomposition;
use crate::{Knock, Level, Levels, Overshoot, Pay, PerpetualTouch, PricingError, Schedule};

/// Adds `cash` if a level is hit (`Knock::In`), or if none is.
pub(super) fn touch(
    sum: &mut Decomposition,
    cash: f64,
    (knock, pay): (Knock, Pay),
    levels: Levels,
    schedule: Schedule,
) -> Result<(), PricingError> {
    let at_expiry = cash * sum.discount(schedule.maturity);
    if levels.is_hit(sum.market.spot) {
        match (knock, pay) {
            (Knock::In, Pay::Hit) => sum.cash_now(cash),
            (Knock::In, Pay::Expiry) => sum.cash(at_expiry),
            (Knock::Out, _) => {}
        }
        return Ok(());
    }
    let (weight, reward) = match (knock, pay) {
        (Knock::In, Pay::Hit) => (at_expiry, Reward::Compounded(sum.market.rate)),
        (Knock::In, Pay::Expiry) => (at_expiry, Reward::One),
        (Knock::Out, _) => {
            sum.cash(at_expiry);
            (-at_expiry, Reward::One)
        }
    };
    sum.on_hit(weight, schedule.clock()?, levels, reward)
}

pub(super) fn perpetual_touch(
    sum: &mut Decomposition,
    touch: &PerpetualTouch,
) -> Result<(), PricingError> {
    if touch.level.is_hit(sum.market.spot) {
        sum.cash(touch.cash);
        return Ok(());
    }
    sum.on_hit(
        touch.cash,
        Some(touch.interval.clock(sum.market.rate)?),
        touch.level.into(),
        Reward::One,
    )
}

pub(super) fn overshoot(
    sum: &mut Decomposition,
    &Overshoot { level, interval }: &Overshoot,
) -> Result<(), PricingError> {
    let sign = if matches!(level, Level::Upper(_)) {
        1.0
    } else {
        -1.0
    };
    if level.is_hit(sum.market.spot) {
        sum.asset(sign);
        sum.cash(-sign * level.value());
        return Ok(());
    }
    let clock = Some(interval.clock(sum.market.rate)?);
    sum.on_hit(
        sign * sum.market.spot,
        clock,
        level.into(),
        Reward::Exponential,
    )?;
    sum.on_hit(-sign * level.value(), clock, level.into(), Reward::One)
}
