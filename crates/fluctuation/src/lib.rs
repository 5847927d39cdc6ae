//! Wiener–Hopf factors and Spitzer's identities for a Lévy process with any drift: the laws of its
//! maximum, minimum, quantiles and first passage, watched on dates or continuously, each result
//! with its error.
//!
//! ```
//! use spitzer_fluctuation::{Clock, Passage, Process, Query, Reward, Solver, Tolerance};
//!
//! // An insurer earns 1.5 a year, and pays one claim a year, of mean size 1. Will it lose a reserve of 6?
//! let claims = "kou(sigma=0, intensity=1, p_up=0, eta_up=2, eta_down=1)".parse()?;
//! let surplus = Process::new(claims, 1.5)?;
//! let ruin = Query::new(Passage::new(Some(-6.0), None, Reward::One)?, Tolerance::new(1e-10, 0.0));
//! let ever = Solver::new().passage(&surplus, &Clock::killed(0.0, None)?, &[ruin])?[0];
//!
//! // Cramér and Lundberg's formula.
//! assert!((ever.value - f64::exp(-2.0) / 1.5).abs() <= ever.error && ever.error < 1e-10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module imports only those above it in this list. docs/theory/ derives the method in the
// code's notation, and docs/glossary.md defines its words.
//
//   error, linalg   refusals; complex matrices and GMRES
//   problem         what is asked: process, clock, queries, and the form of an answer
//   contour         where to integrate
//   adapt           how finely: runs of rising resolution, and the error that is stated
//   inversion       the inverse transform in time
//   payoff          the Fourier transforms of payoffs, and their residues
//   factor          the Wiener–Hopf factors on the contours' nodes
//   solver          the state that successive questions share
//   laws            the solver's public methods, one folder for each law
//   grid            the reference scheme, which shares nothing with the solver
//
// Each number that steers the method says where it comes from:
//
//   Derived          from the argument given.
//   A limit          on memory, time or range. Results within it do not depend on it.
//   Tuned (errors)   by hand. If it is wrong a stated error may be too small, so run the accuracy
//                    sweep in `spitzer-validation` after a change.
//   Tuned (cost)     by hand. If it is wrong the solver does more work, so compare the work counts
//                    in `spitzer-products` and the benchmarks after a change.
//
// No tuned number is known to be optimal: no systematic search is on record.
mod adapt;
mod contour;
mod error;
mod factor;
pub mod grid;
mod inversion;
mod laws;
mod linalg;
mod payoff;
mod problem;
mod solver;
#[cfg(test)]
mod testing;

pub use error::FluctuationError;
pub use laws::{Atom, Distribution, Extreme, Passage, Point, Reward};
pub use problem::{
    Clock, Direction, Estimate, Functional, Process, Query, Shortfall, Tolerance, Variation, Work,
    quantile_rank,
};
pub use solver::Solver;
