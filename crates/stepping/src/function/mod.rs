//! Bounded functions of one variable, as piecewise polynomials that carry their own error.

pub(crate) mod legendre;
pub(crate) mod panel;
mod piecewise;
mod reading;

pub use piecewise::Function;
pub(crate) use piecewise::Moment;
pub use reading::Reading;
pub(crate) use reading::Tally;
