//! Prices path-dependent options under Lévy models, to the accuracy that you ask for.

pub use spitzer_models::{Cgmy, Complex64, Gaussian, Kou, Levy, Merton, Model, ModelError, Nig, VarianceGamma};
pub use spitzer_products::{
    Barrier, Contract, Dates, European, Greeks, Interval, Knock, Level, Levels, Lookback, Market, Method, MethodKind,
    Overshoot, Pay, Perpetual, PerpetualTouch, PricingError, Quantile, Schedule, Side, Status, Touch, Valuation, price,
    price_ladder, price_ladder_with_greeks, price_with_greeks,
};
