//! Weighted sums whose expectations are computed together, and then added up.

use std::ops::Range;

use spitzer_fluctuation::{Estimate, FluctuationError, Process, Solver, Tolerance, Variation};

use super::decomposition::{Decomposition, Expectation};
use super::queries::{Aspect, Queries, QueryId, Results};
use crate::error::Outcome;

/// The share of a sum's allowed error that its expectations get. Derived: the rest covers the
/// rounding of their weights and of the sum.
const SHARE_OF_TERMS: f64 = 0.97;
/// The share that they get at least, even if the known part has used up the rest. Chosen: the sum is
/// then likely to be inexact, and more digits would not mend it.
const LEAST_SHARE: f64 = 0.3;

pub(super) struct Batch<'a> {
    queries: Queries<'a>,
    /// Every sum's terms, each with its weight.
    terms: Vec<(f64, QueryId)>,
}

/// A sum in a batch.
#[derive(Debug, Clone)]
pub(super) struct SumId {
    known: Estimate,
    terms: Range<usize>,
}

/// A batch that has been computed.
pub(super) struct Sums {
    results: Results,
    terms: Vec<(f64, QueryId)>,
}

impl<'a> Batch<'a> {
    pub fn new(variations: &'a [Variation]) -> Self {
        Self {
            queries: Queries::new(variations),
            terms: Vec::new(),
        }
    }

    /// Adds a sum that may err by `allowed` in all, or by `relative` of each of its terms.
    pub fn add_sum(
        &mut self,
        sum: &Decomposition,
        aspect: Aspect,
        allowed: f64,
        relative: f64,
    ) -> SumId {
        let error_weights: f64 = sum.terms.iter().map(|(_, term)| term.error_weight()).sum();
        let left = (allowed - sum.known.error).max(LEAST_SHARE * allowed);
        let each = SHARE_OF_TERMS * left / error_weights;
        let first = self.terms.len();
        for (weight, term) in &sum.terms {
            let tolerance = Tolerance::new(each * term.error_weight() / weight.abs(), relative);
            let id = self.queries.add(term, aspect, tolerance);
            self.terms.push((*weight, id));
        }
        let known = match aspect {
            Aspect::Value => sum.known,
            Aspect::Changes => Estimate::rounded(0.0),
        };
        SumId {
            known,
            terms: first..self.terms.len(),
        }
    }

    /// Adds one expectation by itself.
    pub fn add_one(&mut self, term: &Expectation, aspect: Aspect, tolerance: Tolerance) -> SumId {
        let first = self.terms.len();
        let id = self.queries.add(term, aspect, tolerance);
        self.terms.push((1.0, id));
        SumId {
            known: Estimate::rounded(0.0),
            terms: first..self.terms.len(),
        }
    }

    pub fn solve(self, process: &Result<Process, FluctuationError>, solver: &mut Solver) -> Sums {
        Sums {
            results: self.queries.solve(process, solver),
            terms: self.terms,
        }
    }
}

impl Sums {
    pub fn value(&self, id: &SumId) -> Outcome<Estimate> {
        self.change(id, 0)
    }

    /// The sum's change under the variation of this index.
    pub fn change(&self, id: &SumId, variation: usize) -> Outcome<Estimate> {
        let mut sum = id.known;
        for &(weight, query) in &self.terms[id.terms.clone()] {
            sum = sum + self.results.get(query)?[variation] * weight;
        }
        Ok(sum)
    }
}
