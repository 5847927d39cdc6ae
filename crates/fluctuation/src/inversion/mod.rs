//! The inverse Laplace or z-transform in time: `f(T) = Σ weight·F(s)` over the time nodes `s`.
//! docs/theory/time-inversion.md derives it.

mod columns;
mod node;
mod rule;
mod schedule;
mod sum;

pub(crate) use columns::{integrate, invert_columns};
pub(crate) use node::TimeNode;
pub(crate) use rule::TimeRule;
pub(crate) use schedule::{Load, sum_over_blocks};
pub(crate) use sum::Sum;
