//! Which of a chain's series to fit.

use super::listing::{Listing, Series};
use super::record::Term;
use crate::{Date, FieldError};

/// A week to two years, with half a day to spare.
const USUAL_MATURITIES: std::ops::RangeInclusive<f64> = 6.5 / 365.0..=731.5 / 365.0;

/// For each series that has time to run, given with its maturity, whether to fit it.
pub(super) fn wanted(
    live: &[(&Series, f64)],
    listing: &Listing,
    today: Option<Date>,
    only_expiry: Option<Date>,
) -> Result<Vec<bool>, FieldError> {
    let has_root = |series: &Series| {
        (listing.root.as_ref()).is_none_or(|root| root.eq_ignore_ascii_case(&series.root))
    };
    let of_root = || live.iter().filter(|(series, _)| has_root(series));
    if let Some(root) = listing.root.as_ref().filter(|_| of_root().count() == 0) {
        let roots = live.iter().map(|(series, _)| series.root.clone());
        return Err(FieldError::invalid("root", root, one_of(roots)));
    }
    let those = |is_wanted: &dyn Fn(&Series, f64) -> bool| -> Vec<bool> {
        let each = live.iter();
        each.map(|&(series, maturity)| has_root(series) && is_wanted(series, maturity))
            .collect()
    };
    let Some(only) = only_expiry else {
        let usual =
            those(&|_, maturity| !listing.is_download || USUAL_MATURITIES.contains(&maturity));
        return Ok(if usual.contains(&true) {
            usual
        } else {
            those(&|_, _| true)
        });
    };
    let ending_then = those(&|series, maturity| match series.term {
        Term::Date(date) => date == only,
        Term::Years(_) => {
            today.map(|today| f64::from(only.days_since(today))) == Some((maturity * 365.0).round())
        }
    });
    if ending_then.contains(&true) {
        return Ok(ending_then);
    }
    let terms = of_root().map(|(series, _)| match series.term {
        Term::Date(date) => date.to_string(),
        Term::Years(years) => format!("{:.0} days from today", years * 365.0),
    });
    Err(FieldError::invalid("expiry", only, one_of(terms)))
}

fn one_of(values: impl Iterator<Item = String>) -> String {
    let mut values: Vec<String> = values.filter(|value| !value.is_empty()).collect();
    values.sort();
    values.dedup();
    if values.is_empty() {
        return "left out, as the file has none".to_owned();
    }
    format!(
        "one of those in the file with time left to run: {}",
        values.join(", ")
    )
}
