//! The seeded sweep that holds stated errors against true ones, and the independent methods that it
//! uses.
//!
//! An [`Audit`] prices a [`Case`] (equal steps, a flat market) or a [`Trade`] (anything), and holds
//! the price against every other way there is of getting it.
//!
//! ```
//! let audit = spitzer_validation::Audit::seeded(8);
//! assert!(audit.faults().is_empty());
//! ```

mod audit;
mod case;
mod draw;
mod evidence;
mod identities;
mod independent;
mod report;
mod trade;
mod trial;

pub use audit::Audit;
pub use case::{Case, Kind};
pub use independent::independent_price;
pub use report::{page, report};
pub use trade::Trade;
pub use trial::{TOLERANCES, Trial};
