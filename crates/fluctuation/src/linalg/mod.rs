//! Complex arithmetic, matrices with a row for each time node, and GMRES.

mod complex;
mod gmres;
mod matrix;

pub(crate) use complex::{dot, l1_norm, reciprocal, times_i, times_minus_i};
pub(crate) use gmres::gmres;
pub(crate) use matrix::Matrix;
