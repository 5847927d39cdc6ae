//! Contracts, the market, pricing methods and Greeks.
//!
//! [`price`] takes one model and a flat [`Market`]. A [`Pricer`] also takes curves, cash dividends
//! and a model that changes with time. All times are years from today. With the feature `serde`,
//! contracts and markets can be stored, and are checked as they are read; results can be written.
//!
//! ```
//! use spitzer_products::{Contract, Dates, Market, Method, Quantile, Schedule, Side, price_ladder};
//!
//! // Three strikes on the median of a year's daily prices, from one factorisation.
//! let market = Market::new(100.0, 0.05, 0.02)?;
//! let schedule = Schedule::new(1.0, Dates::Count(252))?;
//! let mut rows = Vec::new();
//! for strike in [90.0, 100.0, 110.0] {
//!     rows.push((Contract::from(Quantile::new(Side::Call, strike, schedule, 0.5)?), market));
//! }
//! let model = "nig(alpha=15, beta=-5, delta=0.5)".parse()?;
//! let results = price_ladder(&rows, &model, &Method::default());
//! let prices = results.into_iter().collect::<Result<Vec<_>, _>>()?;
//! assert!(prices[0].price() > prices[1].price() && prices[1].error() < 1e-8);
//! # Ok::<(), spitzer_products::PricingError>(())
//! ```

mod contract;
mod engines;
mod error;
mod greeks;
mod list;
mod market;
mod method;
mod pricer;
#[cfg(feature = "serde")]
mod serial;
mod terms;
mod valuation;

pub use contract::{
    American, Asian, Autocall, Barrier, Bermudan, Contract, Digital, European, Lookback, Overshoot,
    Perpetual, PerpetualTouch, Quantile, Touch,
};
pub use error::PricingError;
pub use greeks::{Greek, GreekSet, Greeks};
pub use list::MAX_LIST;
pub use market::{Curves, Market, PiecewiseModel, ZeroCurve};
pub use method::{EngineKind, Method, MethodKind, Stop};
pub use pricer::{Pricer, price, price_ladder, price_ladder_with_greeks, price_with_greeks};
pub use spitzer_fluctuation::Shortfall;
pub use terms::{
    Average, Dates, Interval, Knock, Level, Levels, Monitoring, Observation, Pay, Schedule, Side,
    SteppedLevel, SteppedLevels,
};
pub use valuation::{AutocallStatistics, Exercise, Status, Valuation};
