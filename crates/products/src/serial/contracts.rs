//! Each contract as a record of its terms.

use crate::{
    American, Asian, Autocall, Average, Barrier, Bermudan, Digital, European, Interval, Knock,
    Level, Lookback, Monitoring, Overshoot, Pay, Perpetual, PerpetualTouch, Quantile, Side,
    SteppedLevel, SteppedLevels, Touch,
};

stored!(European as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    maturity: f64 = option.maturity,
} {
    European::new(side, strike, maturity)
});

stored!(American as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    maturity: f64 = option.maturity,
} {
    American::new(side, strike, maturity)
});

stored!(Digital as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    maturity: f64 = option.maturity,
    cash: f64 = option.cash,
} {
    Digital::new(side, strike, maturity)?.with_cash(cash)
});

stored!(Bermudan as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    monitoring: Monitoring = option.monitoring.clone(),
} {
    Bermudan::new(side, strike, monitoring)
});

stored!(Perpetual as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    interval: Interval = option.interval,
} {
    Perpetual::new(side, strike, interval)
});

stored!(PerpetualTouch as touch {
    level: Level = touch.level,
    interval: Interval = touch.interval,
    cash: f64 = touch.cash,
} {
    PerpetualTouch::new(level, interval)?.with_cash(cash)
});

stored!(Overshoot as overshoot {
    level: Level = overshoot.level,
    interval: Interval = overshoot.interval,
} {
    Overshoot::new(level, interval)
});

stored!(Touch as touch {
    levels: SteppedLevels = touch.levels.clone(),
    monitoring: Monitoring = touch.monitoring.clone(),
    knock: Knock = touch.knock,
    pay: Pay = touch.pay,
    cash: f64 = touch.cash,
    #[serde(default)]
    hit: bool = touch.was_hit,
} {
    Touch::monitored(levels, monitoring, knock, pay)?.with_cash(cash)?.with_hit(hit)
});

stored!(Barrier as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    monitoring: Monitoring = option.monitoring.clone(),
    levels: SteppedLevels = option.levels.clone(),
    knock: Knock = option.knock,
    #[serde(default)]
    rebate: f64 = option.rebate,
    #[serde(default)]
    hit: bool = option.was_hit,
} {
    let option = Barrier::monitored(side, strike, monitoring, levels, knock)?;
    option.with_rebate(rebate)?.with_hit(hit)
});

stored!(Quantile as option {
    side: Side = option.side,
    strike: f64 = option.strike,
    monitoring: Monitoring = option.monitoring.clone(),
    alpha: f64 = option.alpha,
    #[serde(default)]
    fixings: Vec<f64> = option.fixings().to_vec(),
} {
    Quantile::monitored(side, strike, monitoring, alpha)?.with_fixings(fixings)
});

stored!(Lookback as option {
    side: Side = option.side,
    strike: Option<f64> = option.strike,
    monitoring: Monitoring = option.monitoring.clone(),
    extremum: Option<f64> = option.extremum,
    #[serde(default)]
    fixings: Vec<f64> = option.fixings().to_vec(),
} {
    let option = Lookback::monitored(side, strike, monitoring)?.with_fixings(fixings)?;
    match extremum {
        Some(extremum) => option.with_extremum(extremum),
        None => Ok(option),
    }
});

stored!(Asian as option {
    side: Side = option.side,
    strike: Option<f64> = option.strike,
    monitoring: Monitoring = option.monitoring.clone(),
    #[serde(default)]
    average: Average = option.average,
    #[serde(default)]
    fixings: Vec<f64> = option.fixings().to_vec(),
} {
    let option = match strike {
        Some(strike) => Asian::fixed(side, strike, monitoring)?,
        None => Asian::floating(side, monitoring)?,
    };
    option.with_average(average).with_fixings(fixings)
});

stored!(Autocall as note {
    strike: f64 = note.strike(),
    monitoring: Monitoring = note.monitoring().clone(),
    upper: SteppedLevel = note.upper().clone(),
    lower: SteppedLevel = note.lower().clone(),
    coupon: f64 = note.coupon(),
    cash: f64 = note.cash(),
    coupon_level: SteppedLevel = note.coupon_level().clone(),
    #[serde(default)]
    memory: bool = note.has_memory(),
    watch: Monitoring = note.watch().clone(),
    #[serde(default)]
    fixings: Vec<f64> = note.fixings().to_vec(),
    #[serde(default)]
    hit: bool = note.was_hit(),
} {
    Autocall::new(strike, monitoring, upper, lower, coupon)?
        .with_cash(cash)?
        .with_coupon_level(coupon_level)
        .with_memory(memory)
        .with_watch(watch)?
        .with_fixings(fixings)?
        .with_hit(hit)
});
