//! The compiled part of the Python package `spitzer`, which it imports as `spitzer._native`.
//!
//! It carries values between Python and the library crates, and holds no numerics. It is empty without the
//! feature `extension`, which maturin turns on, so the rest of the workspace needs no Python.

#![cfg(feature = "extension")]

mod book;
mod calibrate;
mod cell;
mod compare;
mod distribution;
mod figure;
mod market;
mod models;
mod own_model;
mod price;
mod results;
mod schedule;
mod table;
mod workers;

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, pymodule};

/// The `ValueError` for bad input, in the command's words.
fn refusal(reason: impl Display) -> PyErr {
    PyValueError::new_err(reason.to_string())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        book::{price_file, price_rows},
        calibrate::calibrate,
        cell::{field_kinds, field_names},
        compare::{compare, compare_markets},
        distribution::distribution,
        market::{read_market, write_market},
        models::{is_built_in, read_model},
        price::{price_many, price_one},
        schedule::schedule,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MAX_MARKET_BYTES: usize = spitzer_book::MarketFile::MAX_BYTES;

    #[pymodule_init]
    fn init() {
        crate::workers::note_process();
    }
}
