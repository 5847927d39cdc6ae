//! The process that is stepped through: Lévy stretch by stretch, with withdrawals on given dates.

mod process;
mod withdrawal;

pub use process::Process;
pub(crate) use process::{Exponent, Increment};
pub use withdrawal::Withdrawal;
