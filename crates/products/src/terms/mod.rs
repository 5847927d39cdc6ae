//! The terms that contracts are written in.

mod choices;
mod fixings;
mod levels;
mod monitoring;
mod schedule;
mod stepped;

pub use choices::{Average, Knock, Pay, Side};
pub(crate) use fixings::Fixings;
pub use levels::{Level, Levels};
pub use monitoring::{Monitoring, Observation};
pub(crate) use schedule::checked_maturity;
pub use schedule::{Dates, Interval, Schedule};
pub use stepped::{SteppedLevel, SteppedLevels};
