use std::fmt;

use spitzer_models::display_number;

use crate::error::{amount, level};
use crate::terms::checked_maturity;
use crate::{PricingError, Side};

/// Cash paid if the final price is at or above the strike (a call), or below it (a put).
///
/// ```
/// use spitzer_products::{Digital, Side};
///
/// let call = Digital::new(Side::Call, 100.0, 1.0)?.with_cash(50.0)?;
/// assert_eq!(call.to_string(), "digital(side=call, strike=100, maturity=1, cash=50)");
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Digital {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) maturity: f64,
    pub(crate) cash: f64,
}

impl Digital {
    /// The option that pays 1, with its maturity in years.
    ///
    /// # Errors
    /// Unless the strike is above 0 and the maturity from 0 to 1000.
    pub fn new(side: Side, strike: f64, maturity: f64) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            maturity: checked_maturity(maturity)?,
            cash: 1.0,
        })
    }

    /// The same option paying `cash`.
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
        /// Call or put.
        side: Side;
        /// The strike.
        strike: f64;
        /// The years to expiry.
        maturity: f64;
        /// What it pays.
        cash: f64;
    }

    /// What it pays on this final price.
    pub(crate) fn payoff(&self, price: f64) -> f64 {
        if (price >= self.strike) == (self.side == Side::Call) {
            self.cash
        } else {
            0.0
        }
    }
}

impl fmt::Display for Digital {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [strike, maturity, cash] = [self.strike, self.maturity, self.cash].map(display_number);
        write!(f, "digital(side={}, strike={strike}, ", self.side)?;
        write!(f, "maturity={maturity}, cash={cash})")
    }
}
