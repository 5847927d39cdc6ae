//! Business days, and the rules that make a schedule of them.

mod holidays;
mod rule;

pub(crate) use holidays::Calendar;
pub(crate) use rule::{BusinessDays, Frequency};
