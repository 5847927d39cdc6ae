use std::fmt;

use spitzer_models::display_number;

use crate::error::amount;
use crate::{Knock, Levels, Monitoring, Pay, PricingError, Schedule, SteppedLevels};

/// Cash paid if a level is hit (a one-touch), or if none is (a no-touch).
///
/// ```
/// use spitzer_products::{Knock, Levels, Monitoring, Observation, Pay, Touch};
///
/// // 1,000 in a year, if the price stays between 90 and 110 all through the first quarter.
/// let quarter = Monitoring::new(1.0, [Observation::Window(0.0, 0.25)])?;
/// let corridor = Levels::new(Some(90.0), Some(110.0))?;
/// let touch = Touch::monitored(corridor.into(), quarter, Knock::Out, Pay::Expiry)?;
/// assert_eq!(touch.with_cash(1000.0)?.cash(), 1000.0);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Touch {
    pub(crate) levels: SteppedLevels,
    pub(crate) monitoring: Monitoring,
    pub(crate) knock: Knock,
    pub(crate) pay: Pay,
    pub(crate) cash: f64,
    pub(crate) was_hit: bool,
}

impl Touch {
    /// The contract that pays 1, on evenly spaced dates.
    ///
    /// # Errors
    /// If a no-touch is to pay at the hit.
    pub fn new(
        levels: Levels,
        schedule: Schedule,
        knock: Knock,
        pay: Pay,
    ) -> Result<Self, PricingError> {
        Self::monitored(levels.into(), schedule.into(), knock, pay)
    }

    /// The contract that pays 1, on any dates and windows, with levels that may step.
    ///
    /// # Errors
    /// If a no-touch is to pay at the hit, or a level is not above 0.
    pub fn monitored(
        levels: SteppedLevels,
        monitoring: Monitoring,
        knock: Knock,
        pay: Pay,
    ) -> Result<Self, PricingError> {
        if (knock, pay) == (Knock::Out, Pay::Hit) {
            return Err(PricingError::field(
                "pay",
                "hit",
                "expiry when knock is out: a no-touch pays only if there is no hit",
            ));
        }
        Ok(Self {
            levels: levels.checked()?,
            monitoring,
            knock,
            pay,
            cash: 1.0,
            was_hit: false,
        })
    }

    /// The same contract paying `cash`.
    ///
    /// # Errors
    /// If `cash` is negative.
    pub fn with_cash(self, cash: f64) -> Result<Self, PricingError> {
        Ok(Self {
            cash: amount("cash", cash)?,
            ..self
        })
    }

    /// The same contract, told whether a level was hit on a past date. What was paid then is gone.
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
        /// The levels.
        &levels: SteppedLevels;
        /// The life, and when the levels are watched.
        &monitoring: Monitoring;
        /// `In` for a one-touch, and `Out` for a no-touch.
        knock: Knock;
        /// When it pays.
        pay: Pay;
        /// What it pays.
        cash: f64;
        /// Whether a level was hit on a past date.
        was_hit: bool;
    }
}

impl fmt::Display for Touch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "touch({}, {}, ", self.levels, self.monitoring)?;
        write!(f, "knock={}, pay={}, ", self.knock, self.pay)?;
        write!(f, "cash={}", display_number(self.cash))?;
        f.write_str(if self.was_hit { ", hit=yes)" } else { ")" })
    }
}
