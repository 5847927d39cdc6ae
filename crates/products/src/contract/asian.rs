use std::fmt;

use spitzer_models::display_number;

use crate::error::level;
use crate::terms::Fixings;
use crate::{Average, Monitoring, PricingError, Side};

/// An option on the mean of the prices seen, past and to come.
///
/// ```
/// use spitzer_products::{Asian, Average, Monitoring, Side};
///
/// // Two of the four quarterly prices are known.
/// let call = Asian::fixed(Side::Call, 100.0, Monitoring::on_dates([0.1, 0.35])?)?
///     .with_average(Average::Geometric)
///     .with_fixings([98.0, 104.5])?;
/// assert_eq!(call.fixings(), [98.0, 104.5]);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Asian {
    pub(crate) side: Side,
    pub(crate) strike: Option<f64>,
    pub(crate) monitoring: Monitoring,
    pub(crate) average: Average,
    pub(crate) fixings: Fixings,
}

impl Asian {
    /// A call or put on the arithmetic mean.
    ///
    /// # Errors
    /// Unless the strike is above 0, or if a list holds a window.
    pub fn fixed(side: Side, strike: f64, monitoring: Monitoring) -> Result<Self, PricingError> {
        Ok(Self {
            strike: Some(level("strike", strike)?),
            ..Self::floating(side, monitoring)?
        })
    }

    /// A call or put on the final price, struck at the arithmetic mean.
    ///
    /// # Errors
    /// If a list holds a window.
    pub fn floating(side: Side, monitoring: Monitoring) -> Result<Self, PricingError> {
        monitoring.require_no_listed_window("an asian")?;
        Ok(Self {
            side,
            strike: None,
            monitoring,
            average: Average::Arithmetic,
            fixings: Fixings::default(),
        })
    }

    /// The same option on this kind of mean.
    #[must_use]
    pub fn with_average(self, average: Average) -> Self {
        Self { average, ..self }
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
        /// The strike, or `None` if it floats.
        strike: Option<f64>;
        /// The life, and when the price is seen.
        &monitoring: Monitoring;
        /// The kind of mean.
        average: Average;
    }

    /// The prices seen on past dates, oldest first.
    pub fn fixings(&self) -> &[f64] {
        self.fixings.prices()
    }

    /// How many prices are averaged, past and to come; 0 for a continuous mean.
    pub(crate) fn price_count(&self) -> usize {
        self.fixings().len() + self.monitoring.date_count()
    }

    /// What the past fixings add to the mean: of the prices, or of their logarithms if it is
    /// geometric.
    pub(crate) fn past_share(&self) -> f64 {
        let prices = self.fixings().iter();
        let sum: f64 = match self.average {
            Average::Arithmetic => prices.sum(),
            Average::Geometric => prices.map(|price| price.ln()).sum(),
        };
        sum / self.price_count().max(1) as f64
    }
}

impl fmt::Display for Asian {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "asian(side={}, ", self.side)?;
        match self.strike {
            Some(strike) => write!(f, "strike={}, ", display_number(strike))?,
            None => f.write_str("strike=floating, ")?,
        }
        write!(f, "{}, average={}", self.monitoring, self.average)?;
        write!(f, "{})", self.fixings)
    }
}
