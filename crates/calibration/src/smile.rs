//! One expiry's quotes, cleaned and turned into volatilities.

use crate::screen::{Candidate, screen};
use crate::selection::Screening;
use crate::{DropReason, Dropped, Expiry, Forward, Quote, Selection, SmilePoint};

/// One expiry's usable quotes, by rising strike.
#[derive(Debug, Clone, PartialEq)]
pub struct Smile {
    label: String,
    maturity: f64,
    forward: Forward,
    points: Vec<SmilePoint>,
}

impl Smile {
    /// Picks the expiry's quotes, and counts the rest in `dropped`. None may be left.
    pub fn clean(
        expiry: &Expiry,
        forward: Forward,
        selection: &Selection,
        dropped: &mut Dropped,
    ) -> Self {
        let shares = selection.shares(expiry, forward);
        let candidate = |quote: &Quote| {
            if let Some(fault) = quote.fault() {
                return Err(fault);
            }
            if selection.screening == Screening::Full && quote.is_in_the_money(forward.price()) {
                return Err(DropReason::InTheMoney);
            }
            if !shares.contains(&(quote.strike / forward.price())) {
                return Err(DropReason::OutOfRange);
            }
            Candidate::of(quote, forward, expiry.maturity).ok_or(DropReason::NoVolatility)
        };
        let mut candidates = Vec::new();
        for quote in &expiry.quotes {
            match candidate(quote) {
                Ok(candidate) => candidates.push(candidate),
                Err(reason) => dropped.add(reason, 1),
            }
        }
        let points = screen(candidates, selection.screening, dropped);
        Self {
            label: expiry.label.clone(),
            maturity: expiry.maturity,
            forward,
            points,
        }
    }

    /// The expiry's name in reports.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The years to run.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The forward price and discount factor.
    pub fn forward(&self) -> Forward {
        self.forward
    }

    /// The quotes.
    pub fn points(&self) -> &[SmilePoint] {
        &self.points
    }
}
