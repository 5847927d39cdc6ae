//! The book crate, through its public API.

mod books;
mod fields;
mod laws;
mod market_files;
mod notation;
mod saved_forms;
mod scheduled_laws;
mod support;
mod tables;
mod trades;
mod workbook_files;
mod workbooks;
