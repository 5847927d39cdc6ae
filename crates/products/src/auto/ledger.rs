//! Recipes whose questions are answered in one batch, and then added up.

use std::ops::Range;

use spitzer_fluctuation::{Estimate, FluctuationError, Process, Solver, Tolerance, Variation};

use super::batch::{Answers, Aspect, Batch, Ticket};
use super::group::Outcome;
use super::recipe::{Question, Recipe};

pub(super) struct Ledger<'a> {
    batch: Batch<'a>,
    terms: Vec<(f64, Ticket)>,
}

/// A sum whose terms have been asked for.
#[derive(Debug, Clone)]
pub(super) struct Account {
    known: Estimate,
    terms: Range<usize>,
}

pub(super) struct Totals {
    answers: Answers,
    terms: Vec<(f64, Ticket)>,
}

impl<'a> Ledger<'a> {
    pub fn new(variations: &'a [Variation]) -> Self {
        Self {
            batch: Batch::new(variations),
            terms: Vec::new(),
        }
    }

    /// Asks for a recipe's terms, so that their sum errs by `allowed`, or each by `relative` of itself.
    pub fn open(
        &mut self,
        recipe: &Recipe,
        aspect: Aspect,
        allowed: f64,
        relative: f64,
    ) -> Account {
        let claims: f64 = recipe
            .terms
            .iter()
            .map(|(_, question)| question.claim())
            .sum();
        let each = 0.97 * (allowed - recipe.known.error).max(0.3 * allowed) / claims;
        let first = self.terms.len();
        for (weight, question) in &recipe.terms {
            let tolerance = Tolerance::new(each * question.claim() / weight.abs(), relative);
            self.terms
                .push((*weight, self.batch.add(question, aspect, tolerance)));
        }
        let known = if aspect == Aspect::Value {
            recipe.known
        } else {
            Estimate::rounded(0.0)
        };
        Account {
            known,
            terms: first..self.terms.len(),
        }
    }

    /// Asks one question by itself.
    pub fn ask(&mut self, question: &Question, aspect: Aspect, tolerance: Tolerance) -> Account {
        self.terms
            .push((1.0, self.batch.add(question, aspect, tolerance)));
        Account {
            known: Estimate::rounded(0.0),
            terms: self.terms.len() - 1..self.terms.len(),
        }
    }

    pub fn answer(
        self,
        process: &Result<Process, FluctuationError>,
        solver: &mut Solver,
    ) -> Totals {
        Totals {
            answers: self.batch.answer(process, solver),
            terms: self.terms,
        }
    }
}

impl Totals {
    pub fn value(&self, account: &Account) -> Outcome<Estimate> {
        self.change(account, 0)
    }

    /// The sum's change under the variation of this index.
    pub fn change(&self, account: &Account, variation: usize) -> Outcome<Estimate> {
        let add = |sum, &(weight, ticket): &(f64, Ticket)| {
            Ok(sum + self.answers.get(ticket)?[variation] * weight)
        };
        self.terms[account.terms.clone()]
            .iter()
            .try_fold(account.known, add)
    }
}
