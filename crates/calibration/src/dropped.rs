//! The count of quotes left out, by reason.

use std::collections::BTreeMap;

/// Why a quote is left out of a fit. A quote counts once, under the first reason that applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DropReason {
    /// It expires today or has expired.
    Expired,
    /// Its expiry or root is not among those asked for.
    OtherExpiry,
    /// A number is missing, negative or unreadable.
    Invalid,
    /// Nobody bids for it.
    ZeroBid,
    /// Its bid is above its ask.
    Crossed,
    /// Its expiry has no forward.
    NoForward,
    /// It is in the money.
    InTheMoney,
    /// Its strike is outside the range.
    OutOfRange,
    /// No volatility gives its price.
    NoVolatility,
    /// The same option has a tighter quote.
    Duplicate,
    /// It offers an arbitrage against its neighbours.
    Stale,
    /// Its volatility is far off the smile that its neighbours draw.
    Outlier,
    /// It has only a last or a closing price, and did not trade that day.
    Untraded,
    /// It is a future, or an option with adjusted terms.
    NotStandard,
}

impl DropReason {
    fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::Expired => ("expired", "expired, or expiring today"),
            Self::OtherExpiry => ("other_expiry", "of other expiries or roots"),
            Self::NoForward => ("no_forward", "of an expiry with no forward"),
            Self::Invalid => ("invalid", "with a missing or invalid value"),
            Self::ZeroBid => ("zero_bid", "with no bid"),
            Self::Crossed => ("crossed", "with the bid above the ask"),
            Self::InTheMoney => ("in_the_money", "in the money"),
            Self::OutOfRange => ("out_of_range", "outside the strike range"),
            Self::NoVolatility => ("no_volatility", "at a price that no volatility gives"),
            Self::Duplicate => ("duplicate", "repeated, with a spread no tighter"),
            Self::Stale => ("stale", "stale: an arbitrage against neighbouring strikes"),
            Self::Outlier => ("outlier", "far off the smile of neighbouring strikes"),
            Self::Untraded => ("untraded", "with no bid, and no trade that day"),
            Self::NotStandard => ("not_standard", "futures, or options with adjusted terms"),
        }
    }

    /// The key in JSON, such as `zero_bid`.
    pub fn name(self) -> &'static str {
        self.texts().0
    }

    /// Words to follow a count of quotes, such as `with no bid`.
    pub fn description(self) -> &'static str {
        self.texts().1
    }
}

/// How many quotes were left out, and why.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Dropped(BTreeMap<DropReason, usize>);

impl Dropped {
    /// Counts more quotes.
    pub fn add(&mut self, reason: DropReason, count: usize) {
        if count > 0 {
            let total = self.0.entry(reason).or_default();
            *total = total.saturating_add(count);
        }
    }

    /// The count for one reason.
    pub fn count(&self, reason: DropReason) -> usize {
        self.0.get(&reason).copied().unwrap_or(0)
    }

    /// The count for all reasons.
    pub fn total(&self) -> usize {
        self.0
            .values()
            .fold(0, |total, count| total.saturating_add(*count))
    }

    /// Each reason that occurred, with its count.
    pub fn iter(&self) -> impl Iterator<Item = (DropReason, usize)> + '_ {
        self.0.iter().map(|(reason, count)| (*reason, *count))
    }
}
