//! The language of a request: named fields, how numbers and dates are written, calendars, and the
//! market file.

pub(crate) mod calendar;
pub(crate) mod fields;
pub(crate) mod greek_choice;
pub(crate) mod market_file;
pub(crate) mod notation;
