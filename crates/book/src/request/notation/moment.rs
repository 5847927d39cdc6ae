//! Dates with a time of day, and the years between two of them.

use std::fmt;

use super::date::without_time;
use super::{Date, Notation, NotationError};

const DAYS_IN_A_YEAR: f64 = 365.0;
const SECONDS_IN_A_DAY: f64 = 86_400.0;
const UNIX_EPOCH: jiff::civil::Date = jiff::civil::date(1970, 1, 1);
/// Zones whose names have one meaning on a trading desk, and their hours east of Greenwich.
const ZONES: [(&str, f64); 14] = [
    ("Z", 0.0),
    ("UTC", 0.0),
    ("GMT", 0.0),
    ("BST", 1.0),
    ("CET", 1.0),
    ("CEST", 2.0),
    ("HKT", 8.0),
    ("SGT", 8.0),
    ("JST", 9.0),
    ("EDT", -4.0),
    ("EST", -5.0),
    ("CDT", -5.0),
    ("PDT", -7.0),
    ("PST", -8.0),
];

/// A date, with its time of day if that was given.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    pub(crate) date: Date,
    /// Seconds after midnight. Programs write midnight for a date alone, so 0 stands for no time.
    seconds: f64,
    /// Seconds east of Greenwich, if a zone was given.
    offset: Option<f64>,
}

impl From<Date> for Moment {
    fn from(date: Date) -> Self {
        Self {
            date,
            seconds: 0.0,
            offset: None,
        }
    }
}

impl Moment {
    /// The moment so many seconds after 1970 began, in UTC.
    pub(crate) fn from_unix(seconds: f64) -> Option<Self> {
        let days = jiff::Span::new().try_days((seconds / SECONDS_IN_A_DAY).floor() as i64);
        let date = Date::from_civil(UNIX_EPOCH.checked_add(days.ok()?).ok()?);
        Some(Self {
            date,
            seconds: seconds.rem_euclid(SECONDS_IN_A_DAY),
            offset: Some(0.0),
        })
    }

    /// The reverse, by which moments can be put in order. One with no zone counts as in UTC.
    pub(crate) fn unix_seconds(self) -> f64 {
        let days = f64::from(self.date.days_since(Date::from_civil(UNIX_EPOCH)));
        days * SECONDS_IN_A_DAY + self.seconds - self.offset.unwrap_or(0.0)
    }

    pub(crate) fn at_utc_hour(date: Date, hour: f64) -> Self {
        Self {
            date,
            seconds: 3600.0 * hour,
            offset: Some(0.0),
        }
    }

    /// Actual days / 365 from `earlier`. Times of day count if both have one, and so do zones.
    pub(crate) fn years_since(self, earlier: Self) -> f64 {
        let days = f64::from(self.date.days_since(earlier.date));
        if !(self.has_time() && earlier.has_time()) {
            return days / DAYS_IN_A_YEAR;
        }
        let between_zones = match (self.offset, earlier.offset) {
            (Some(own), Some(other)) => own - other,
            _ => 0.0,
        };
        let seconds = self.seconds - earlier.seconds - between_zones;
        (days + seconds / SECONDS_IN_A_DAY) / DAYS_IN_A_YEAR
    }

    pub(crate) fn has_time(self) -> bool {
        self.seconds > 0.0
    }

    /// The same time of day, on another date.
    pub(crate) fn on(self, date: Date) -> Self {
        Self { date, ..self }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.date)?;
        let seconds = self.seconds as u32;
        if seconds == 0 {
            return Ok(());
        }
        write!(f, "T{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
        if !seconds.is_multiple_of(60) {
            write!(f, ":{:02}", seconds % 60)?;
        }
        let Some(offset) = self.offset else {
            return Ok(());
        };
        let sign = if offset < 0.0 { '-' } else { '+' };
        let minutes = offset.abs() as u32 / 60;
        write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)
    }
}

impl Notation {
    /// Reads a date, and any time after it: `16:00`, `4:00:30 PM EST` or `T16:00:00.5-05:00`.
    pub(crate) fn moment(&self, text: &str) -> Result<Moment, NotationError> {
        let date = self.date(text)?;
        let clock = text[without_time(text).len()..].trim_start_matches('T');
        if clock.is_empty() {
            return Ok(date.into());
        }
        let (seconds, zone) = time_of_day(clock).ok_or(NotationError::Unreadable)?;
        Ok(Moment {
            date,
            seconds,
            offset: offset_of(zone),
        })
    }
}

