//! The steps of an induction: expectations over time, and new functions on a date.

mod core;
mod corridor;
mod crossings;
mod formula;
mod importance;
mod join;
mod judge;
mod spread;
mod stopping;

pub use core::Induction;
pub use formula::Formula;
pub use judge::Interest;
pub use stopping::{Floor, RandomSteps, Stopping};
