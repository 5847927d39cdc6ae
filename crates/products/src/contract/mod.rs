//! Contracts: immutable data, checked when built. Pricers live apart from them.

/// Writes a getter for each field: a copy, or a reference where the name follows `&`.
macro_rules! getters {
    () => {};
    ($(#[$doc:meta])* &$name:ident: $kind:ty; $($rest:tt)*) => {
        $(#[$doc])*
        pub fn $name(&self) -> &$kind {
            &self.$name
        }
        getters!($($rest)*);
    };
    ($(#[$doc:meta])* $name:ident: $kind:ty; $($rest:tt)*) => {
        $(#[$doc])*
        pub fn $name(&self) -> $kind {
            self.$name
        }
        getters!($($rest)*);
    };
}

mod american;
mod asian;
mod autocall;
mod barrier;
mod bermudan;
mod digital;
mod european;
mod lookback;
mod perpetual;
mod quantile;
mod touch;

use std::fmt;

pub use american::American;
pub use asian::Asian;
pub use autocall::Autocall;
pub use barrier::Barrier;
pub use bermudan::Bermudan;
pub use digital::Digital;
pub use european::European;
pub use lookback::Lookback;
pub use perpetual::{Overshoot, Perpetual, PerpetualTouch};
pub use quantile::Quantile;
pub use touch::Touch;

use crate::Monitoring;

macro_rules! contracts {
    ($($kind:ident = $product:literal,)*) => {
        /// Any contract. Each kind converts to it with `into`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
        pub enum Contract {
            $(#[doc = concat!("See [`", stringify!($kind), "`].")] $kind($kind)),*
        }

        $(impl From<$kind> for Contract {
            fn from(contract: $kind) -> Self {
                Self::$kind(contract)
            }
        })*

        impl Contract {
            /// The product's name, as the command spells it.
            pub fn product(&self) -> &'static str {
                match self {
                    $(Self::$kind(_) => $product),*
                }
            }
        }

        impl fmt::Display for Contract {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$kind(contract) => contract.fmt(f)),*
                }
            }
        }
    };
}

contracts!(
    European = "european",
    Quantile = "quantile",
    Perpetual = "perpetual",
    Touch = "touch",
    PerpetualTouch = "touch",
    Overshoot = "overshoot",
    Lookback = "lookback",
    Barrier = "barrier",
    Bermudan = "bermudan",
    American = "american",
    Asian = "asian",
    Digital = "digital",
    Autocall = "autocall",
);

impl Contract {
    /// Its life and dates, if it has a maturity and is written on dates or windows.
    pub fn monitoring(&self) -> Option<&Monitoring> {
        match self {
            Self::Quantile(Quantile { monitoring, .. })
            | Self::Touch(Touch { monitoring, .. })
            | Self::Lookback(Lookback { monitoring, .. })
            | Self::Barrier(Barrier { monitoring, .. })
            | Self::Bermudan(Bermudan { monitoring, .. })
            | Self::Asian(Asian { monitoring, .. }) => Some(monitoring),
            Self::Autocall(note) => Some(note.monitoring()),
            Self::European(_)
            | Self::American(_)
            | Self::Digital(_)
            | Self::Perpetual(_)
            | Self::PerpetualTouch(_)
            | Self::Overshoot(_) => None,
        }
    }

    /// The years to expiry, if it has one.
    pub fn maturity(&self) -> Option<f64> {
        match self {
            Self::European(European { maturity, .. })
            | Self::American(American { maturity, .. })
            | Self::Digital(Digital { maturity, .. }) => Some(*maturity),
            Self::Quantile(_)
            | Self::Touch(_)
            | Self::Lookback(_)
            | Self::Barrier(_)
            | Self::Bermudan(_)
            | Self::Asian(_)
            | Self::Autocall(_) => self.monitoring().map(Monitoring::maturity),
            Self::Perpetual(_) | Self::PerpetualTouch(_) | Self::Overshoot(_) => None,
        }
    }

    /// What a tolerance is relative to: the larger of spot and strike, or the cash of a touch, a
    /// digital or an autocall.
    pub fn scale(&self, spot: f64) -> f64 {
        match self {
            Self::European(European { strike, .. })
            | Self::Quantile(Quantile { strike, .. })
            | Self::Perpetual(Perpetual { strike, .. })
            | Self::Barrier(Barrier { strike, .. })
            | Self::Bermudan(Bermudan { strike, .. })
            | Self::American(American { strike, .. }) => spot.max(*strike),
            Self::Lookback(Lookback { strike, .. }) | Self::Asian(Asian { strike, .. }) => {
                spot.max(strike.unwrap_or(0.0))
            }
            Self::Touch(Touch { cash, .. })
            | Self::PerpetualTouch(PerpetualTouch { cash, .. })
            | Self::Digital(Digital { cash, .. }) => *cash,
            Self::Autocall(note) => note.cash(),
            Self::Overshoot(_) => spot,
        }
    }
}
