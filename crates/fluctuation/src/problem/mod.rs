//! What a solver is asked, and the form of its answers.

mod clock;
mod direction;
mod estimate;
mod functional;
mod perturbation;
mod process;
mod query;
mod shortfall;
mod stencil;
mod variation;
mod work;

pub use clock::{Clock, quantile_rank};
pub use direction::Direction;
pub use estimate::{Estimate, Tolerance};
pub use functional::Functional;
pub use process::Process;
pub use query::Query;
pub use shortfall::Shortfall;
pub use variation::Variation;
pub use work::Work;

pub(crate) use clock::End;
pub(crate) use functional::{JUST_PAST, MAX_LEVEL, strictest_tolerance};
pub(crate) use perturbation::{Perturbation, Perturbations};
pub(crate) use query::{batches, distinct_variations};
