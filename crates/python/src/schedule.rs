//! `spitzer.schedule`

use pyo3::prelude::{Bound, PyResult, pyfunction};
use pyo3::types::PyDict;
use spitzer_book::ScheduleItem;

use crate::cell::Keywords;
use crate::refusal;

/// Any calendar date, the years to it, those to its end if it is a window, and whether it is past.
type Item = (Option<String>, f64, Option<f64>, bool);

#[pyfunction]
pub fn schedule(keywords: &Bound<'_, PyDict>) -> PyResult<Vec<Item>> {
    let items = Keywords::read(keywords)?
        .fields()
        .observations()
        .map_err(refusal)?;
    let describe = |item: &ScheduleItem| {
        let date = item.date().map(|date| date.to_string());
        (date, item.years(), item.window_end(), item.is_past())
    };
    Ok(items.iter().map(describe).collect())
}
