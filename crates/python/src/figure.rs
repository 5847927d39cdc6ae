//! A result's figure, which costs nothing unless it is wanted.

use std::sync::Arc;

use pyo3::prelude::{Bound, PyResult, Python, pyclass, pymethods};
use pyo3::types::{PyString, PyType};
use spitzer_report::PlotError;

use crate::{refusal, workers};

/// `str` draws it as SVG. It pickles as that text, so `str` gives the same afterwards.
#[pyclass(frozen, module = "spitzer._native")]
pub struct Figure(Arc<dyn Fn() -> Result<String, PlotError> + Send + Sync>);

impl Figure {
    pub fn new(draw: impl Fn() -> Result<String, PlotError> + Send + Sync + 'static) -> Self {
        Self(Arc::new(draw))
    }
}

#[pymethods]
impl Figure {
    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        let draw = self.0.clone();
        workers::run(py, None, move |_| draw().map_err(refusal))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (String,))> {
        Ok((py.get_type::<PyString>(), (self.__str__(py)?,)))
    }
}
