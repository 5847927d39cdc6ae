//! Method `auto` against identities, limits, independent methods and stored numbers.

mod edges;
mod engines;
mod greeks;
mod identities;
mod own_model;
mod regressions;
mod stored;
mod support;
mod sweep;
mod trade_greeks;
mod trades;
