//! The seeded sweep that holds stated errors against true ones, and the independent methods that it uses.
//!
//! ```
//! let trial = spitzer_validation::Trial::run(spitzer_validation::Case::seeded(7));
//! assert!(trial.faults().is_empty());
//! ```

mod case;
mod draw;
mod independent;
mod report;
mod trial;

pub use case::{Case, Kind};
pub use independent::independent_price;
pub use report::report;
pub use trial::{TOLERANCES, Trial};
