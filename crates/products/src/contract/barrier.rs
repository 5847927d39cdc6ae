use std::fmt;

use spitzer_models::display_number;

use crate::error::{amount, level};
use crate::{Knock, Levels, Monitoring, PricingError, Schedule, Side, SteppedLevels};

/// A European option that is knocked in or out when a level is hit.
///
/// ```
/// use spitzer_products::{Barrier, Dates, Knock, Level, Schedule, Side};
///
/// let daily = Schedule::new(1.0, Dates::Count(252))?;
/// let call = Barrier::new(Side::Call, 100.0, daily, Level::Lower(80.0).into(), Knock::Out)?;
/// assert_eq!(
///     call.with_rebate(2.0)?.to_string(),
///     "barrier(side=call, strike=100, maturity=1, dates=252, lower=80, knock=out, rebate=2)"
/// );
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Barrier {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) monitoring: Monitoring,
    pub(crate) levels: SteppedLevels,
    pub(crate) knock: Knock,
    pub(crate) rebate: f64,
    pub(crate) was_hit: bool,
}

impl Barrier {
    /// The option on evenly spaced dates, with no rebate.
    ///
    /// # Errors
    /// Unless the strike is above 0.
    pub fn new(
        side: Side,
        strike: f64,
        schedule: Schedule,
        levels: Levels,
        knock: Knock,
    ) -> Result<Self, PricingError> {
        Self::monitored(side, strike, schedule.into(), levels.into(), knock)
    }

    /// The option on any dates and windows, with levels that may step, and no rebate.
    ///
    /// # Errors
    /// Unless the strike is above 0, and each level too.
    pub fn monitored(
        side: Side,
        strike: f64,
        monitoring: Monitoring,
        levels: SteppedLevels,
        knock: Knock,
    ) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            monitoring,
            levels: levels.checked()?,
            knock,
            rebate: 0.0,
            was_hit: false,
        })
    }

    /// The same option with a rebate: a knock-out's is paid at the hit, a knock-in's at expiry if
    /// it never knocked in.
    ///
    /// # Errors
    /// If the rebate is negative.
    pub fn with_rebate(self, rebate: f64) -> Result<Self, PricingError> {
        Ok(Self {
            rebate: amount("rebate", rebate)?,
            ..self
        })
    }

    /// The same option, told whether a level was hit on a past date. A rebate paid then is gone.
    ///
    /// # Errors
    /// If it was hit, but its dates are a [`Schedule`], which starts today.
    pub fn with_hit(self, was_hit: bool) -> Result<Self, PricingError> {
        if was_hit {
            self.monitoring.require_listed("hit")?;
        }
        Ok(Self { was_hit, ..self })
    }

    getters! {
        /// Call or put.
        side: Side;
        /// The strike.
        strike: f64;
        /// The life, and when the levels are watched.
        &monitoring: Monitoring;
        /// The levels.
        &levels: SteppedLevels;
        /// Whether a hit starts the option or ends it.
        knock: Knock;
        /// The rebate.
        rebate: f64;
        /// Whether a level was hit on a past date.
        was_hit: bool;
    }
}

impl fmt::Display for Barrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let strike = display_number(self.strike);
        write!(f, "barrier(side={}, strike={strike}, ", self.side)?;
        write!(f, "{}, {}, ", self.monitoring, self.levels)?;
        write!(f, "knock={}", self.knock)?;
        if self.rebate > 0.0 {
            write!(f, ", rebate={}", display_number(self.rebate))?;
        }
        f.write_str(if self.was_hit { ", hit=yes)" } else { ")" })
    }
}
