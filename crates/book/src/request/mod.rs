//! The language of a request: named fields, and how numbers and dates are written.

pub(crate) mod fields;
pub(crate) mod notation;
