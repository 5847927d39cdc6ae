//! The book crate, through its public API.

mod books;
mod fields;
mod laws;
mod notation;
mod saved_forms;
mod support;
mod tables;
mod workbook_files;
mod workbooks;
