//! Questions gathered by the law they are put to, so that each law is factorised once.

use spitzer_fluctuation::{Clock, Estimate, FluctuationError, Functional, Passage, Process, Solver, Tolerance};

use super::recipe::{Law, Question};
use crate::PricingError;

#[derive(Debug)]
enum List {
    Expectations(Law, Vec<(Functional, Tolerance)>),
    Passages(Clock, Vec<(Passage, Tolerance)>),
}

#[derive(Debug, Default)]
pub(super) struct Batch(Vec<List>);

/// Where a question's answer will be.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ticket(usize, usize);

pub(super) struct Answers(Vec<Result<Vec<Estimate>, FluctuationError>>);

impl Batch {
    pub fn add(&mut self, question: Question, tolerance: Tolerance) -> Ticket {
        for (index, list) in self.0.iter_mut().enumerate().rev() {
            match (list, question) {
                (List::Expectations(law, list), Question::Expectation(wanted, functional)) if *law == wanted => {
                    return Ticket(index, place(list, functional, tolerance));
                }
                (List::Passages(clock, list), Question::Passage(wanted, passage)) if *clock == wanted => {
                    return Ticket(index, place(list, passage, tolerance));
                }
                _ => {}
            }
        }
        self.0.push(match question {
            Question::Expectation(law, functional) => List::Expectations(law, vec![(functional, tolerance)]),
            Question::Passage(clock, passage) => List::Passages(clock, vec![(passage, tolerance)]),
        });
        Ticket(self.0.len() - 1, 0)
    }

    pub fn answer(self, process: &Result<Process, FluctuationError>, solver: &mut Solver) -> Answers {
        let answer = |list: List| {
            let process = process.as_ref().map_err(Clone::clone)?;
            match list {
                List::Expectations(Law::Terminal(time), list) => solver.terminal(process, time, &list),
                List::Expectations(Law::Extreme(extreme), list) => solver.extreme(process, &extreme, &list),
                List::Passages(clock, list) => solver.passage(process, &clock, &list),
            }
        };
        Answers(self.0.into_iter().map(answer).collect())
    }
}

/// The question's place in the list, which it shares with a recent copy of itself.
fn place<Q: PartialEq>(list: &mut Vec<(Q, Tolerance)>, question: Q, tolerance: Tolerance) -> usize {
    let copy = list.iter_mut().enumerate().rev().take(4).find(|(_, (earlier, _))| *earlier == question);
    if let Some((index, (_, earlier))) = copy {
        *earlier = earlier.strictest(tolerance);
        return index;
    }
    list.push((question, tolerance));
    list.len() - 1
}

impl Answers {
    pub fn get(&self, Ticket(list, place): Ticket) -> Result<Estimate, PricingError> {
        Ok(self.0[list].as_ref().map_err(Clone::clone)?[place])
    }
}
