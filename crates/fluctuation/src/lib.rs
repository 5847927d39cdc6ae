//! Wiener–Hopf factors and Spitzer's identities for a Lévy process with any drift: the laws of its maximum,
//! minimum, quantiles and first passage, watched on dates or continuously, each result with its error.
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

mod clock;
mod distribution;
mod engine;
mod error;
mod estimate;
mod extremes;
mod functional;
pub mod grid;
mod passage;
mod process;
mod query;
mod shortfall;
mod solver;
mod stencil;
mod terminal;
mod variation;
mod work;

pub use clock::Clock;
pub use distribution::{Atom, Distribution, Point};
pub use error::FluctuationError;
pub use estimate::{Estimate, Tolerance};
pub use extremes::Extreme;
pub use functional::Functional;
pub use passage::{Passage, Reward};
pub use process::{Direction, Process};
pub use query::Query;
pub use shortfall::Shortfall;
pub use solver::Solver;
pub use variation::Variation;
pub use work::Work;

/// The rank, counted from 0, of the α-quantile among `dates + 1` values: `α·dates` rounded half up.
pub fn quantile_rank(alpha: f64, dates: u32) -> u32 {
    // A decimal α such as 0.35 is stored a little low; its tie must still round up.
    let rank = alpha * f64::from(dates) * (1.0 + 4.0 * f64::EPSILON) + 0.5;
    (rank as u32).min(dates)
}
