//! `spitzer.Market`

use std::collections::HashMap;

use pyo3::prelude::{Bound, PyResult, pyfunction};
use pyo3::types::PyDict;
use spitzer_book::MarketFile;

use crate::cell::Keywords;
use crate::refusal;

/// The text of each field that a market has, by its name.
type Texts = HashMap<&'static str, String>;

#[pyfunction]
pub fn read_market(contents: &[u8]) -> PyResult<Texts> {
    Ok(texts(&MarketFile::from_bytes(contents).map_err(refusal)?))
}

/// The file of the market that the keywords describe, and its fields.
#[pyfunction]
pub fn write_market(keywords: &Bound<'_, PyDict>) -> PyResult<(String, Texts)> {
    let market = MarketFile::from_fields(&Keywords::read(keywords)?.fields()).map_err(refusal)?;
    Ok((market.to_json(), texts(&market)))
}

fn texts(market: &MarketFile) -> Texts {
    let fields = MarketFile::FIELDS.iter();
    fields
        .filter_map(|&field| Some((field.name(), market.get(field)?.to_owned())))
        .collect()
}
