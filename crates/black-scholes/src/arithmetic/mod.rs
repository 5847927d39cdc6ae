//! Numbers that carry their own error and derivatives, so that each formula is written once.

mod estimate;
mod jet;
mod real;

pub use estimate::Estimate;
pub(crate) use jet::Jet;
pub(crate) use real::{Field, Real, scaled_cdf, scaled_mass};
