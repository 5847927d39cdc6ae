//! Contracts: immutable data, checked when built. Pricers live apart from them.

mod barrier;
mod european;
mod lookback;
mod perpetual;
mod quantile;
mod touch;

pub use barrier::Barrier;
pub use european::European;
pub use lookback::Lookback;
pub use perpetual::{Overshoot, Perpetual, PerpetualTouch};
pub use quantile::Quantile;
pub use touch::Touch;

macro_rules! contracts {
    ($($kind:ident),*) => {
        /// Any contract. Each kind converts to it with `into`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Contract {
            $(#[doc = concat!("See [`", stringify!($kind), "`].")] $kind($kind)),*
        }

        $(impl From<$kind> for Contract {
            fn from(contract: $kind) -> Self {
                Self::$kind(contract)
            }
        })*
    };
}

contracts!(European, Quantile, Perpetual, Touch, PerpetualTouch, Overshoot, Lookback, Barrier);

impl Contract {
    /// The product's name, as the command spells it.
    pub fn product(&self) -> &'static str {
        match self {
            Self::European(_) => "european",
            Self::Quantile(_) => "quantile",
            Self::Perpetual(_) => "perpetual",
            Self::Touch(_) | Self::PerpetualTouch(_) => "touch",
            Self::Overshoot(_) => "overshoot",
            Self::Lookback(_) => "lookback",
            Self::Barrier(_) => "barrier",
        }
    }

    /// What a tolerance is relative to: the larger of spot and strike, or a touch's cash.
    pub fn scale(&self, spot: f64) -> f64 {
        match self {
            Self::European(European { strike, .. })
            | Self::Quantile(Quantile { strike, .. })
            | Self::Perpetual(Perpetual { strike, .. })
            | Self::Barrier(Barrier { strike, .. })
            | Self::Lookback(Lookback { strike: Some(strike), .. }) => spot.max(*strike),
            Self::Touch(Touch { cash, .. }) | Self::PerpetualTouch(PerpetualTouch { cash, .. }) => *cash,
            Self::Lookback(_) | Self::Overshoot(_) => spot,
        }
    }
}
