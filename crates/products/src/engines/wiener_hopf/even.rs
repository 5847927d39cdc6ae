//! Rows on equal steps from today, in a market that does not change within their life, however they
//! were typed.

use crate::engines::{Row, Setting};
use crate::{
    Barrier, Contract, Dates, Greek, Interval, Levels, Lookback, Market, Monitoring, Overshoot,
    Perpetual, PerpetualTouch, Schedule, SteppedLevels, Touch,
};

#[derive(Debug, Clone, Copy)]
pub(super) struct EvenRow<'a> {
    pub contract: &'a Contract,
    pub market: Market,
    /// Its steps, which stand for the contract's own dates; `None` if it has no expiry.
    pub schedule: Option<Schedule>,
    pub tolerance: f64,
}

impl<'a> EvenRow<'a> {
    /// The row on equal steps, if its price and the Greeks that are wanted are the same on them.
    pub fn new(setting: &Setting, row: &Row<'a>) -> Option<Self> {
        let (_, market) = setting.flat(row)?;
        // A list's theta shortens the first step alone, and the steps are then no longer equal.
        let is_listed_on_dates =
            |dates: &Monitoring| dates.schedule().is_none() && dates.window_count() == 0;
        if setting.greeks.contains(Greek::Theta)
            && row.contract.monitoring().is_some_and(is_listed_on_dates)
        {
            return None;
        }
        let schedule = match row.contract {
            Contract::Perpetual(_) | Contract::PerpetualTouch(_) | Contract::Overshoot(_) => None,
            Contract::European(option) => Some(Schedule {
                maturity: option.maturity,
                dates: Dates::Count(1),
            }),
            Contract::Barrier(Barrier {
                monitoring, levels, ..
            })
            | Contract::Touch(Touch {
                monitoring, levels, ..
            }) => Some(steps_with_levels(monitoring, levels, row.spot)?),
            Contract::Lookback(option) => Some(steps_of_lookback(option, row.spot)?),
            Contract::Quantile(option) => Some(option.equal_steps()?),
            Contract::Digital(_)
            | Contract::Asian(_)
            | Contract::Bermudan(_)
            | Contract::American(_)
            | Contract::Autocall(_) => return None,
        };
        Some(Self {
            contract: row.contract,
            market,
            schedule,
            tolerance: row.tolerance,
        })
    }

    pub fn row(&self) -> Row<'a> {
        Row {
            contract: self.contract,
            spot: self.market.spot,
            tolerance: self.tolerance,
        }
    }

    pub fn scale(&self) -> f64 {
        self.contract.scale(self.market.spot)
    }

    pub fn at_spot(self, spot: f64) -> Self {
        let market = Market {
            spot,
            ..self.market
        };
        Self { market, ..self }
    }

    pub fn maturity(&self) -> Option<f64> {
        self.schedule.map(|schedule| schedule.maturity)
    }

    /// The years between its dates, unless it is watched continuously.
    pub fn interval(&self) -> Option<f64> {
        match self.schedule {
            Some(schedule) => Some(schedule.maturity / f64::from(schedule.count()?)),
            None => self.endless_interval()?.years(),
        }
    }

    fn endless_interval(&self) -> Option<Interval> {
        if let Contract::Perpetual(Perpetual { interval, .. })
        | Contract::PerpetualTouch(PerpetualTouch { interval, .. })
        | Contract::Overshoot(Overshoot { interval, .. }) = self.contract
        {
            return Some(*interval);
        }
        None
    }

    /// The levels that it watches, if any.
    pub fn levels(&self) -> Option<Levels> {
        match self.contract {
            Contract::Barrier(Barrier { levels, .. }) | Contract::Touch(Touch { levels, .. }) => {
                Some(levels.at(0.0))
            }
            Contract::PerpetualTouch(PerpetualTouch { level, .. })
            | Contract::Overshoot(Overshoot { level, .. }) => Some((*level).into()),
            Contract::European(_)
            | Contract::Quantile(_)
            | Contract::Perpetual(_)
            | Contract::Lookback(_)
            | Contract::Digital(_)
            | Contract::Asian(_)
            | Contract::Bermudan(_)
            | Contract::American(_)
            | Contract::Autocall(_) => None,
        }
    }
}

/// Looking today changes nothing if the spot is strictly between the levels.
fn steps_with_levels(dates: &Monitoring, levels: &SteppedLevels, spot: f64) -> Option<Schedule> {
    let levels = levels.constant_until(dates.maturity())?;
    if !dates.includes_today() && levels.is_hit(spot) {
        return None;
    }
    dates.as_equal_steps()
}

/// Looking today changes nothing if the extremum so far, or the strike, is strictly beyond the spot.
fn steps_of_lookback(option: &Lookback, spot: f64) -> Option<Schedule> {
    let is_beyond_spot = |level: f64| level != spot && option.further(level, spot) == level;
    let mut floors = option.past_extremum().into_iter().chain(option.strike);
    if !option.monitoring.includes_today() && !floors.any(is_beyond_spot) {
        return None;
    }
    option.monitoring.as_equal_steps()
}
