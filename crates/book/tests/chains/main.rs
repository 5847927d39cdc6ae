//! Option chains, generated from a known model.

mod generated;
mod layouts;
mod nonsense;
mod refusals;
mod vendors;

use spitzer_book::{Calibration, ChainError, ChainOptions, Table, TableOptions, calibrate};

fn run(
    text: &str,
    model: &str,
    set: impl FnOnce(&mut ChainOptions),
) -> Result<Calibration, ChainError> {
    let mut options = ChainOptions::default();
    set(&mut options);
    calibrate(
        Table::from_reader(text.as_bytes(), &TableOptions::default())?,
        model,
        &options,
    )
}
