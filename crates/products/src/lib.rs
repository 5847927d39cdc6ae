//! Contracts, the market, pricing methods and Greeks.
//!
//! ```
//! use spitzer_products::{Contract, Dates, Market, Method, Quantile, Schedule, Side, price_ladder};
//!
//! // Three strikes on the median of a year's daily prices, from one factorisation.
//! let (market, schedule) = (Market::new(100.0, 0.05, 0.02)?, Schedule::new(1.0, Dates::Count(252))?);
//! let mut rows = Vec::new();
//! for strike in [90.0, 100.0, 110.0] {
//!     rows.push((Contract::from(Quantile::new(Side::Call, strike, schedule, 0.5)?), market));
//! }
//! let model = "nig(alpha=15, beta=-5, delta=0.5)".parse()?;
//! let prices = price_ladder(&rows, &model, &Method::default()).into_iter().collect::<Result<Vec<_>, _>>()?;
//! assert!(prices[0].price() > prices[1].price() && prices[1].error() < 1e-8);
//! # Ok::<(), spitzer_products::PricingError>(())
//! ```

mod auto;
mod contract;
mod error;
mod greeks;
mod market;
mod method;
mod pricing;
mod request;
mod simulation;
mod stop;
mod terms;
mod uniform;
mod valuation;

pub use contract::{
    Barrier, Contract, European, Lookback, Overshoot, Perpetual, PerpetualTouch, Quantile, Touch,
};
pub use error::PricingError;
pub use greeks::Greeks;
pub use market::Market;
pub use method::{Method, MethodKind};
pub use pricing::{price, price_ladder, price_ladder_with_greeks, price_with_greeks};
pub use stop::Stop;
pub use terms::{Dates, Interval, Knock, Level, Levels, Pay, Schedule, Side};
pub use valuation::{Status, Valuation};
