//! Lévy models behind one trait, [`Levy`].
//!
//! A model is the law of a process `X` without its drift, given by the exponent `ψ₀` in
//! `E e^{iξX_t} = e^{tψ₀(ξ)}`. A [`Model`] holds any of them, and reads and prints the models' text.
//!
//! ```
//! use spitzer_models::{Gaussian, Model};
//!
//! let model: Model = "black_scholes(sigma=20%)".parse()?;
//! assert_eq!(model, Gaussian::new(0.2)?.into());
//! assert_eq!(model.to_string(), "gaussian(sigma=0.2)");
//! assert!((model.martingale_drift(0.05) - 0.03).abs() < 1e-15);
//! # Ok::<(), spitzer_models::ModelError>(())
//! ```

mod cgmy;
mod error;
mod gaussian;
mod kou;
mod levy;
mod merton;
mod model;
mod nig;
mod sampling;
mod text;
mod variance_gamma;

pub use cgmy::Cgmy;
pub use error::ModelError;
pub use gaussian::Gaussian;
pub use kou::Kou;
pub use levy::Levy;
pub use merton::Merton;
pub use model::Model;
pub use nig::Nig;
pub use num_complex::Complex64;
pub use sampling::{Random, Sampler};
pub use text::{display_number, parse_number};
pub use variance_gamma::VarianceGamma;
