//! Which of an expiry's valid quotes to use.

use std::ops::RangeInclusive;

use crate::error::{positive, require};
use crate::parity::median;
use crate::{CalibrationError, Expiry, Forward, Quote, SmilePoint};

/// The volatility at the money is the median of so many quotes: the fewest that outvote a stale one.
const NEAREST_QUOTES: usize = 3;
const EVERY_SHARE: RangeInclusive<f64> = 0.0..=f64::INFINITY;

/// How hard quotes are held against each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Screening {
    /// Not at all.
    None,
    /// Only quotes that are far off are dropped.
    Gross,
    /// So are those in the money, the repeated, and those that offer any arbitrage.
    Full,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Strikes {
    Shares { low: f64, high: f64 },
    Deviations { below: f64, above: f64 },
}

/// Which of the valid quotes to use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Selection {
    pub(crate) screening: Screening,
    strikes: Strikes,
}

impl Selection {
    /// All of them: for quotes that are already picked.
    pub fn all() -> Self {
        Self {
            screening: Screening::None,
            strikes: Strikes::Shares {
                low: 0.0,
                high: f64::INFINITY,
            },
        }
    }

    /// All but those whose volatility is far off their neighbours'.
    pub fn consistent() -> Self {
        Self {
            screening: Screening::Gross,
            ..Self::all()
        }
    }

    /// Those out of the money, with strikes from 0.7 to 1.2 of the forward, less repeated and stale
    /// ones. [`Selection::with_deviations`] gives a range that suits any maturity.
    pub fn out_of_the_money() -> Self {
        Self {
            screening: Screening::Full,
            strikes: Strikes::Shares {
                low: 0.7,
                high: 1.2,
            },
        }
    }

    /// Keeps to strikes from `low` to `high` times the forward.
    ///
    /// # Errors
    /// Unless `0 ≤ low < high`.
    pub fn with_strike_range(self, low: f64, high: f64) -> Result<Self, CalibrationError> {
        require(
            "the strike range's low end",
            low,
            low >= 0.0,
            "a share of the forward, 0 or above",
        )?;
        require(
            "the strike range's high end",
            high,
            high > low,
            &format!("above its low end, which is {low}"),
        )?;
        Ok(Self {
            strikes: Strikes::Shares { low, high },
            ..self
        })
    }

    /// Keeps to strikes with `-below ≤ ln(strike / forward) / (σ√T) ≤ above`, where σ is each
    /// expiry's volatility at the money.
    ///
    /// # Errors
    /// Unless both are above 0.
    pub fn with_deviations(self, below: f64, above: f64) -> Result<Self, CalibrationError> {
        let strikes = Strikes::Deviations {
            below: positive("the deviations below the forward", below)?,
            above: positive("the deviations above the forward", above)?,
        };
        Ok(Self { strikes, ..self })
    }

    /// The strikes to use of this expiry, as shares of its forward.
    pub(crate) fn shares(&self, expiry: &Expiry, forward: Forward) -> RangeInclusive<f64> {
        match self.strikes {
            Strikes::Shares { low, high } => low..=high,
            Strikes::Deviations { below, above } => match vol_near_the_money(expiry, forward) {
                Some(vol) => {
                    let deviation = vol * expiry.maturity.sqrt();
                    (-below * deviation).exp()..=(above * deviation).exp()
                }
                None => EVERY_SHARE,
            },
        }
    }
}

fn vol_near_the_money(expiry: &Expiry, forward: Forward) -> Option<f64> {
    let is_usable =
        |quote: &&Quote| quote.fault().is_none() && !quote.is_in_the_money(forward.price());
    let distance = |quote: &Quote| (quote.strike / forward.price()).ln().abs();
    let mut quotes: Vec<&Quote> = expiry.quotes.iter().filter(is_usable).collect();
    quotes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let points = quotes
        .into_iter()
        .filter_map(|quote| SmilePoint::of(quote, forward, expiry.maturity));
    median(points.take(NEAREST_QUOTES).map(|point| point.vol()))
}
