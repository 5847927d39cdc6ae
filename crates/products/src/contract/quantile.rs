use crate::error::{level, require};
use crate::{PricingError, Schedule, Side};

/// A call or put on the α-quantile of the observed prices.
///
/// With `N` dates that is the `j`-th smallest of the `N + 1` prices, counted from 0, with `j = αN` rounded half up.
#[derive(Debug, Clone, PartialEq)]
pub struct Quantile {
    pub(crate) side: Side,
    pub(crate) strike: f64,
    pub(crate) schedule: Schedule,
    pub(crate) alpha: f64,
}

impl Quantile {
    /// The option; `alpha` is 0 for the minimum and 1 for the maximum.
    ///
    /// # Errors
    /// Unless the strike is above 0 and `alpha` is from 0 to 1.
    pub fn new(
        side: Side,
        strike: f64,
        schedule: Schedule,
        alpha: f64,
    ) -> Result<Self, PricingError> {
        let alpha = require(
            "alpha",
            alpha,
            (0.0..=1.0).contains(&alpha),
            "from 0 to 1 (0.75 is 75%)",
        )?;
        Ok(Self {
            side,
            strike: level("strike", strike)?,
            schedule,
            alpha,
        })
    }

    /// The rank `j` among the prices on `count + 1` dates.
    pub(crate) fn rank(&self, count: u32) -> u32 {
        spitzer_fluctuation::quantile_rank(self.alpha, count)
    }
}
