//! Backward induction from date to date, for any process with independent increments.
//!
//! A [`Function`] of the process's position is a piecewise polynomial on a mesh that adapts itself.
//! An [`Induction`] takes its expectation over a step, and joins functions into new ones on a date.
//! [`refine`] repeats the whole computation until its error is small enough. The crate knows
//! nothing of money. docs/theory/stepping.md derives the method.
//!
//! ```
//! use spitzer_stepping::{Formula, Induction, Interest, Problem, Process, Resolution, refine};
//!
//! // The chance that a symmetric walk stays above 0 on ten dates is C(20, 10)/4¹⁰ (Sparre Andersen).
//! let model: spitzer_models::Model = "nig(alpha=15, beta=0, delta=0.5)".parse()?;
//! let no_drift = -model.martingale_drift(0.0);
//! let process = Process::new([(1.0, &model, no_drift)])?;
//! let problem = Problem::new(process, 1.0, &[0.0], 10)?;
//!
//! let refined = refine(Resolution::new(1e-10), 1e-10, |resolution| {
//!     let mut induction = Induction::new(&problem, resolution);
//!     let mut chance = induction.join(1.0, &[(f64::INFINITY, Formula::constant(1.0))])?;
//!     for date in (0..10).rev() {
//!         let regions = [(0.0, Formula::constant(0.0)), (f64::INFINITY, Formula::of(&chance))];
//!         let survived = induction.join(chance.time(), &regions)?;
//!         let alive = Interest::between(0.0, f64::INFINITY);
//!         chance = induction.step_back(&survived, 0.1 * f64::from(date), alive)?;
//!     }
//!     Ok((vec![chance.reading(chance.value(0.0))], ()))
//! })?;
//! let (chance, error) = refined.estimates()[0];
//! assert!((chance - 184_756.0 / 1_048_576.0).abs() <= error && error < 1e-10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accuracy;
mod error;
mod function;
mod induction;
mod law;
mod operator;
mod problem;

pub use accuracy::{Refined, refine, richardson_weights};
pub use error::SteppingError;
pub use function::{Function, Reading};
pub use induction::{Floor, Formula, Induction, Interest, RandomSteps, Stopping};
pub use law::{Process, Ripples, Withdrawal};
pub use problem::{Problem, Resolution};
