//! American options, from an integral equation for the exercise boundary.
//!
//! [`option`] reduces every option to the [`put`] with a strike of 1. [`solution`] finds that put's
//! [`region`] of exercise on finer and finer grids, each boundary by its own [`equation`].
//! [`premium`] then integrates over the region, for any spot.

mod equation;
mod flows;
mod gauss;
mod grid;
mod guess;
mod linear;
mod option;
mod premium;
mod put;
mod region;
mod solution;

pub use option::American;
