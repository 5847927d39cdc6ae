//! What Python's model classes ask of the registry.

use pyo3::prelude::{Bound, PyResult, pyfunction};
use pyo3::types::PyDict;
use spitzer_models::Model;

use crate::cell::Keywords;
use crate::refusal;

type Parameters = Vec<(&'static str, f64)>;
type Terms = Vec<(String, Parameters)>;

/// The text and the parameters of the model that the keywords describe, and each term's name and own
/// parameters.
#[pyfunction]
pub fn read_model(keywords: &Bound<'_, PyDict>) -> PyResult<(String, Parameters, Terms)> {
    let model = Keywords::read(keywords)?
        .fields()
        .model()
        .map_err(refusal)?;
    let term = |term: &Model| (term.name().to_owned(), term.parameters());
    let terms = model.terms().iter().map(term).collect();
    Ok((model.to_string(), model.parameters(), terms))
}

#[pyfunction]
pub fn is_built_in(name: &str) -> bool {
    Model::parameter_names(name).is_ok()
}
