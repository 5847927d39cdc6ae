//! One option, as a file lists it.

use spitzer_calibration::Quote;
use spitzer_products::Side;

use crate::Date;
use crate::request::notation::Moment;

/// When an option expires.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Term {
    Date(Date),
    Years(f64),
}

impl Term {
    pub(super) fn date(self) -> Option<Date> {
        match self {
            Self::Date(date) => Some(date),
            Self::Years(_) => None,
        }
    }

    /// The same for equal terms, and in their order if they are positive.
    pub(super) fn key(self) -> (bool, Option<Date>, u64) {
        match self {
            Self::Date(date) => (false, Some(date), 0),
            Self::Years(years) => (true, None, years.to_bits()),
        }
    }
}

/// What an option costs. A single price is both the bid and the ask.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Premium {
    Prices { side: Side, bid: f64, ask: f64 },
    Vol(f64),
}

impl Premium {
    pub(super) fn side(self) -> Option<Side> {
        match self {
            Self::Prices { side, .. } => Some(side),
            Self::Vol(_) => None,
        }
    }

    /// The middle price, if there is a market on both sides.
    pub(super) fn mid(self) -> Option<f64> {
        match self {
            Self::Prices { bid, ask, .. } if 0.0 < bid && bid <= ask => Some(0.5 * (bid + ask)),
            Self::Prices { .. } | Self::Vol(_) => None,
        }
    }
}

/// A quote, in the file's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Listed {
    pub(super) strike: f64,
    pub(super) premium: Premium,
}

impl Listed {
    /// The quote, where the file's unit of price is worth `unit` in that of the strikes.
    pub(super) fn quote(&self, unit: f64) -> Quote {
        match self.premium {
            Premium::Prices { side, bid, ask } => {
                Quote::bid_ask(side, self.strike, unit * bid, unit * ask)
            }
            Premium::Vol(vol) => Quote::vol(self.strike, vol),
        }
    }

    /// The same for two quotes of one option, given their expiry and root.
    pub(super) fn key(&self) -> (u64, bool) {
        (
            self.strike.to_bits(),
            self.premium.side() == Some(Side::Put),
        )
    }
}

/// Where a root comes from, which decides whether two roots may be two underlyings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RootOrigin {
    Column,
    Symbol,
    Title,
}

/// An option with all that its row says of it and of the market.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) listed: Listed,
    pub(super) term: Term,
    /// The expiry, with any time of day.
    pub(super) ends: Option<Moment>,
    /// The years to run, if they are stated.
    pub(super) maturity: Option<f64>,
    /// Empty if it is not stated, as the root is.
    pub(super) underlying: &'a str,
    pub(super) root: &'a str,
    pub(super) root_origin: RootOrigin,
    pub(super) taken: Option<Moment>,
    pub(super) last_trade: Option<Date>,
    pub(super) spot: Option<f64>,
    pub(super) rate: Option<f64>,
    pub(super) dividend: Option<f64>,
    pub(super) forward: Option<f64>,
    pub(super) spot_is_above: Option<bool>,
    pub(super) is_american: bool,
    /// Whether the expiry's day is not in the file, and is taken to be the standard one.
    pub(super) is_undated: bool,
    pub(super) may_be_in_coins: bool,
}

/// The middle value, or the upper of the two.
pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
