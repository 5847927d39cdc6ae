//! Lists of times and of values at times: their limits, their checks and their text.

use std::fmt::{self, Display};
use std::sync::Arc;

use spitzer_models::display_number;

use crate::PricingError;
use crate::error::{Outcome, require};

/// The most items of any list: a schedule, fixings, a curve, steps, pieces or cash dividends.
/// Thirty years of calendar days are 10,958.
pub const MAX_LIST: usize = 20_000;

/// The most years from today, either way, of any time.
pub(crate) const MAX_YEARS: f64 = 1e3;

/// Times that differ by this share are one time, reached by two roundings: `kT/N` and the decimal
/// that was typed for it, say. Derived: a few units in the last place.
const SAME_TIME: f64 = 8.0 * f64::EPSILON;

/// Whether `time` is at or before `limit`, allowing for rounding.
pub(crate) fn is_by(time: f64, limit: f64) -> bool {
    time <= limit + SAME_TIME * limit.abs()
}

/// Whether two times are the same but for rounding.
pub(crate) fn is_same_time(first: f64, second: f64) -> bool {
    is_by(first, second) && is_by(second, first)
}

/// The items, or a refusal as soon as there are too many.
pub(crate) fn bounded<T>(
    field: &'static str,
    items: impl IntoIterator<Item = T>,
) -> Outcome<Vec<T>> {
    let items: Vec<T> = items.into_iter().take(MAX_LIST + 1).collect();
    if items.len() > MAX_LIST {
        let allowed = format!("a list of at most {MAX_LIST} items");
        return Err(PricingError::field(field, "too long", allowed));
    }
    Ok(items)
}

/// Which times a list may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Span {
    Past,
    FromToday,
    AfterToday,
    Any,
}

impl Span {
    /// Refuses a time outside the span.
    pub fn check(self, field: &'static str, time: f64) -> Outcome<f64> {
        let (holds, allowed) = match self {
            Self::Past => (time < 0.0, "a time before today, by up to 1000 years"),
            Self::FromToday => (time >= 0.0, "a time from 0 to 1000 years"),
            Self::AfterToday => (time > 0.0, "a time after today, by up to 1000 years"),
            Self::Any => (true, "a time within 1000 years of today"),
        };
        require(field, time, holds && time.abs() <= MAX_YEARS, allowed)
    }

    /// Refuses times that leave the span or do not rise.
    pub fn check_rising(
        self,
        field: &'static str,
        times: impl Iterator<Item = f64>,
    ) -> Outcome<()> {
        let mut before = f64::NEG_INFINITY;
        for (index, time) in times.enumerate() {
            self.check(field, time)
                .map_err(|error| error.at_item(index))?;
            if time <= before {
                return Err(out_of_order(field, display_number(time), before).at_item(index));
            }
            before = time;
        }
        Ok(())
    }
}

/// Refuses an item that does not come after the time `before` it.
pub(crate) fn out_of_order(field: &'static str, item: impl Display, before: f64) -> PricingError {
    let allowed = format!(
        "in order of time, with no repeat or overlap: the item before it is at {}",
        display_number(before)
    );
    PricingError::field(field, item, allowed)
}

/// A value that may change with time.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Timed<T> {
    Constant(T),
    /// At least one value, at rising times.
    Listed(Arc<[(f64, T)]>),
}

impl<T> Timed<T> {
    /// The list, if its times rise within `span` and each value passes `check`.
    pub fn listed(
        field: &'static str,
        span: Span,
        items: impl IntoIterator<Item = (f64, T)>,
        check: impl Fn(&T) -> Outcome<()>,
    ) -> Outcome<Self> {
        let items = bounded(field, items)?;
        if items.is_empty() {
            let allowed = "a list with at least one time and value";
            return Err(PricingError::field(field, "empty", allowed));
        }
        span.check_rising(field, items.iter().map(|(time, _)| *time))?;
        for (index, (_, value)) in items.iter().enumerate() {
            check(value).map_err(|error| error.at_item(index))?;
        }
        Ok(Self::Listed(items.into()))
    }

    /// The times and values; none for a constant.
    pub fn items(&self) -> &[(f64, T)] {
        match self {
            Self::Constant(_) => &[],
            Self::Listed(items) => items,
        }
    }

