//! Distribution functions and densities, with atoms kept apart so that nothing ripples.

mod atoms;
mod first_passage;
mod kink;
mod levels;
mod types;

pub use types::{Atom, Distribution, Point};
