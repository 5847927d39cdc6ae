use std::fmt;

use spitzer_models::display_number;

use crate::error::{amount, level};
use crate::{Interval, Level, PricingError, Side};

/// A Bermudan or American call or put with no expiry.
///
/// ```
/// use spitzer_products::{Interval, Market, Method, Perpetual, Side, price};
///
/// let put = Perpetual::new(Side::Put, 100.0, Interval::Continuous)?;
/// let (model, market) = ("gaussian(sigma=0.2)".parse()?, Market::new(100.0, 0.06, 0.0)?);
/// let valuation = price(&put.into(), &model, &market, &Method::default())?;
/// assert!(valuation.boundary().is_some_and(|boundary| (boundary - 75.0).abs() < 1e-8));
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Perpetual {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) interval: Interval,
}

impl Perpetual {
    /// The option; a continuous interval makes it American.
    ///
    /// # Errors
    /// Unless the strike and the interval are above 0.
    pub fn new(side: Side, strike: f64, interval: Interval) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            interval: interval.checked()?,
        })
    }

    getters! {
        /// Call or put.
        side: Side;
        /// The strike.
        strike: f64;
        /// When it may be exercised.
        interval: Interval;
    }
}

impl fmt::Display for Perpetual {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let strike = display_number(self.strike);
        write!(f, "perpetual(side={}, strike={strike}, ", self.side)?;
        write!(f, "interval={})", self.interval)
    }
}

/// Cash paid when a level is first hit, with no expiry.
///
/// ```
/// use spitzer_products::{Interval, Level, PerpetualTouch};
///
/// let touch = PerpetualTouch::new(Level::Lower(80.0), Interval::Years(0.25))?.with_cash(10.0)?;
/// assert_eq!((touch.level(), touch.cash()), (Level::Lower(80.0), 10.0));
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct PerpetualTouch {
    pub(crate) level: Level,
    pub(crate) interval: Interval,
    pub(crate) cash: f64,
}

impl PerpetualTouch {
    /// The contract that pays 1.
    ///
    /// # Errors
    /// Unless the level and the interval are above 0.
    pub fn new(level: Level, interval: Interval) -> Result<Self, PricingError> {
        Ok(Self {
            level: level.checked()?,
            interval: interval.checked()?,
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

    getters! {
        /// The level.
        level: Level;
        /// When it is watched.
        interval: Interval;
        /// What it pays.
        cash: f64;
    }
}

impl fmt::Display for PerpetualTouch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cash = display_number(self.cash);
        write!(f, "touch({}, maturity=perpetual, ", self.level)?;
        write!(
            f,
            "interval={}, knock=in, pay=hit, cash={cash})",
            self.interval
        )
    }
}

/// How far the price is past a level when first seen past it, paid then, with no expiry.
///
/// ```
/// use spitzer_products::{Interval, Level, Overshoot};
///
/// let overshoot = Overshoot::new(Level::Upper(120.0), Interval::Continuous)?;
/// assert_eq!(overshoot.to_string(), "overshoot(upper=120, interval=continuous)");
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Overshoot {
    pub(crate) level: Level,
    pub(crate) interval: Interval,
}

impl Overshoot {
    /// The contract.
    ///
    /// # Errors
    /// Unless the level and the interval are above 0.
    pub fn new(level: Level, interval: Interval) -> Result<Self, PricingError> {
        Ok(Self {
            level: level.checked()?,
            interval: interval.checked()?,
        })
    }

    getters! {
        /// The level.
        level: Level;
        /// When it is watched.
        interval: Interval;
    }
}

impl fmt::Display for Overshoot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "overshoot({}, interval={})", self.level, self.interval)
    }
}
