//! What the user adds to a chain, or picks from it.

use spitzer_products::Stop;

use crate::{Date, FieldError, Value};

/// What to fit in a chain, and values that supply or override the file's. By default nothing is set.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ChainOptions {
    /// The one expiry to fit. Otherwise it is all of a tidy table, or a week to two years of a download.
    /// For a file that has no expiries, it is that of every option.
    pub expiry: Option<Date>,
    /// The one underlying or root to fit, such as `SPX` or `SPXW`.
    pub root: Option<String>,
    /// The lowest and highest strike, as shares of the forward. For a download the default is
    /// five standard deviations below it and three above.
    pub strike_range: Option<(f64, f64)>,
    /// The date of the quotes.
    pub today: Option<Date>,
    /// The asset's price.
    pub spot: Option<f64>,
    /// The interest rate, in place of the one that put-call parity gives.
    pub rate: Option<f64>,
    /// The dividend yield, in place of the one that put-call parity gives.
    pub dividend: Option<f64>,
    /// Whether the options are American. The worth of early exercise is then taken out of the quotes.
    pub american: bool,
    /// The cash dividends, as the field of that name takes them: `2027-03-19=1.2 2027-06-18=1.2`.
    pub cash_dividends: Option<String>,
    /// Ends the work early.
    pub stop: Stop,
}

impl ChainOptions {
    /// Sets the strike range from text such as `0.7,1.2` or `85%,110%`.
    ///
    /// # Errors
    /// Unless it is two rising shares of the forward.
    pub fn read_strike_range(&mut self, text: &str) -> Result<(), FieldError> {
        let share = |text| Value::Text(text).to_number("").ok();
        let range = text
            .split_once([',', ':'])
            .and_then(|(low, high)| share(low).zip(share(high)));
        // A low end above the forward's double is a strike, or a percentage with no sign.
        let range = range.filter(|&(low, high)| (0.0..2.0).contains(&low) && low < high);
        let allowed = "two rising shares of the forward, such as 0.7,1.2";
        self.strike_range =
            Some(range.ok_or_else(|| FieldError::invalid("strike-range", text, allowed))?);
        Ok(())
    }
}
