//! The result of one row.

use std::borrow::Cow;

use spitzer_products::{Greeks, Status, Valuation};

use crate::FieldError;
use crate::request::fields::Usage;

const INEXACT: &str = "the error is above the tolerance";

/// A row's valuation, or why it has none.
#[derive(Debug, Clone, PartialEq)]
pub struct Priced {
    pub(super) outcome: Result<Valuation, Box<FieldError>>,
    pub(super) warning: Option<String>,
    pub(crate) usage: Usage,
    pub(super) by_market: Option<Box<ByMarket>>,
}

/// A row's result under each of several markets, and their messages as one.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct ByMarket {
    pub(super) results: Vec<Priced>,
    pub(super) message: String,
}

impl Priced {
    pub(crate) fn refused(reason: FieldError) -> Self {
        Self {
            outcome: Err(Box::new(reason)),
            warning: None,
            usage: Usage::default(),
            by_market: None,
        }
    }

    /// The valuation, unless the row was refused.
    pub fn valuation(&self) -> Option<&Valuation> {
        self.outcome.as_ref().ok()
    }

    /// Why the row was refused, if it was.
    pub fn refusal(&self) -> Option<&FieldError> {
        self.outcome.as_ref().err().map(Box::as_ref)
    }

    /// As [`Request::warning`](crate::Request::warning).
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// `ok`, `inexact` or `refused`.
    pub fn status(&self) -> &'static str {
        self.valuation()
            .map_or("refused", |valuation| valuation.status().name())
    }

    /// In a book [across](crate::Book::across) markets, the row's result under each; it then stands
    /// for the worst of them. In any other book there are none.
    pub fn by_market(&self) -> &[Self] {
        self.by_market.as_ref().map_or(&[], |found| &found.results)
    }

    /// Each market's price, each one's error, and the highest price less the lowest: the
    /// [columns](crate::Book::market_columns) of a book across markets.
    pub fn market_numbers(&self) -> Vec<Option<f64>> {
        let valuations = || self.by_market().iter().map(Self::valuation);
        let prices = || valuations().map(|valuation| valuation.map(Valuation::price));
        let errors = valuations().map(|valuation| valuation.map(Valuation::error));
        let ends = [f64::max, f64::min].map(|further| prices().flatten().reduce(further));
        let spread = self
            .valuation()
            .and(ends[0].zip(ends[1]))
            .map(|(high, low)| high - low);
        prices().chain(errors).chain([spread]).collect()
    }

    /// The text of the `message` column: empty if all is well.
    pub fn message(&self) -> Cow<'_, str> {
        if let Some(by_market) = &self.by_market {
            return by_market.message.as_str().into();
        }
        let valuation = match &self.outcome {
            Ok(valuation) if valuation.status() == Status::Ok && valuation.greeks().is_none() => {
                return self.warning().unwrap_or_default().into();
            }
            Ok(valuation) => valuation,
            Err(reason) => return reason.to_string().into(),
        };
        let inexact = valuation
            .shortfall()
            .map(|reason| format!("{INEXACT}: {reason}").into());
        let greeks = valuation.greeks().and_then(Greeks::warning).map(Cow::from);
        let parts = [inexact, self.warning().map(Cow::from), greeks]
            .into_iter()
            .flatten();
        parts
            .reduce(|first, second| format!("{first}; {second}").into())
            .unwrap_or_default()
    }
}
