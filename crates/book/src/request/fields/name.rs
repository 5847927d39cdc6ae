//! The vocabulary: the fields' names, and which product takes which.

use std::fmt;

macro_rules! vocabulary {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident $name:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $kind {
            $(#[doc = concat!("`", $name, "`")] $variant),*
        }

        impl $kind {
            /// Every one of them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name, as flags, columns and keywords spell it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }

            /// The one with this name, in any letter case.
            pub fn from_name(name: &str) -> Option<Self> {
                let name = Some(name.trim()).filter(|name| name.starts_with(char::is_alphabetic))?;
                Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(name))
            }
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}

vocabulary! {
    /// A field of a request.
    Field {
        Product "product", Model "model", Spot "spot", Rate "rate", Dividend "dividend",
        Side "side", Strike "strike", Maturity "maturity", Expiry "expiry", Today "today",
        Dates "dates", Interval "interval", Alpha "alpha", Lower "lower", Upper "upper",
        Knock "knock", Pay "pay", Cash "cash", Rebate "rebate", Extremum "extremum",
        Method "method", Tolerance "tolerance", Grid "grid", Paths "paths", Seed "seed",
    }
}

vocabulary! {
    /// A value of the `product` field.
    Product {
        European "european", Quantile "quantile", Perpetual "perpetual", Touch "touch",
        Overshoot "overshoot", Lookback "lookback", Barrier "barrier",
    }
}

vocabulary! {
    /// What a [`Law`](crate::Law) is the distribution of.
    Statistic { Maximum "maximum", Minimum "minimum", Quantile "quantile", FirstPassage "first-passage" }
}

impl Field {
    /// What the field may hold, for messages.
    pub(crate) fn allowed(self) -> &'static str {
        match self {
            Self::Product => "european, quantile, perpetual, touch, overshoot, lookback or barrier",
            Self::Model => {
                "a model such as gaussian(sigma=0.2); the models are gaussian, merton, kou, vg, nig, cgmy"
            }
            Self::Spot | Self::Lower | Self::Upper | Self::Extremum => "a number above 0",
            Self::Rate | Self::Dividend => "a number such as 0.05, -0.01 or 5%",
            Self::Side => "call or put",
            Self::Strike => "a number above 0 (or floating, for a lookback)",
            Self::Maturity => {
                "a number of years such as 0.5 or 1/12 (for a date, give expiry and today instead)"
            }
            Self::Expiry | Self::Today => "a date such as 2027-03-19",
            Self::Dates => "a whole number from 1 to 1000000000, or continuous",
            Self::Interval => "a number of years such as 1/12, or continuous",
            Self::Alpha => "a number from 0 to 1",
            Self::Knock => "in or out",
            Self::Pay => "hit or expiry",
            Self::Cash | Self::Rebate => "a number, 0 or above",
            Self::Method => "auto, spitzer, green, monte-carlo or monte-carlo-dpw",
            Self::Tolerance => "a number from 1e-12 to 0.1",
            Self::Grid => "a power of two such as 4096",
            Self::Paths => "a whole number such as 1000000",
            Self::Seed => "a whole number, 0 or above",
        }
    }
}

impl Product {
    /// The contract's own fields, in words.
    pub(crate) fn terms(self) -> &'static str {
        match self {
            Self::European => "side, strike and maturity",
            Self::Quantile => "side, strike, maturity, dates and alpha",
            Self::Perpetual => "side, strike and interval",
            Self::Touch => {
                "lower, upper, maturity, dates (interval, if the maturity is perpetual), knock, pay and cash"
            }
            Self::Overshoot => "lower or upper, and interval",
            Self::Lookback => "side, strike, maturity, dates and extremum",
            Self::Barrier => "side, strike, maturity, dates, lower, upper, knock and rebate",
        }
    }
}
