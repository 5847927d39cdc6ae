use std::fmt;

use spitzer_models::display_number;

use crate::error::level;
use crate::terms::Fixings;
use crate::{Monitoring, PricingError, Schedule, Side};

/// An option on the maximum or minimum of the observed prices.
///
/// ```
/// use spitzer_products::{Dates, Lookback, Schedule, Side};
///
/// // The highest weekly price, which is 112 so far, less the final price.
/// let weekly = Schedule::new(0.5, Dates::Count(26))?;
/// let put = Lookback::floating(Side::Put, weekly).with_extremum(112.0)?;
/// assert_eq!((put.strike(), put.extremum()), (None, Some(112.0)));
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Lookback {
    pub(crate) side: Side,
    pub(crate) strike: Option<f64>,
    pub(crate) monitoring: Monitoring,
    pub(crate) extremum: Option<f64>,
    pub(crate) fixings: Fixings,
}

impl Lookback {
    /// A call on the maximum, or a put on the minimum, on evenly spaced dates.
    ///
    /// # Errors
    /// Unless the strike is above 0.
    pub fn fixed(side: Side, strike: f64, schedule: Schedule) -> Result<Self, PricingError> {
        Self::monitored(side, Some(strike), schedule.into())
    }

    /// The final price less the minimum (a call), or the maximum less the final price (a put), on
    /// evenly spaced dates.
    pub fn floating(side: Side, schedule: Schedule) -> Self {
        Self {
            side,
            strike: None,
            monitoring: schedule.into(),
            extremum: None,
            fixings: Fixings::default(),
        }
    }

    /// The option on any dates; with no strike it floats, and never pays less than 0.
    ///
    /// # Errors
    /// Unless a strike is above 0, or if a list holds a window.
    pub fn monitored(
        side: Side,
        strike: Option<f64>,
        monitoring: Monitoring,
    ) -> Result<Self, PricingError> {
        monitoring.require_no_listed_window("a lookback")?;
        Ok(Self {
            side,
            strike: strike.map(|strike| level("strike", strike)).transpose()?,
            monitoring,
            extremum: None,
            fixings: Fixings::default(),
        })
    }

    /// The same option with this maximum or minimum so far. With a [`Schedule`] the spot must not
    /// have passed it; with a list it may be on either side of the spot.
    ///
    /// # Errors
    /// Unless it is above 0.
    pub fn with_extremum(self, extremum: f64) -> Result<Self, PricingError> {
        Ok(Self {
            extremum: Some(level("extremum", extremum)?),
            ..self
        })
    }

    /// The same option with the prices seen on past dates, oldest first.
    ///
    /// # Errors
    /// Unless its dates are a list, each price is above 0, and there is one for each of the
    /// [past dates](Monitoring::with_past_dates) if those are known.
    pub fn with_fixings(self, prices: impl IntoIterator<Item = f64>) -> Result<Self, PricingError> {
        Ok(Self {
            fixings: Fixings::new(prices, &self.monitoring)?,
            ..self
        })
    }

    getters! {
        /// Call or put.
        side: Side;
        /// The strike, or `None` if it floats.
        strike: Option<f64>;
        /// The life, and when the price is seen.
        &monitoring: Monitoring;
        /// The maximum or minimum so far, if it was given as such.
        extremum: Option<f64>;
    }

    /// The prices seen on past dates, oldest first.
    pub fn fixings(&self) -> &[f64] {
        self.fixings.prices()
    }

    /// Whether the payoff depends on the maximum, not the minimum.
    pub fn follows_maximum(&self) -> bool {
        (self.side == Side::Call) == self.strike.is_some()
    }

    /// The extremum of the fixings and of the one given, if there is any. Today is not in it.
    pub(crate) fn past_extremum(&self) -> Option<f64> {
        let seen = self.fixings().iter().copied().chain(self.extremum);
        seen.reduce(|first, second| self.further(first, second))
    }

    /// The one of two prices that is further the way that the option follows.
    pub(crate) fn further(&self, first: f64, second: f64) -> f64 {
        if self.follows_maximum() {
            first.max(second)
        } else {
            first.min(second)
        }
    }

    /// What it pays on this extremum and this final price.
    pub(crate) fn payoff(&self, extremum: f64, last: f64) -> f64 {
        match self.strike {
            Some(strike) => self.side.payoff(extremum, strike),
            None => self.side.payoff(last, extremum),
        }
    }
}

impl fmt::Display for Lookback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "lookback(side={}, ", self.side)?;
        match self.strike {
            Some(strike) => write!(f, "strike={}, ", display_number(strike))?,
            None => f.write_str("strike=floating, ")?,
        }
        write!(f, "{}", self.monitoring)?;
        if let Some(extremum) = self.extremum {
            write!(f, ", extremum={}", display_number(extremum))?;
        }
        write!(f, "{})", self.fixings)
    }
}
