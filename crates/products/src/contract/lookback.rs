use crate::error::{level, require};
use crate::{PricingError, Schedule, Side};

/// An option on the maximum or minimum of the observed prices.
#[derive(Debug, Clone, PartialEq)]
pub struct Lookback {
    pub(crate) side: Side,
    /// `None` for a floating strike.
    pub(crate) strike: Option<f64>,
    pub(crate) schedule: Schedule,
    pub(crate) extremum: Option<f64>,
}

impl Lookback {
    /// A call on the maximum, or a put on the minimum.
    ///
    /// # Errors
    /// Unless the strike is above 0.
    pub fn fixed(side: Side, strike: f64, schedule: Schedule) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: Some(level("strike", strike)?),
            schedule,
            extremum: None,
        })
    }

    /// The final price less the minimum (a call), or the maximum less the final price (a put).
    pub fn floating(side: Side, schedule: Schedule) -> Self {
        Self {
            side,
            strike: None,
            schedule,
            extremum: None,
        }
    }

    /// The same option with this running maximum or minimum, in place of the spot.
    ///
    /// # Errors
    /// Unless it is above 0.
    pub fn with_extremum(self, extremum: f64) -> Result<Self, PricingError> {
        Ok(Self {
            extremum: Some(level("extremum", extremum)?),
            ..self
        })
    }

    /// Whether the payoff depends on the maximum, not the minimum.
    pub(crate) fn follows_maximum(&self) -> bool {
        (self.side == Side::Call) == self.strike.is_some()
    }

    /// The extremum so far, refused if the spot has passed it.
    pub(crate) fn running_extremum(&self, spot: f64) -> Result<f64, PricingError> {
        let Some(extremum) = self.extremum else {
            return Ok(spot);
        };
        if self.follows_maximum() {
            require(
                "extremum",
                extremum,
                extremum >= spot,
                &format!("at or above the spot, {spot}: it is the maximum so far"),
            )
        } else {
            require(
                "extremum",
                extremum,
                extremum <= spot,
                &format!("at or below the spot, {spot}: it is the minimum so far"),
            )
        }
    }
}
