use crate::error::amount;
use crate::{Knock, Levels, Pay, PricingError, Schedule};

/// Cash paid if a level is hit (a one-touch), or if none is (a no-touch).
#[derive(Debug, Clone, PartialEq)]
pub struct Touch {
    pub(crate) levels: Levels,
    pub(crate) schedule: Schedule,
    pub(crate) knock: Knock,
    pub(crate) pay: Pay,
    pub(crate) cash: f64,
}

impl Touch {
    /// The contract that pays 1.
    ///
    /// # Errors
    /// If a no-touch is to pay at the hit.
    pub fn new(
        levels: Levels,
        schedule: Schedule,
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
            levels,
            schedule,
            knock,
            pay,
            cash: 1.0,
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
}
