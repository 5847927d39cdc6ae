//! What a contract is priced in: rates, dividends and the model, flat or changing with time.

mod curves;
mod flat;
mod piecewise_model;
mod zero_curve;

pub use curves::Curves;
pub use flat::Market;
pub use piecewise_model::PiecewiseModel;
pub(crate) use piecewise_model::with_parameter_moved;
pub use zero_curve::ZeroCurve;
