//! The process that is stepped through: Lévy stretch by stretch, with withdrawals on given dates.

mod process;
mod ripples;
mod withdrawal;

pub use process::Process;
pub(crate) use process::{Exponent, Increment};
pub use ripples::Ripples;
pub use withdrawal::Withdrawal;
