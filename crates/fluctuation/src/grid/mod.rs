//! The identities on the uniform sinc grid of Phelan, Marazzina and Germano (2020).
//!
//! Cost: one Hilbert transform, or four FFTs, for each factorisation.
//!
//! This is the reference scheme: it converges only algebraically, and the caller picks the grid.
//! Every transform is taken on a [`Line`], where a law `p(x)` is held as that of `e^{ax} p(x)`; `a`
//! is the damping.
//!
//! ```
//! use spitzer_fluctuation::grid::{Law, Line, Walk};
//! use spitzer_models::Gaussian;
//! use spitzer_transforms::{AbateWhitt, SincGrid};
//!
//! // A symmetric walk stays at or below its start for two steps with probability 3/8.
//! let walk = Walk::new(Gaussian::new(0.2)?.into(), 0.0, Some(0.5))?;
//! let line = Line::new(&walk, &SincGrid::new(512, 2.0)?, 0.0)?;
//! let maximum = Law::maximum(&line, 1.0, AbateWhitt::default())?;
//! assert!((maximum.atom() - 0.375).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod factors;
mod law;
mod passage;
mod walk;

pub use factors::{Factors, Line};
pub use law::Law;
pub use passage::Passage;
pub use walk::Walk;
