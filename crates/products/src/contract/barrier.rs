use crate::error::{amount, level};
use crate::{Knock, Levels, PricingError, Schedule, Side};

/// A European option that is knocked in or out when a level is hit.
#[derive(Debug, Clone, PartialEq)]
pub struct Barrier {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) schedule: Schedule,
    pub(crate) levels: Levels,
    pub(crate) knock: Knock,
    pub(crate) rebate: f64,
}

impl Barrier {
    /// The option, with no rebate.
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
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            schedule,
            levels,
            knock,
            rebate: 0.0,
        })
    }

    /// The same option with a rebate: a knock-out's is paid at the hit, a knock-in's at expiry if it never knocked in.
    ///
    /// # Errors
    /// If the rebate is negative.
    pub fn with_rebate(self, rebate: f64) -> Result<Self, PricingError> {
        Ok(Self {
            rebate: amount("rebate", rebate)?,
            ..self
        })
    }
}
