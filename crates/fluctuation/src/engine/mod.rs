//! The Wiener–Hopf engine on bent contours. docs/methods.md derives it.
//!
//! The symbol `Φ` is `1 - q e^{Δψ}` with dates and `s - ψ` without, and `1/Φ = U_up · U_down`.
//! Each direction has a *sheet* of nodes on which `e^{-iξx}` decays for `x` in that direction: the lower
//! contour for up, the upper one for down. A Cauchy integral of `ln Φ` over a contour on the other
//! side gives, on a sheet, the factor of the opposite direction.

mod arithmetic;
mod block;
mod columns;
mod counts;
mod crossing;
mod frame;
mod gmres;
mod plan;
mod profile;
mod sheet;
mod tail;
mod tangent;
mod time;
mod travel;

pub(crate) use arithmetic::{Table, dot, reciprocal, size};
pub(crate) use block::Block;
pub(crate) use columns::{integrate, invert_columns};
pub(crate) use crossing::{Limits, Window};
pub(crate) use frame::{Frame, Needs};
pub(crate) use gmres::solve;
pub(crate) use plan::{Brief, Plan};
pub(crate) use profile::{Lane, Reach};
pub(crate) use tail::Lumps;
pub(crate) use tangent::{Linearised, Shift, Tangent};
pub(crate) use time::{Row, Sum, TimeRule};
pub(crate) use travel::Travel;
