//! Calendar dates, in the spellings that people and spreadsheets use.

use std::fmt;

use super::{DateOrder, Habit, Notation, NotationError};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
const FILLERS: [&str; 6] = ["st", "nd", "rd", "th", "of", "at"];

/// A day of the Gregorian calendar. It prints as `2027-03-19`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(jiff::civil::Date);

impl Date {
    /// That day, if there is one in the years 1000 to 9999.
    pub fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        let date = jiff::civil::Date::new(
            year.try_into().ok()?,
            month.try_into().ok()?,
            day.try_into().ok()?,
        );
        date.ok().filter(|_| year >= 1000).map(Self)
    }

    /// The days from `earlier` to this date; negative if that is later.
    pub fn days_since(self, earlier: Self) -> i32 {
        (self.0.duration_since(earlier.0).as_hours() / 24) as i32
    }

    /// The same day, for arithmetic on the calendar.
    pub(crate) fn civil(self) -> jiff::civil::Date {
        self.0
    }

    pub(crate) fn from_civil(day: jiff::civil::Date) -> Self {
        Self(day)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Notation {
    /// Reads a date such as `2027-03-19`, `20270319`, `19/03/2027`, `19.03.27`, `19-Mar-27` or
    /// `Fri March 19, 2027`. A time of day after it is dropped. A year of two digits is one of 2000
    /// to 2099, and comes last unless the notation has been told or shown that it comes first.
    ///
    /// # Errors
    /// If the text is no date, or may be either of two.
    pub fn date(&self, text: &str) -> Result<Date, NotationError> {
        if self.year.way() == Some(YearPlace::First)
            && let Some(date) = with_year_first(text)
        {
            return date.ok_or(NotationError::Unreadable);
        }
        let is_serial = || {
            text.trim()
                .parse()
                .is_ok_and(|days: f64| (1e4..1e5).contains(&days))
        };
        let fault = || {
            if is_serial() {
                NotationError::SerialDate
            } else {
                NotationError::Unreadable
            }
        };
        match readings(text).ok_or_else(fault)? {
            [Some(day_first), Some(month_first)] if day_first != month_first => {
                match self.order.way() {
                    Some(DateOrder::DayFirst) => Ok(day_first),
                    Some(DateOrder::MonthFirst) => Ok(month_first),
                    // Those who write dates with dots put the day first.
                    None if self.order == Habit::Unseen && without_time(text).contains('.') => {
                        Ok(day_first)
                    }
                    None => Err(NotationError::AmbiguousDate),
                }
            }
            [day_first, month_first] => day_first.or(month_first).ok_or(NotationError::Unreadable),
        }
    }

    /// What a date such as `27/01/04` would be with its year first, if nothing has settled that.
    pub(crate) fn doubted_date(&self, text: &str) -> Option<Date> {
        let has_four_digit_year = text.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        if has_four_digit_year || self.year.way().is_some() {
            return None;
        }
        with_year_first(text)?
    }
}

/// Where the year stands in a date that has only two digits of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum YearPlace {
    First,
    Last,
}

/// The place of the year, in a date that starts with a short number and allows only one.
pub(super) fn evident_year(text: &str) -> Option<YearPlace> {
    if !starts_with_short_number(text) {
        return None;
    }
    let may_be_last = readings(text)?.iter().any(Option::is_some);
    let may_be_first = with_year_first(text).flatten().is_some();
    match (may_be_first, may_be_last) {
        // `31/04/27` is likelier a slip for the end of April than a day of 2031.
        (true, false) if text[..2] > *"31" => Some(YearPlace::First),
        (false, true) => Some(YearPlace::Last),
        _ => None,
    }
}

/// Reads text of the form `27/01/04` as year, month and day. The inner `None` is for no such day.
fn with_year_first(text: &str) -> Option<Option<Date>> {
    use Part::{Month, Number};
    match parts(without_time(text))?[..] {
        [
            Number { value, digits: 2 },
            Number { value: month, .. } | Month(month),
            Number {
                value: day,
                digits: 1 | 2,
            },
        ] => Some(Date::new(2000 + value, month, day)),
        _ => None,
    }
}

fn starts_with_short_number(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'0'..=b'9', b'/' | b'-' | b'.', ..] | [b'0'..=b'9', b'0'..=b'9', b'/' | b'-' | b'.', ..]
    )
}

/// The order of a date that can be read in only one.
pub(super) fn evident_order(text: &str) -> Option<DateOrder> {
    if !starts_with_short_number(text) {
        return None;
    }
    match readings(text)? {
        [Some(_), None] => Some(DateOrder::DayFirst),
        [None, Some(_)] => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Part {
    Number { value: u32, digits: usize },
    Month(u32),
}

/// The date with the day read first, and with the month read first. They are the same if the text leaves no choice.
fn readings(text: &str) -> Option<[Option<Date>; 2]> {
    use Part::{Month, Number};
    let year = |value, digits| match digits {
        2 => Some(2000 + value),
        4 => Some(value),
        _ => None,
    };
    let (year, month, day) = match parts(without_time(text))?[..] {
        [Number { value, digits: 8 }] => (value / 10_000, value / 100 % 100, value % 100),
        [
            Number { value, digits: 4 },
            Number { value: month, .. } | Month(month),
            Number { value: day, .. },
        ] => (value, month, day),
        [
            Number { value: day, .. },
            Month(month),
            Number { value, digits },
        ]
        | [
            Month(month),
            Number { value: day, .. },
            Number { value, digits },
        ] => (year(value, digits)?, month, day),
        [
            Number { value: first, .. },
            Number { value: second, .. },
            Number { value, digits },
        ] => {
            let year = year(value, digits)?;
            return Some([
                Date::new(year, second, first),
                Date::new(year, first, second),
            ]);
        }
        _ => return None,
    };
    Some([Date::new(year, month, day); 2])
}

pub(super) fn without_time(text: &str) -> &str {
    match text.split_once(':') {
        Some((before, _)) => before
            .trim_end_matches(|letter: char| letter.is_ascii_digit())
            .trim_end_matches('T'),
        None => text,
    }
}

/// The numbers and month names, in order. Any other word but a weekday or filler means that this is no date.
fn parts(mut text: &str) -> Option<Vec<Part>> {
    let mut parts = Vec::with_capacity(3);
    loop {
        text = text.trim_start_matches(|letter: char| {
            letter.is_whitespace() || "-/.,@'年月日".contains(letter)
        });
        let Some(first) = text.bytes().next() else {
            return Some(parts);
        };
        let is_like = if first.is_ascii_digit() {
            u8::is_ascii_digit
        } else {
            u8::is_ascii_alphabetic
        };
        let (word, rest) = text.split_at(text.bytes().take_while(is_like).count());
        let starts = |name: &&str| {
            word.len() >= 3
                && name
                    .get(..word.len())
                    .is_some_and(|s| s.eq_ignore_ascii_case(word))
        };
        if first.is_ascii_digit() {
            parts.push(Part::Number {
                value: word.parse().ok()?,
                digits: word.len(),
            });
        } else if let Some(index) = MONTHS.iter().position(starts) {
            parts.push(Part::Month(index as u32 + 1));
        } else if !WEEKDAYS.iter().any(starts)
            && !FILLERS
                .iter()
                .any(|filler| filler.eq_ignore_ascii_case(word))
        {
            return None;
        }
        text = rest;
    }
}
