//! Transforms for Wiener–Hopf problems. The Fourier transform is `f̂(ξ) = ∫ e^{iξx} f(x) dx`
//! throughout.
//!
//! ```
//! use spitzer_transforms::{AbateWhitt, Complex64, SincGrid};
//!
//! // The part of the standard normal density below 1 has the mass N(1).
//! let grid = SincGrid::new(256, 12.0)?;
//! let (below, _above) = grid.sample(|xi| Complex64::from(-0.5 * xi * xi).exp()).split(1.0);
//! assert!((below.at_zero().re - 0.841_344_746_068_543).abs() < 1e-14);
//!
//! // 1/(s + 1) is the Laplace transform of exp(-t).
//! let value = AbateWhitt::default().laplace(2.0)?.invert(|s| 1.0 / (s + 1.0));
//! assert!((value - f64::exp(-2.0)).abs() < 1e-9);
//! # Ok::<(), spitzer_transforms::TransformError>(())
//! ```

mod abate_whitt;
mod bromwich;
mod cauchy;
mod contour;
mod error;
mod sinc_grid;
mod spectrum;

pub use abate_whitt::{AbateWhitt, InversionRule};
pub use bromwich::{Bromwich, BromwichNode};
pub use cauchy::cauchy_integrals;
pub use contour::Hyperbola;
pub use error::TransformError;
pub use num_complex::Complex64;
pub use sinc_grid::{SincGrid, exponential_filter};
pub use spectrum::{Half, Spectrum};
