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

use crate::Schedule;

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

contracts!(
    European,
    Quantile,
    Perpetual,
    Touch,
    PerpetualTouch,
    Overshoot,
    Lookback,
    Barrier
);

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

    pub(crate) fn schedule(&self) -> Option<Schedule> {
        match self {
            Self::Quantile(Quantile { schedule, .. })
            | Self::Touch(Touch { schedule, .. })
            | Self::Lookback(Lookback { schedule, .. })
            | Self::Barrier(Barrier { schedule, .. }) => Some(*schedule),
            _ => None,
        }
    }

    /// The years to expiry, if it has one.
    pub(crate) fn maturity(&self) -> Option<f64> {
        match self {
            Self::European(option) => Some(option.maturity),
            _ => self.schedule().map(|schedule| schedule.maturity),
        }
    }

    /// The years between its dates, if it has dates.
    pub(crate) fn interval(&self) -> Option<f64> {
        match self {
            Self::Perpetual(Perpetual { interval, .. })
            | Self::PerpetualTouch(PerpetualTouch { interval, .. })
            | Self::Overshoot(Overshoot { interval, .. }) => interval.years(),
            _ => self
                .schedule()
                .and_then(|schedule| Some(schedule.maturity / f64::from(schedule.count()?))),
        }
    }

    /// The same contract, with the same count of dates, over another life.
    pub(crate) fn with_maturity(&self, years: f64) -> Self {
        let mut contract = self.clone();
        match &mut contract {
            Self::European(option) => option.maturity = years,
            Self::Quantile(Quantile { schedule, .. })
            | Self::Touch(Touch { schedule, .. })
            | Self::Lookback(Lookback { schedule, .. })
            | Self::Barrier(Barrier { schedule, .. }) => schedule.maturity = years,
            Self::Perpetual(_) | Self::PerpetualTouch(_) | Self::Overshoot(_) => {}
        }
        contract
    }

    /// What a tolerance is relative to: the larger of spot and strike, or a touch's cash.
    pub fn scale(&self, spot: f64) -> f64 {
        match self {
            Self::European(European { strike, .. })
            | Self::Quantile(Quantile { strike, .. })
            | Self::Perpetual(Perpetual { strike, .. })
            | Self::Barrier(Barrier { strike, .. })
            | Self::Lookback(Lookback {
                strike: Some(strike),
                ..
            }) => spot.max(*strike),
            Self::Touch(Touch { cash, .. }) | Self::PerpetualTouch(PerpetualTouch { cash, .. }) => {
                *cash
            }
            Self::Lookback(_) | Self::Overshoot(_) => spot,
        }
    }
}
