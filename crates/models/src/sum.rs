//! The sum of independent Lévy processes, whose exponent is the sum of theirs.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use num_complex::Complex64;

use crate::levy::CHUNK;
use crate::{Levy, Model, ModelError, Sampler};

/// The most terms that a text may have.
pub(crate) const MAX_TERMS: usize = 16;

/// Two models or more, none of them a sum.
#[derive(Debug)]
pub(crate) struct Sum {
    terms: Vec<Model>,
    /// The terms' names joined by `+`. Most sums are never asked for it.
    name: OnceLock<String>,
}

impl Sum {
    pub fn new(terms: Vec<Model>) -> Self {
        let name = OnceLock::new();
        Self { terms, name }
    }

    pub fn terms(&self) -> &[Model] {
        &self.terms
    }
}

impl Levy for Sum {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        self.terms.iter().map(|term| term.exponent(xi)).sum()
    }

    fn exponents(&self, values: &mut [Complex64]) {
        // A term may be a call into Python, so each gets the whole slice at once.
        let mut on_stack = [Complex64::ZERO; 2 * CHUNK];
        let mut on_heap;
        let scratch = if values.len() <= CHUNK {
            &mut on_stack[..2 * values.len()]
        } else {
            on_heap = vec![Complex64::ZERO; 2 * values.len()];
            &mut on_heap[..]
        };
        let (points, addends) = scratch.split_at_mut(values.len());
        points.copy_from_slice(values);
        values.fill(Complex64::ZERO);
        for term in &self.terms {
            addends.copy_from_slice(points);
            term.exponents(addends);
            for (value, addend) in values.iter_mut().zip(&*addends) {
                *value += addend;
            }
        }
    }

    fn strip(&self) -> (f64, f64) {
        let strips = self.terms.iter().map(|term| term.strip());
        let whole_line = (f64::NEG_INFINITY, f64::INFINITY);
        strips.fold(whole_line, |(low, high), (term_low, term_high)| {
            (low.max(term_low), high.min(term_high))
        })
    }

    fn cone(&self) -> f64 {
        let cones = self.terms.iter().map(|term| term.cone());
        cones.fold(f64::INFINITY, f64::min)
    }

    fn ripple(&self, xi: Complex64) -> f64 {
        self.terms.iter().map(|term| term.ripple(xi)).sum()
    }

    fn mean(&self) -> f64 {
        self.terms.iter().map(|term| term.mean()).sum()
    }

    fn variance(&self) -> f64 {
        self.terms.iter().map(|term| term.variance()).sum()
    }

    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        let samplers = self.terms.iter().map(|term| term.sampler(step));
        Ok(Sampler::sum(samplers.collect::<Result<_, _>>()?))
    }

    fn name(&self) -> &str {
        self.name.get_or_init(|| {
            let names: Vec<&str> = self.terms.iter().map(|term| term.name()).collect();
            names.join("+")
        })
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let (names, values): (Vec<Vec<_>>, Vec<Vec<_>>) = self
            .terms
            .iter()
            .map(|term| term.parameters().into_iter().unzip())
            .unzip();
        let values = values.into_iter().flatten();
        distinct_names(&names).into_iter().zip(values).collect()
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        let names: Vec<&str> = self.parameters().iter().map(|(name, _)| *name).collect();
        if values.len() != names.len() {
            return Err(ModelError::count(self.name(), values.len(), &names));
        }
        let mut rest = values;
        let changed = self.terms.iter().map(|term| {
            let own;
            (own, rest) = rest.split_at(term.parameters().len());
            match own {
                [] => Ok(term.clone()),
                _ => term.with_parameters(own),
            }
        });
        Ok(Model::sum(changed.collect::<Result<_, _>>()?))
    }
}

/// The terms' parameters in one list. A name that several terms share takes each one's number,
/// from 1: `vg + gaussian` has `sigma_1`, `theta`, `nu` and `sigma_2`.
pub(crate) fn distinct_names(terms: &[impl AsRef<[&'static str]>]) -> Vec<&'static str> {
    let is_shared = |name| {
        let owners = terms.iter().filter(|term| term.as_ref().contains(&name));
        owners.count() > 1
    };
    let mut names = Vec::new();
    for (index, term) in terms.iter().enumerate() {
        names.extend(term.as_ref().iter().map(|&name| match is_shared(name) {
            true => numbered(name, index + 1),
            false => name,
        }));
    }
    names
}

/// `name_number`. Parameters' names are `'static`, so each such name is made once and kept; there
/// is at most one for each parameter in the program and each place in a sum.
fn numbered(name: &'static str, number: usize) -> &'static str {
    static MADE: Mutex<BTreeMap<(&str, usize), &str>> = Mutex::new(BTreeMap::new());
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    made.entry((name, number))
        .or_insert_with(|| format!("{name}_{number}").leak())
}
