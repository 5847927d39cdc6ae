//! Vector kernels for complex arithmetic.
//!
//! Each call picks AVX-512, AVX2 or NEON at run time, and falls back to scalar code.
//!
//! ```
//! use num_complex::Complex64;
//!
//! let mut values = [Complex64::new(0.5, 2.0); 8];
//! spitzer_kernels::exp(&mut values);
//! spitzer_kernels::ln(&mut values);
//! assert!((values[7] - Complex64::new(0.5, 2.0)).norm() < 1e-15);
//! ```

mod cauchy;
mod elementary;
mod fourier;
mod lanes;
mod normal;
mod real;
pub mod rows;

pub use cauchy::mirrored_cauchy_sums;
pub use elementary::{exp, exp_m1, ln, ln_1p};
pub use fourier::{FourierSum, Summed};
pub use normal::normal;

/// Runs `work` with the processor's widest vectors enabled, for the compiler to use in its loops.
/// Only code inlined into it gains, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