    /// The value that holds up to and including `time`. The last goes on.
    pub fn at(&self, time: f64) -> &T {
        self.first_that_has_not(|end| !is_by(time, end))
    }

    /// The value that holds just after `time`.
    pub fn after(&self, time: f64) -> &T {
        self.first_that_has_not(|end| is_by(end, time))
    }

    fn first_that_has_not(&self, ended: impl Fn(f64) -> bool) -> &T {
        match self {
            Self::Constant(value) => value,
            Self::Listed(items) => {
                let index = items.partition_point(|(end, _)| ended(*end));
                &items[index.min(items.len() - 1)].1
            }
        }
    }

    /// The same times, with other values.
    pub fn try_map<E>(&self, mut change: impl FnMut(&T) -> Result<T, E>) -> Result<Self, E> {
        Ok(match self {
            Self::Constant(value) => Self::Constant(change(value)?),
            Self::Listed(items) => {
                let changed = items
                    .iter()
                    .map(|(time, value)| Ok((*time, change(value)?)));
                Self::Listed(changed.collect::<Result<_, E>>()?)
            }
        })
    }

    /// Writes `time=value …`, or the constant alone.
    pub fn write<'a, Text: Display>(
        &'a self,
        f: &mut fmt::Formatter<'_>,
        text: impl Fn(&'a T) -> Text,
    ) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{}", text(value)),
            Self::Listed(items) => {
                let pairs = items.iter().map(|(time, value)| At(*time, text(value)));
                write_list(f, " ", pairs)
            }
        }
    }
}

impl<T: PartialEq> Timed<T> {
    /// The times after which the value is another, in order.
    pub fn changes(&self) -> impl Iterator<Item = f64> {
        let pairs = self.items().windows(2);
        pairs
            .filter(|pair| pair[0].1 != pair[1].1)
            .map(|pair| pair[0].0)
    }

    /// The one value that holds from today to `time`, if there is one.
    pub fn constant_until(&self, time: f64) -> Option<&T> {
        let first_change = self.changes().find(|change| *change >= 0.0);
        first_change
            .is_none_or(|change| is_by(time, change))
            .then(|| self.at(0.0))
    }
}

/// Prints as `time=value`.
pub(crate) struct At<T>(pub f64, pub T);

impl<T: Display> Display for At<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", display_number(self.0), self.1)
    }
}

pub(crate) fn write_list(
    f: &mut fmt::Formatter<'_>,
    separator: &str,
    items: impl IntoIterator<Item = impl Display>,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        let separator = if index > 0 { separator } else { "" };
        write!(f, "{separator}{item}")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(items: &[(f64, u8)]) -> Outcome<Timed<u8>> {
        Timed::listed("lower", Span::Any, items.iter().copied(), |_| Ok(()))
    }

    #[test]
    fn a_value_holds_up_to_and_including_its_time_and_the_last_goes_on() {
        let steps = steps(&[(-1.0, 1), (0.3, 2), (1.0, 3)]).unwrap();
        // 0.1 × 3 rounds to just above 0.3.
        let times = [-2.0, -1.0, 0.0, 0.1 * 3.0, 0.31, 1.0, 9.0];
        assert_eq!(times.map(|time| *steps.at(time)), [1, 1, 2, 2, 3, 3, 3]);
        assert_eq!(times.map(|time| *steps.after(time)), [1, 2, 2, 3, 3, 3, 3]);
    }

    #[test]
    fn only_a_change_within_the_life_counts() {
        let steps = steps(&[(-1.0, 1), (0.2, 2), (0.5, 2), (1.0, 3)]).unwrap();
        assert_eq!(steps.constant_until(0.5), Some(&2));
        assert_eq!(steps.constant_until(0.51), None);
    }

    #[test]
    fn a_refusal_names_the_item() {
        let refusal = steps(&[(0.5, 1), (0.5, 2)]).unwrap_err().to_string();
        assert!(refusal.starts_with("lower is 0.5 at item 2, but must be in order"));
        assert!(steps(&[(f64::NAN, 1)]).is_err() && steps(&[]).is_err());
    }

    #[test]
    fn an_endless_list_is_refused_at_once() {
        assert!(bounded("fixings", std::iter::repeat(1.0)).is_err());
        assert!(bounded("fixings", std::iter::repeat_n(1.0, MAX_LIST)).is_ok());
    }
}
