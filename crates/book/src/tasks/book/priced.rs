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
}

impl Priced {
    pub(crate) fn refused(reason: FieldError) -> Self {
        Self {
            outcome: Err(Box::new(reason)),
            warning: None,
            usage: Usage::default(),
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

    /// The text of the `message` column: empty if all is well.
    pub fn message(&self) -> Cow<'_, str> {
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