/// The seconds after midnight, and the text that follows the time.
fn time_of_day(text: &str) -> Option<(f64, &str)> {
    let is_clock = |letter: char| letter.is_ascii_digit() || letter == ':' || letter == '.';
    let (clock, rest) = text.split_at(text.find(|letter| !is_clock(letter)).unwrap_or(text.len()));
    let mut parts = clock.split(':').map(|part| part.parse::<f64>().ok());
    let hours = parts.next()??;
    let minutes = parts.next()??;
    let seconds = parts.next().unwrap_or(Some(0.0))?;

    let rest = rest.trim_start();
    let after = |word: &str| {
        let start = rest.get(..word.len())?;
        start
            .eq_ignore_ascii_case(word)
            .then(|| &rest[word.len()..])
    };
    let (hours, zone) = match (after("am").or(after("a.m.")), after("pm").or(after("p.m."))) {
        (Some(zone), _) if hours == 12.0 => (0.0, zone),
        (_, Some(zone)) if hours < 12.0 => (hours + 12.0, zone),
        (Some(zone), _) | (_, Some(zone)) => (hours, zone),
        (None, None) => (hours, rest),
    };
    let total = 3600.0 * hours + 60.0 * minutes + seconds;
    let exists = minutes < 60.0 && seconds < 61.0 && total <= SECONDS_IN_A_DAY;
    exists.then_some((total, zone.trim()))
}

/// The seconds east of Greenwich of `Z`, `EST`, `-05:00`, `+0530` or `GMT-4`.
fn offset_of(zone: &str) -> Option<f64> {
    let Some(sign) = zone.find(['+', '-']) else {
        let named = ZONES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(zone));
        return named.map(|(_, hours)| 3600.0 * hours);
    };
    let digits: String = zone[sign + 1..]
        .chars()
        .filter(|&letter| letter != ':')
        .take_while(char::is_ascii_digit)
        .collect();
    let number: u16 = digits.parse().ok()?;
    let minutes = if digits.len() <= 2 {
        60 * number
    } else {
        60 * (number / 100) + number % 100
    };
    let east = 60.0 * f64::from(minutes);
    Some(if zone[sign..].starts_with('-') {
        -east
    } else {
        east
    })
}

#[cfg(test)]
mod tests {
    use super::Notation;

    fn hours(from: &str, to: &str) -> f64 {
        let [from, to] = [from, to].map(|text| Notation::default().moment(text).unwrap());
        (to.years_since(from) * 365.0 * 24.0 * 1e9).round() / 1e9
    }

    #[test]
    fn times_of_day_count_only_if_both_dates_have_one() {
        assert_eq!(hours("2027-01-04 09:30", "2027-01-04T16:00:00"), 6.5);
        assert_eq!(hours("Jan 4, 2027 9:30 AM", "Jan 5, 2027 at 4:00 pm"), 30.5);
        assert_eq!(hours("2027-01-04 12:30 AM", "2027-01-04 12:30 PM"), 12.0);
        assert_eq!(hours("2027-01-04 09:30", "2027-01-05"), 24.0);
        assert_eq!(hours("2027-01-04 00:00:00", "2027-01-05 16:00"), 24.0);
    }

    #[test]
    fn zones_count_only_if_both_times_have_one() {
        assert_eq!(hours("2027-01-04T14:30Z", "2027-01-04T16:00-05:00"), 6.5);
        assert_eq!(
            hours("2027-01-04 20:00+0530", "2027-01-04 4:00 PM EST"),
            6.5
        );
        assert_eq!(hours("2027-01-04 09:30 GMT-5", "2027-01-04 16:00"), 6.5);
    }

    #[test]
    fn a_time_that_does_not_exist_is_refused() {
        for text in ["2027-01-04 25:00", "2027-01-04 09:61", "2027-01-04 9:"] {
            assert!(Notation::default().moment(text).is_err(), "{text}");
        }
    }
}
