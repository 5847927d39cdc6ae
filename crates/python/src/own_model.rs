//! A model whose exponent is a Python function.
//!
//! The engines call it from their own threads, each taking the GIL in turn, and they cannot take an
//! error from it. So its first exception is kept, it gives NaN from then on without calling Python,
//! and the call that asked for the work raises that exception in place of its result.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyArithmeticError, PyValueError};
use pyo3::prelude::{Bound, FromPyObject, Py, PyAny, PyAnyMethods, PyErr, PyResult, Python};
use spitzer_models::{Complex64, Levy, Model, ModelError};
use spitzer_products::PiecewiseModel;

use crate::refusal;

/// The attribute that gives an object's pieces, if it holds a Python function.
const PIECES: &str = "_own_pieces";

thread_local! {
    /// The failures of the models that this thread has read and not yet worked with.
    static UNWATCHED: RefCell<Vec<Arc<Failure>>> = const { RefCell::new(Vec::new()) };
}

/// One term of a sum: a built-in model's text, or a function with its name and parameters.
#[derive(FromPyObject)]
enum Term {
    Text(String),
    Function(Py<PyAny>, String, Vec<(String, f64)>),
}

pub fn is_own(object: &Bound<'_, PyAny>) -> bool {
    object.getattr(PIECES).is_ok_and(|pieces| !pieces.is_none())
}

/// The model of an object for which [`is_own`] holds.
pub fn read(object: &Bound<'_, PyAny>) -> PyResult<PiecewiseModel> {
    let failure = Arc::new(Failure::default());
    UNWATCHED.with_borrow_mut(|unwatched| {
        // A call that was refused before any work leaves its own behind.
        if unwatched.len() == unwatched.capacity() {
            unwatched.retain(|failure| Arc::strong_count(failure) > 1);
        }
        unwatched.push(failure.clone());
    });
    let term = |term: Term| match term {
        Term::Text(text) => text.parse().map_err(refusal),
        Term::Function(callee, name, parameters) => {
            let function = Function {
                callee,
                name,
                names: parameters.iter().map(|(name, _)| kept(name)).collect(),
                failure: failure.clone(),
            };
            let values: Vec<f64> = parameters.iter().map(|(_, value)| *value).collect();
            let built = Arc::new(function).model(&values);
            failure.check()?;
            built.map_err(refusal)
        }
    };
    let mut pieces = Vec::new();
    for (end, terms) in object
        .getattr(PIECES)?
        .extract::<Vec<(Option<f64>, Vec<Term>)>>()?
    {
        let terms = terms
            .into_iter()
            .map(term)
            .collect::<PyResult<Vec<Model>>>()?;
        let sum = terms.into_iter().reduce(|sum, term| sum + term);
        let sum = sum.ok_or_else(|| refusal("a sum needs a term"))?;
        match end {
            Some(end) => pieces.push((end, sum)),
            None => return Ok(sum.into()),
        }
    }
    PiecewiseModel::new(pieces).map_err(refusal)
}

/// Parameters' names are `'static`, so each distinct one is kept for good.
fn kept(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names
        .get(name)
        .copied()
        .unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

/// The first exception of a model's functions.
#[derive(Debug, Default)]
struct Failure {
    has_ended: AtomicBool,
    error: Mutex<Option<PyErr>>,
}

impl Failure {
    fn keep(&self, error: PyErr) {
        let mut kept = self.error.lock().unwrap_or_else(PoisonError::into_inner);
        self.has_ended.store(true, Relaxed);
        kept.get_or_insert(error);
    }

    fn check(&self) -> PyResult<()> {
        let error = self
            .error
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        error.map_or(Ok(()), Err)
    }
}

/// Watches, during some work, the models that this thread has just read.
pub struct Watch(Vec<Arc<Failure>>);

impl Watch {
    pub fn new() -> Self {
        Self(UNWATCHED.take())
    }

    /// Raises the first exception, if there was one.
    pub fn check(&self) -> PyResult<()> {
        self.0.iter().try_for_each(|failure| failure.check())
    }

    /// Work that winds down after an interrupt must not call into Python, which may be closing.
    pub fn abandon(&self) {
        for failure in &self.0 {
            failure.has_ended.store(true, Relaxed);
        }
    }
}

/// What the models of one family share.
#[derive(Debug)]
struct Function {
    /// It has the methods `domain(values)` and `exponents(values, xi)`.
    callee: Py<PyAny>,
    name: String,
    names: Vec<&'static str>,
    failure: Arc<Failure>,
}

impl Function {
    /// A `ValueError` or an `ArithmeticError` says that the values are outside the model's domain.
    fn model(self: Arc<Self>, values: &[f64]) -> Result<Model, ModelError> {
        let domain =
            self.call(
                |py| match self.callee.call_method1(py, "domain", (values.to_vec(),)) {
                    Ok(domain) => Ok(Ok(domain.extract::<(f64, f64, f64)>(py)?)),
                    Err(error) if error.is_instance_of::<PyValueError>(py) => {
                        Ok(Err(error.value(py).to_string()))
                    }
                    Err(error) if error.is_instance_of::<PyArithmeticError>(py) => {
                        Ok(Err(error.to_string()))
                    }
                    Err(error) => Err(error),
                },
            );
        let domain =
            domain.unwrap_or_else(|| Err("its function has raised an exception".to_owned()));
        let (low, high, cone) =
            domain.map_err(|reason| ModelError::definition(&self.name, reason))?;
        Model::new(PythonModel {
            function: self,
            values: values.to_vec(),
            strip: (low, high),
            cone,
        })
    }

    /// What `work` gives with the GIL, unless it or an earlier call has raised.
    fn call<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.failure.has_ended.load(Relaxed) {
            return None;
        }
        let result = Python::try_attach(work)?;
        result.map_err(|error| self.failure.keep(error)).ok()
    }
}

#[derive(Debug)]
struct PythonModel {
    function: Arc<Function>,
    values: Vec<f64>,
    strip: (f64, f64),
    cone: f64,
}

impl Levy for PythonModel {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let mut value = [xi];
        self.exponents(&mut value);
        value[0]
    }

    fn exponents(&self, values: &mut [Complex64]) {
        let function = &self.function;
        let found = function.call(|py| {
            let arguments = (self.values.clone(), PyArray1::from_slice(py, values));
            let array = function.callee.call_method1(py, "exponents", arguments)?;
            let array: PyReadonlyArray1<'_, Complex64> = array.extract(py)?;
            Ok(array.as_slice()?.to_vec())
        });
        match found.filter(|found| found.len() == values.len()) {
            Some(found) => values.copy_from_slice(&found),
            None => values.fill(Complex64::new(f64::NAN, f64::NAN)),
        }
    }

    fn strip(&self) -> (f64, f64) {
        self.strip
    }

    fn cone(&self) -> f64 {
        self.cone
    }

    fn name(&self) -> &str {
        &self.function.name
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let names = self.function.names.iter().copied();
        names.zip(self.values.iter().copied()).collect()
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        self.function.clone().model(values)
    }
}
