//! Expectations gathered by their law, so that the solver factorises each law once.

use spitzer_fluctuation::{
    Clock, Estimate, FluctuationError, Functional, Passage, Process, Query, Solver, Tolerance,
    Variation,
};

use super::decomposition::{Expectation, Variable};
use crate::error::Outcome;

/// How far back a list is searched for the same query. Derived: a row has at most this many terms
/// under one law, and the rows of a ladder repeat them in turn.
const RECENT: usize = 4;

/// What is wanted of an expectation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Aspect {
    Value,
    /// Its change under each of the variations.
    Changes,
}

/// Where an expectation's results will be.
#[derive(Debug, Clone, Copy)]
pub(super) struct QueryId {
    list: usize,
    first: usize,
}

#[derive(Debug)]
pub(super) struct Queries<'a> {
    lists: Vec<ByLaw>,
    variations: &'a [Variation],
}

#[derive(Debug)]
enum ByLaw {
    Of(Variable, List<Functional>),
    OnHit(Clock, List<Passage>),
}

pub(super) struct Results(Vec<Result<Vec<Estimate>, FluctuationError>>);

impl<'a> Queries<'a> {
    pub fn new(variations: &'a [Variation]) -> Self {
        Self {
            lists: Vec::new(),
            variations,
        }
    }

    pub fn add(&mut self, wanted: &Expectation, aspect: Aspect, tolerance: Tolerance) -> QueryId {
        let width = match aspect {
            Aspect::Value => 1,
            Aspect::Changes => self.variations.len(),
        };
        for (index, by_law) in self.lists.iter_mut().enumerate().rev() {
            let first = match (by_law, wanted) {
                (ByLaw::Of(own, list), Expectation::Of(variable, subject)) if own == variable => {
                    list.add(*subject, aspect, tolerance, width)
                }
                (ByLaw::OnHit(own, list), Expectation::OnHit(clock, subject)) if own == clock => {
                    list.add(*subject, aspect, tolerance, width)
                }
                (ByLaw::Of(..) | ByLaw::OnHit(..), _) => continue,
            };
            return QueryId { list: index, first };
        }
        self.lists.push(match *wanted {
            Expectation::Of(variable, _) => ByLaw::Of(variable, List::new()),
            Expectation::OnHit(clock, _) => ByLaw::OnHit(clock, List::new()),
        });
        self.add(wanted, aspect, tolerance)
    }

    pub fn solve(
        self,
        process: &Result<Process, FluctuationError>,
        solver: &mut Solver,
    ) -> Results {
        let solve = |by_law: &ByLaw| {
            let process = process.as_ref().map_err(Clone::clone)?;
            match by_law {
                ByLaw::Of(Variable::Terminal(time), list) => {
                    solver.terminal(process, *time, &list.queries(self.variations))
                }
                ByLaw::Of(Variable::Extreme(extreme), list) => {
                    solver.extreme(process, extreme, &list.queries(self.variations))
                }
                ByLaw::OnHit(clock, list) => {
                    solver.passage(process, clock, &list.queries(self.variations))
                }
            }
        };
        Results(self.lists.iter().map(solve).collect())
    }
}

impl Results {
    /// An expectation's value, or its changes in order, followed by other results.
    pub fn get(&self, id: QueryId) -> Outcome<&[Estimate]> {
        Ok(&self.0[id.list].as_ref().map_err(Clone::clone)?[id.first..])
    }
}

/// What is wanted under one law.
#[derive(Debug)]
struct List<Subject> {
    entries: Vec<Entry<Subject>>,
    /// How many results they have in all.
    results: usize,
}

#[derive(Debug)]
struct Entry<Subject> {
    subject: Subject,
    aspect: Aspect,
    tolerance: Tolerance,
    /// Where its results start.
    first: usize,
}

impl<Subject: Copy + PartialEq> List<Subject> {
    fn new() -> Self {
        Self {
            entries: Vec::new(),
            results: 0,
        }
    }

    /// Where the subject's `width` results start. It shares them with a recent copy of itself.
    fn add(
        &mut self,
        subject: Subject,
        aspect: Aspect,
        tolerance: Tolerance,
        width: usize,
    ) -> usize {
        let mut recent = self.entries.iter_mut().rev().take(RECENT);
        if let Some(copy) = recent.find(|entry| entry.subject == subject && entry.aspect == aspect)
        {
            copy.tolerance = copy.tolerance.strictest(tolerance);
            return copy.first;
        }
        let first = self.results;
        self.results += width;
        self.entries.push(Entry {
            subject,
            aspect,
            tolerance,
            first,
        });
        first
    }

    fn queries(&self, variations: &[Variation]) -> Vec<Query<Subject>> {
        let mut queries = Vec::with_capacity(self.results);
        for entry in &self.entries {
            let query = Query::new(entry.subject, entry.tolerance);
            match entry.aspect {
                Aspect::Value => queries.push(query),
                Aspect::Changes => queries.extend(variations.iter().map(|by| query.varied(*by))),
            }
        }
        queries
    }
}
