use std::fmt;

use spitzer_models::display_number;

use crate::error::level;
use crate::{Monitoring, PricingError, Side};

/// A call or put that may be exercised on its dates, at any time in its windows, and at maturity.
///
/// ```
/// use spitzer_products::{Bermudan, Monitoring, Side};
///
/// let put = Bermudan::new(Side::Put, 100.0, Monitoring::on_dates([0.25, 0.5, 1.0])?)?;
/// assert_eq!(put.to_string(), "bermudan(side=put, strike=100, maturity=1, schedule=0.25 0.5 1)");
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Bermudan {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) monitoring: Monitoring,
}

impl Bermudan {
    /// The option.
    ///
    /// # Errors
    /// Unless the strike is above 0.
    pub fn new(side: Side, strike: f64, monitoring: Monitoring) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            monitoring,
        })
    }

    getters! {
        /// Call or put.
        side: Side;
        /// The strike.
        strike: f64;
        /// The life, and when it may be exercised before its maturity.
        &monitoring: Monitoring;
    }
}

impl fmt::Display for Bermudan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let strike = display_number(self.strike);
        write!(f, "bermudan(side={}, strike={strike}, ", self.side)?;
        write!(f, "{})", self.monitoring)
    }
}
