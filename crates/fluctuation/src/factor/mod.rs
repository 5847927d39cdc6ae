//! The Wiener–Hopf factors `1/Φ = U₊U₋` at the nodes of the contours.
//! docs/theory/factorisation.md derives them.
//!
//! Each direction has a *side*: the nodes on which `e^{-iξx}` decays for an `x` in that direction.
//! The side `Up` is the lower one. On a side, a Cauchy integral of `ln Φ` gives the factor of the
//! *opposite* direction, which is analytic there; the side's *own* factor is `1/Φ` over that.

mod delay;
mod discretisation;
mod factors;
#[cfg(test)]
pub(crate) mod fixture;
mod fourier_kernel;
mod laurent_tail;
mod nodes;
mod setting;
mod symbol;
mod tangent;
mod truncation;

pub(crate) use discretisation::Discretisation;
pub(crate) use factors::Factors;
pub(crate) use fourier_kernel::FourierKernel;
pub(crate) use laurent_tail::TailRule;
pub(crate) use setting::Needs;
pub(crate) use tangent::{Linearisation, SampledPerturbation, Tangent};
