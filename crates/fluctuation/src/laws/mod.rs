//! The laws that a [`Solver`](crate::Solver) computes, each with its public methods.

mod distribution;
mod extremes;
mod passage;
mod terminal;

pub use distribution::{Atom, Distribution, Point};
pub use extremes::Extreme;
pub use passage::{Passage, Reward};
