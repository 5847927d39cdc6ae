//! The built command, run as a user runs it.

mod book;
mod calibrate;
mod compare;
mod distribution;
mod docs;
mod honest;
mod price;
mod shell;
mod surface;
mod trades;
