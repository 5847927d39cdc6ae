//! The book crate, through its public API.

mod books;
mod fields;
mod notation;
mod saved_forms;
mod support;
mod tables;
