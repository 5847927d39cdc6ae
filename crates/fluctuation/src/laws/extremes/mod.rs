//! The laws of the maximum, the minimum and the quantiles.
//!
//! By Spitzer's identity the maximum's characteristic function has the transform `U₊(ξ)U₋(0)` in
//! time, and the minimum's has `U₋(ξ)U₊(0)`. By the Dassios–Port–Wendel identity a quantile is the
//! sum of an independent maximum and minimum, over two *legs* that together last the whole time.
//!
//! Cost: the factors at each leg's time nodes, then one dot product for each level.
//!
//! Sources: Spitzer (1956); Wendel (1960), Port (1963) and Dassios (1995).

mod extreme;
mod integrals;
mod leg;
mod run;
mod solve;

pub use extreme::Extreme;
