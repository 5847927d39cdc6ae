//! Questions gathered by the law they are put to, so that each law is factorised once.

use spitzer_fluctuation::{
    Clock, Estimate, FluctuationError, Functional, Passage, Process, Query, Solver, Tolerance,
    Variation,
};

use super::recipe::{Law, Question};
use crate::PricingError;

/// What is wanted of a question.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Aspect {
    Value,
    /// Its change under each of the batch's variations.
    Changes,
}

#[derive(Debug)]
struct Entry<Subject> {
    subject: Subject,
    tolerance: Tolerance,
    aspect: Aspect,
    /// Where its answers start among the list's.
    first: usize,
}

#[derive(Debug)]
enum List {
    Expectations(Law, Vec<Entry<Functional>>),
    Passages(Clock, Vec<Entry<Passage>>),
}

#[derive(Debug)]
pub(super) struct Batch<'a> {
    lists: Vec<List>,
    variations: &'a [Variation],
}

/// Where a question's answers will be.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ticket(usize, usize);

pub(super) struct Answers(Vec<Result<Vec<Estimate>, FluctuationError>>);

impl<'a> Batch<'a> {
    pub fn new(variations: &'a [Variation]) -> Self {
        Self {
            lists: Vec::new(),
            variations,
        }
    }

    pub fn add(&mut self, question: &Question, aspect: Aspect, tolerance: Tolerance) -> Ticket {
        let changes = self.variations.len();
        for (index, list) in self.lists.iter_mut().enumerate().rev() {
            match (list, question) {
                (List::Expectations(law, list), &Question::Expectation(ref wanted, subject))
                    if law == wanted =>
                {
                    return Ticket(
                        index,
                        place(
                            list,
                            Entry {
                                subject,
                                tolerance,
                                aspect,
                                first: 0,
                            },
                            changes,
                        ),
                    );
                }
                (List::Passages(clock, list), &Question::Passage(ref wanted, subject))
                    if clock == wanted =>
                {
                    return Ticket(
                        index,
                        place(
                            list,
                            Entry {
                                subject,
                                tolerance,
                                aspect,
                                first: 0,
                            },
                            changes,
                        ),
                    );
                }
                _ => {}
            }
        }
        self.lists.push(match *question {
            Question::Expectation(law, _) => List::Expectations(law, Vec::new()),
            Question::Passage(clock, _) => List::Passages(clock, Vec::new()),
        });
        self.add(question, aspect, tolerance)
    }

    pub fn answer(
        self,
        process: &Result<Process, FluctuationError>,
        solver: &mut Solver,
    ) -> Answers {
        let answer = |list: &List| {
            let process = process.as_ref().map_err(Clone::clone)?;
            match list {
                List::Expectations(Law::Terminal(time), list) => {
                    solver.terminal(process, *time, &self.queries(list))
                }
                List::Expectations(Law::Extreme(extreme), list) => {
                    solver.extreme(process, extreme, &self.queries(list))
                }
                List::Passages(clock, list) => solver.passage(process, clock, &self.queries(list)),
            }
        };
        Answers(self.lists.iter().map(answer).collect())
    }

    fn queries<Subject: Copy>(&self, list: &[Entry<Subject>]) -> Vec<Query<Subject>> {
        let mut queries = Vec::with_capacity(
            list.last()
                .map_or(0, |last| last.end(self.variations.len())),
        );
        for entry in list {
            let query = Query::new(entry.subject, entry.tolerance);
            match entry.aspect {
                Aspect::Value => queries.push(query),
                Aspect::Changes => queries.extend(
                    self.variations
                        .iter()
                        .map(|&variation| query.varied(variation)),
                ),
            }
        }
        queries
    }
}

impl<Subject> Entry<Subject> {
    fn end(&self, changes: usize) -> usize {
        self.first
            + if self.aspect == Aspect::Value {
                1
            } else {
                changes
            }
    }
}

/// Where the entry's answers start. It shares them with a recent copy of itself.
fn place<Subject: PartialEq>(
    list: &mut Vec<Entry<Subject>>,
    entry: Entry<Subject>,
    changes: usize,
) -> usize {
    let is_copy = |earlier: &&mut Entry<Subject>| {
        earlier.subject == entry.subject && earlier.aspect == entry.aspect
    };
    if let Some(earlier) = list.iter_mut().rev().take(4).find(is_copy) {
        earlier.tolerance = earlier.tolerance.strictest(entry.tolerance);
        return earlier.first;
    }
    let first = list.last().map_or(0, |last| last.end(changes));
    list.push(Entry { first, ..entry });
    first
}

impl Answers {
    /// A question's value, or its changes in order, followed by other answers.
    pub fn get(&self, Ticket(list, first): Ticket) -> Result<&[Estimate], PricingError> {
        Ok(&self.0[list].as_ref().map_err(Clone::clone)?[first..])
    }
}
