//! Method `auto` against identities, limits, independent methods and stored numbers.

mod edges;
mod greeks;
mod identities;
mod own_model;
mod stored;
mod support;
mod sweep;
