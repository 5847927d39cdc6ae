use crate::error::level;
use crate::terms::checked_maturity;
use crate::{PricingError, Side};

/// A call or put on the price at maturity.
#[derive(Debug, Clone, PartialEq)]
pub struct European {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) maturity: f64,
}

impl European {
    /// The option, with its maturity in years.
    ///
    /// # Errors
    /// Unless the strike is above 0 and the maturity from 0 to 1000.
    pub fn new(side: Side, strike: f64, maturity: f64) -> Result<Self, PricingError> {
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            maturity: checked_maturity(maturity)?,
        })
    }
}
