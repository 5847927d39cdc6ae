//! How finely to integrate: runs of rising resolution, and the error that is stated for the last.
//!
//! A *run* answers some queries once, at one resolution. docs/theory/errors.md has the reasoning.

mod controller;
mod error_model;
mod refine;
mod resolution;

pub(crate) use error_model::RunResult;
pub(crate) use refine::{RunOutcome, first_resolution, refine, with_most_damping};
pub(crate) use resolution::Resolution;
