//! Convolution of a piecewise polynomial with a law that is a sum of exponentials on each side.
//!
//! With rates `λⱼ` on a [`contour`], a law `Z` is held as weights `cⱼ⁺` and `cⱼ⁻` such that
//!
//! ```text
//! E V(x + Z) = V(x) + Re Σⱼ cⱼ⁺ (Aⱼ⁺(x) - V(x)) + Re Σⱼ cⱼ⁻ (Aⱼ⁻(x) - V(x)),
//! Aⱼ±(x) = λⱼ ∫₀^∞ e^{-λⱼz} V(x ± z) dz.
//! ```
//!
//! Taking `V(x)` out makes the sums converge even if `Z` has an atom or an infinite density at 0.
//! docs/theory/stepping.md derives this.

mod contour;
mod convolve;
mod factors;
mod kernel;
mod moments;
mod panel_matrix;
mod planner;
mod transition;

pub(crate) use convolve::{Convolver, Judge};
pub(crate) use kernel::Kernel;
pub(crate) use planner::Planner;

/// The side of the jumps up, in every pair of sides.
pub(crate) const UP: usize = 0;
/// The side of the jumps down.
pub(crate) const DOWN: usize = 1;
/// The sign of each side's moves.
pub(crate) const SIGNS: [f64; 2] = [1.0, -1.0];
