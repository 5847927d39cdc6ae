use std::fmt;

use spitzer_models::display_number;

use crate::error::level;
use crate::terms::checked_maturity;
use crate::{PricingError, Side};

/// A call or put on the price at maturity.
///
/// ```
/// use spitzer_products::{European, Market, Method, Side, price};
///
/// let call = European::new(Side::Call, 100.0, 1.0)?;
/// let (model, market) = ("gaussian(sigma=0.2)".parse()?, Market::new(100.0, 0.05, 0.0)?);
/// let valuation = price(&call.into(), &model, &market, &Method::default())?;
/// assert!((valuation.price() - 10.450_583_572).abs() < 1e-8);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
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

    getters! {
        /// Call or put.
        side: Side;
        /// The strike.
        strike: f64;
        /// The years to expiry.
        maturity: f64;
    }
}

impl fmt::Display for European {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [strike, maturity] = [self.strike, self.maturity].map(display_number);
        let side = self.side;
        write!(
            f,
            "european(side={side}, strike={strike}, maturity={maturity})"
        )
    }
}
