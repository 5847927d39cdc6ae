//! The prices that a running contract has seen.

use std::fmt;
use std::sync::Arc;

use spitzer_models::display_number;

use super::Monitoring;
use crate::PricingError;
use crate::error::{Outcome, level};
use crate::list::{bounded, write_list};

/// The prices on past dates, oldest first.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Fixings(Option<Arc<[f64]>>);

impl Fixings {
    /// The prices, if each is above 0 and they fit the past dates of `monitoring`.
    pub fn new(prices: impl IntoIterator<Item = f64>, monitoring: &Monitoring) -> Outcome<Self> {
        let prices = bounded("fixings", prices)?;
        if prices.is_empty() {
            return Ok(Self::default());
        }
        monitoring.require_listed("fixings")?;
        for (index, price) in prices.iter().enumerate() {
            level("fixings", *price).map_err(|error| error.at_item(index))?;
        }
        let fixings = Self(Some(prices.into()));
        fixings.require_all(monitoring)?;
        Ok(fixings)
    }

    pub fn prices(&self) -> &[f64] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Refuses too many or too few for the past dates, where those are known.
    pub fn require_all(&self, monitoring: &Monitoring) -> Outcome<()> {
        let given = self.prices().len();
        let Some(needed) = monitoring.past_dates().map(<[f64]>::len) else {
            return Ok(());
        };
        if given == needed {
            return Ok(());
        }
        let value = match given {
            0 => "missing".to_owned(),
            _ => format!("a list of {given}"),
        };
        let allowed = format!("one price for each past date, and the schedule has {needed}");
        Err(PricingError::field("fixings", value, allowed))
    }
}

/// Prints as a further term of a contract, or as nothing if there are none.
impl fmt::Display for Fixings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(prices) = &self.0 else {
            return Ok(());
        };
        f.write_str(", fixings=")?;
        write_list(f, " ", prices.iter().copied().map(display_number))
    }
}
