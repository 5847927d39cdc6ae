//! Black–Scholes closed forms and American options, with Greeks and error bounds.
//!
//! Every result carries a bound on its error. A formula that loses its digits says so by a large
//! bound, and the caller decides whether that will do.
//!
//! ```
//! use spitzer_black_scholes::{BlackScholes, Corridor, Knock, Side};
//!
//! // Spot 100, rate 5%, dividend yield 2%, volatility 20%.
//! let market = BlackScholes::new(100.0, 0.05, 0.02, 0.2)?;
//! let corridor = Corridor::new(Some(80.0), None)?;
//! let barrier = market.barrier(Side::Call, 110.0, 1.0, corridor, Knock::Out, 0.0)?.price();
//! let european = market.european(Side::Call, 110.0, 1.0)?.price();
//! assert!(barrier.value() < european.value() && barrier.error() < 1e-12);
//!
//! // One exercise boundary serves every spot and strike.
//! let put = market.american(Side::Put, 1.0, 1e-8)?;
//! assert!(put.value(100.0, 110.0)?.price().error() < 1e-6);
//! # Ok::<(), spitzer_black_scholes::FormulaError>(())
//! ```

mod american;
mod arithmetic;
mod error;
mod formulas;
mod market;
mod terms;
mod value;

pub use american::American;
pub use arithmetic::Estimate;
pub use error::FormulaError;
pub use market::BlackScholes;
pub use terms::{Averaging, Corridor, Knock, Side, TouchKind};
pub use value::{ExerciseRange, Value};
