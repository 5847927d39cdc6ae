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

    /// The nearest quote on each side of the forward, with its weight in a straight line between
    /// them; `None` unless both sides have one.
    pub fn around_the_forward(&self) -> Option<[(SmilePoint, f64); 2]> {
        let forward = self.forward.price();
        let below = *self
            .points
            .iter()
            .rfind(|point| point.strike() <= forward)?;
        let above = *self.points.iter().find(|point| point.strike() >= forward)?;
        let gap = above.strike() - below.strike();
        let weight = if gap > 0.0 {
            (forward - below.strike()) / gap
        } else {
            0.5
        };
        Some([(below, 1.0 - weight), (above, weight)])
    }

    /// The volatility at the money, interpolated between those two quotes.
    pub fn atm_vol(&self) -> Option<f64> {
        let around = self.around_the_forward()?;
        Some(
            around
                .iter()
                .map(|(point, weight)| weight * point.vol())
                .sum(),
        )
    }
}
