//! Whether a chain's dates, such as `27/06/18`, may have their year first.

use super::entry::Entry;
use super::meaning::Meaning;
use crate::tasks::chain::record::median;
use crate::{Date, FieldError, Notation};

/// The days that a chain's middle option has to run: up to three years.
const USUAL_DAYS: std::ops::RangeInclusive<f64> = 0.0..=1100.0;
const ADVICE: &str = "write YYYY-MM-DD, or give --date-order ymd, dmy or mdy";

/// Refuses dates that make a usual chain only with the year first, and warns if they do either way.
/// `today` is for rows that have no date.
pub(super) fn check<'a, 't>(
    entries: impl Iterator<Item = Entry<'a, 't>>,
    today: Option<Date>,
    notation: &Notation,
) -> Result<Option<String>, FieldError> {
    // A date as it is read, and with its year first if that is in doubt.
    let readings = |text: &str| {
        let read = notation.date(text).ok()?;
        Some([read, notation.doubted_date(text).unwrap_or(read)])
    };
    let (mut doubted, mut spans) = (None, Vec::new());
    for entry in entries {
        let texts = [Meaning::Today, Meaning::Expiry].map(|meaning| entry.text(meaning));
        let start = texts[0]
            .and_then(readings)
            .or(today.map(|today| [today; 2]));
        let Some((start, end)) = start.zip(texts[1].and_then(readings)) else {
            continue;
        };
        let is_doubted = |text: &&str| notation.doubted_date(text).is_some();
        doubted = doubted.or(texts.into_iter().flatten().find(is_doubted));
        if doubted.is_none() {
            return Ok(None);
        }
        spans.push([0, 1].map(|way| f64::from(end[way].days_since(start[way]))));
    }
    let is_usual = |way: usize| {
        median(spans.iter().map(|span| span[way])).is_some_and(|days| USUAL_DAYS.contains(&days))
    };
    match doubted.filter(|_| is_usual(1)) {
        None => Ok(None),
        Some(text) if is_usual(0) => Ok(Some(format!(
            "'{text}' is read with its year last, but may have it first ({ADVICE})"
        ))),
        Some(text) => {
            let allowed = format!("written another way: its year may come first ({ADVICE})");
            Err(FieldError::invalid("a date", text, allowed))
        }
    }
}
