//! What the user adds to a chain, or picks from it.

use crate::Date;

/// What to fit in a chain, and values that supply or override the file's. By default nothing is set.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ChainOptions {
    /// The one expiry to fit. Otherwise it is all of a tidy table, or a week to two years of a download.
    pub expiry: Option<Date>,
    /// The one root to fit, such as `SPXW`.
    pub root: Option<String>,
    /// The lowest and highest strike, as shares of the forward. For a download the default is 0.7 and 1.2.
    pub strike_range: Option<(f64, f64)>,
    /// The date of the quotes.
    pub today: Option<Date>,
    /// The asset's price.
    pub spot: Option<f64>,
    /// The interest rate, in place of the one that put-call parity gives.
    pub rate: Option<f64>,
    /// The dividend yield, in place of the one that put-call parity gives.
    pub dividend: Option<f64>,
}
