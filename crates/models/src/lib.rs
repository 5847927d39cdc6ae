//! Lévy models behind one trait, [`Levy`].
//!
//! A model is the law of a process `X` without its drift, given by the exponent `ψ₀` in
//! `E e^{iξX_t} = e^{tψ₀(ξ)}`. A [`Model`] holds any of them, and reads and prints the models' text.
//! A [`Family`] is a model whose parameters are yet to be chosen.
//!
//! ```
//! use spitzer_models::{Gaussian, Model};
//!
//! let model: Model = "black_scholes(sigma=20%)".parse()?;
//! assert_eq!(model, Gaussian::new(0.2)?.into());
//! assert_eq!(model.to_string(), "gaussian(sigma=0.2)");
//! assert!((model.martingale_drift(0.05) - 0.03).abs() < 1e-15);
//!
//! let sum = model + "meixner(a=0.3, b=-1, d=0.5)".parse::<Model>()?;
//! assert_eq!(sum.to_string(), "gaussian(sigma=0.2) + meixner(a=0.3, b=-1, d=0.5)");
//! # Ok::<(), spitzer_models::ModelError>(())
//! ```

mod builtin;
mod definition;
mod draw;
mod error;
mod family;
mod levy;
mod model;
mod number;
mod sampling;
mod search;
mod sum;
mod text;

pub use builtin::{
    BilateralGamma, Cgmy, Gaussian, Kou, Meixner, Merton, Nig, TemperedStable, VarianceGamma,
};
pub use error::ModelError;
pub use family::{Family, SearchBox};
pub use levy::Levy;
pub use model::Model;
pub use num_complex::Complex64;
pub use number::{display_number, parse_number};
pub use sampling::{Random, Sampler};
pub use search::Axis;
