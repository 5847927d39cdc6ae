//! Prices path-dependent options under Lévy models, to the accuracy that you ask for.
//!
//! ```
//! use spitzer::{Interval, Market, Method, Model, Perpetual, Side, Status};
//!
//! let model: Model = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)".parse()?;
//! let market = Market::new(100.0, 0.05, 0.02)?;
//! let put = Perpetual::new(Side::Put, 100.0, Interval::Years(0.004))?;
//!
//! let valuation = spitzer::price(&put.into(), &model, &market, &Method::default())?;
//! assert_eq!(valuation.status(), Status::Ok);
//! assert!((valuation.price() - 16.222_469_541_890).abs() <= valuation.error());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`price_ladder`] prices many strikes or spots on one factorisation. A [`Pricer`] takes [`Curves`],
//! cash dividends and a [model that changes with time](PiecewiseModel), and a [`Monitoring`] gives a
//! contract any dates. Implement [`Levy`] to add a model, and use a [`Solver`] for the laws of the
//! maximum, minimum and first passage under any drift. The crate's `examples/` show whole programs.
//!
//! | feature | adds |
//! |---|---|
//! | `book` | the module `book`: named fields and calendars, books of many rows, option chains, distributions and the market file |
//! | `serde` | storing contracts and markets, which are checked as they are read, and writing results |

/// Books, option chains, distributions and the market file, read from what people write.
#[cfg(feature = "book")]
pub use spitzer_book as book;
pub use spitzer_calibration::{
    Arbitrage, CalibrationError, DropReason, Dropped, EuropeanEquivalents, Expiry, Fit, Forward,
    ForwardOrigin, Quote, QuotedExercise, Selection, Smile, SmileMisses, SmilePoint, SurfaceFit,
    arbitrage, black_price, fit, fit_family, fit_surface, fit_surface_until, fit_until, forwards,
    implied_curves, implied_market, implied_vol, model_vols,
};
pub use spitzer_fluctuation::{
    Atom, Clock, Direction, Distribution, Estimate, Extreme, FluctuationError, Functional, Passage,
    Point, Process, Query, Reward, Solver, Tolerance, Variation, Work,
};
pub use spitzer_models::{
    BilateralGamma, Cgmy, Complex64, Family, Gaussian, Kou, Levy, Meixner, Merton, Model,
    ModelError, Nig, Random, Sampler, TemperedStable, VarianceGamma,
};
pub use spitzer_products::{
    American, Asian, Autocall, AutocallStatistics, Average, Barrier, Bermudan, Contract, Curves,
    Dates, Digital, EngineKind, European, Exercise, Greek, GreekSet, Greeks, Interval, Knock,
    Level, Levels, Lookback, MAX_LIST, Market, Method, MethodKind, Monitoring, Observation,
    Overshoot, Pay, Perpetual, PerpetualTouch, PiecewiseModel, Pricer, PricingError, Quantile,
    Schedule, Shortfall, Side, Status, SteppedLevel, SteppedLevels, Stop, Touch, Valuation,
    ZeroCurve, price, price_ladder, price_ladder_with_greeks, price_with_greeks,
};
