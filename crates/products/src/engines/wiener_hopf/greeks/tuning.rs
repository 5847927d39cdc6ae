//! The tolerances that the Greeks share. Each is tuned on the validation crate's Greek tests, so
//! that a Greek is good to 1e-6 of itself and all of them cost under ten prices.

/// The least accuracy of the price and the boundary, which go into the Greeks.
pub const PRICE_TOLERANCE: f64 = 1e-9;
/// How closely a first derivative is computed, for a unit change in its field: relative to the
/// contract's scale, or to each of its terms.
pub const SLOPE_TOLERANCE: f64 = 4e-9;
/// How closely gamma is computed, relative to the contract's scale.
pub const GAMMA_TOLERANCE: f64 = 3e-8;
/// The same, relative to each of its terms.
pub const GAMMA_RELATIVE_TOLERANCE: f64 = 3e-7;
/// An error that does not matter in a Greek other than delta and gamma, times its field's unit, as a
/// share of the scale.
pub const NEGLIGIBLE: f64 = 1e-7;
/// A price is cheap enough to be repeated if it costs less work than this, about 50 ms.
pub const CHEAP: f64 = 1.5e8;
