//! From runs to results with an error: finer meshes, and extrapolation in the number of steps.

mod refine;
mod richardson;

pub use refine::{Refined, refine};
pub use richardson::richardson_weights;
