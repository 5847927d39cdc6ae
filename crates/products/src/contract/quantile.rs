use std::fmt;

use spitzer_models::display_number;

use crate::error::{level, require};
use crate::terms::Fixings;
use crate::{Monitoring, PricingError, Schedule, Side};

/// A call or put on the α-quantile of the observed prices.
///
/// Of `M` prices, past and to come, that is the `j`-th smallest, counted from 0, with
/// `j = α(M − 1)` rounded half up. A [`Schedule`] of `N` dates sees `N + 1` prices.
///
/// ```
/// use spitzer_products::{Monitoring, Quantile, Side};
///
/// // A call on the median of five prices, of which three are known.
/// let call = Quantile::monitored(Side::Call, 100.0, Monitoring::on_dates([0.1, 0.2])?, 0.5)?
///     .with_fixings([97.0, 103.0, 101.5])?;
/// assert_eq!((call.alpha(), call.fixings().len()), (0.5, 3));
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Quantile {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) monitoring: Monitoring,
    pub(crate) alpha: f64,
    pub(crate) fixings: Fixings,
}

impl Quantile {
    /// The option on evenly spaced dates; `alpha` is 0 for the minimum and 1 for the maximum.
    ///
    /// # Errors
    /// Unless the strike is above 0 and `alpha` is from 0 to 1.
    pub fn new(
        side: Side,
        strike: f64,
        schedule: Schedule,
        alpha: f64,
    ) -> Result<Self, PricingError> {
        Self::monitored(side, strike, schedule.into(), alpha)
    }

    /// The option on any dates.
    ///
    /// # Errors
    /// As [`Quantile::new`], and if a list holds a window.
    pub fn monitored(
        side: Side,
        strike: f64,
        monitoring: Monitoring,
        alpha: f64,
    ) -> Result<Self, PricingError> {
        let alpha = require(
            "alpha",
            alpha,
            (0.0..=1.0).contains(&alpha),
            "from 0 to 1 (0.75 is 75%)",
        )?;
        monitoring.require_no_listed_window("a quantile")?;
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            monitoring,
            alpha,
            fixings: Fixings::default(),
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
        /// The strike.
        strike: f64;
        /// The life, and when the price is seen.
        &monitoring: Monitoring;
        /// Which quantile: 0 for the minimum and 1 for the maximum.
        alpha: f64;
    }

    /// The prices seen on past dates, oldest first.
    pub fn fixings(&self) -> &[f64] {
        self.fixings.prices()
    }

    /// The [`Schedule`] that sees the same prices, if there is one.
    pub(crate) fn equal_steps(&self) -> Option<Schedule> {
        let starts_today = self.monitoring.includes_today() && self.fixings().is_empty();
        self.monitoring.as_equal_steps().filter(|_| starts_today)
    }

    /// The rank `j`, from 0, among all its prices, past and to come.
    pub(crate) fn rank(&self) -> u32 {
        let prices = self.fixings().len() + self.monitoring.date_count();
        spitzer_fluctuation::quantile_rank(self.alpha, prices.saturating_sub(1) as u32)
    }
}

impl fmt::Display for Quantile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [strike, alpha] = [self.strike, self.alpha].map(display_number);
        write!(f, "quantile(side={}, strike={strike}, ", self.side)?;
        write!(f, "{}, alpha={alpha}{})", self.monitoring, self.fixings)
    }
}
