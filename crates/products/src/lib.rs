//! Contracts, the market, pricing methods and Greeks.

mod auto;
mod contract;
mod error;
mod greeks;
mod market;
mod method;
mod pricing;
mod request;
mod simulation;
mod terms;
mod uniform;
mod valuation;

pub use contract::{Barrier, Contract, European, Lookback, Overshoot, Perpetual, PerpetualTouch, Quantile, Touch};
pub use error::PricingError;
pub use greeks::Greeks;
pub use market::Market;
pub use method::{Method, MethodKind};
pub use pricing::{price, price_ladder, price_ladder_with_greeks, price_with_greeks};
pub use terms::{Dates, Interval, Knock, Level, Levels, Pay, Schedule, Side};
pub use valuation::{Status, Valuation};
