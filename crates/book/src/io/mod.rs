//! Reading tables from files.

pub(crate) mod bytes;
pub(crate) mod table;
