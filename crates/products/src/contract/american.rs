use std::fmt;

use spitzer_models::display_number;

use crate::error::level;
use crate::terms::checked_maturity;
use crate::{PricingError, Side};

/// A call or put that may be exercised at any time up to its maturity, and so just before a cash
/// dividend.
///
/// ```
/// use spitzer_products::{American, Side};
///
/// let put = American::new(Side::Put, 100.0, 0.5)?;
/// assert_eq!(put.to_string(), "american(side=put, strike=100, maturity=0.5)");
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct American {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) maturity: f64,
}

impl American {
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

    getters! {
        /// Call or put.
        side: Side;
        /// The strike.
        strike: f64;
        /// The years to expiry.
        maturity: f64;
    }
}

impl fmt::Display for American {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [strike, maturity] = [self.strike, self.maturity].map(display_number);
        let side = self.side;
        write!(
            f,
            "american(side={side}, strike={strike}, maturity={maturity})"
        )
    }
}
