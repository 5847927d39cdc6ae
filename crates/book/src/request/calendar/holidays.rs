//! The days on which each market is closed.
//!
//! The rules are those in force since 1990, with the closings that were decreed one at a time. The
//! Python tests hold them against QuantLib's calendars, day by day.

use jiff::ToSpan;
use jiff::civil::Weekday::{self, Monday, Saturday, Sunday, Thursday};
use jiff::civil::{Date, date};

/// Funerals of presidents, the attacks of September 2001, and Hurricane Sandy.
const NYSE_CLOSINGS: [Date; 11] = [
    date(1994, 4, 27),
    date(2001, 9, 11),
    date(2001, 9, 12),
    date(2001, 9, 13),
    date(2001, 9, 14),
    date(2004, 6, 11),
    date(2007, 1, 2),
    date(2012, 10, 29),
    date(2012, 10, 30),
    date(2018, 12, 5),
    date(2025, 1, 9),
];

/// The euro's launch, the millennium, and the euro's notes.
const TARGET_CLOSINGS: [Date; 3] = [date(1998, 12, 31), date(1999, 12, 31), date(2001, 12, 31)];

/// The millennium, royal occasions, and the May holidays that were moved.
const LONDON_CLOSINGS: [Date; 12] = [
    date(1995, 5, 8),
    date(1999, 12, 31),
    date(2002, 6, 3),
    date(2002, 6, 4),
    date(2011, 4, 29),
    date(2012, 6, 4),
    date(2012, 6, 5),
    date(2020, 5, 8),
    date(2022, 6, 2),
    date(2022, 6, 3),
    date(2022, 9, 19),
    date(2023, 5, 8),
];

/// Whose holidays a schedule keeps. All are closed on Saturdays and Sundays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Calendar {
    Weekdays,
    /// The New York Stock Exchange.
    Nyse,
    /// The euro's payment system.
    Target,
    /// The London Stock Exchange.
    London,
}

impl Calendar {
    /// The first year whose holidays are known.
    pub(crate) const FIRST_YEAR: i16 = 1990;

    /// The holidays of one year. Some may fall on a weekend.
    pub(super) fn holidays(self, year: i16) -> Vec<Date> {
        let (yearly, closings): (_, &[Date]) = match self {
            Self::Weekdays => (Vec::new(), &[]),
            Self::Nyse => (nyse(year), &NYSE_CLOSINGS),
            Self::Target => (target(year), &TARGET_CLOSINGS),
            Self::London => (london(year), &LONDON_CLOSINGS),
        };
        let closings = closings.iter().copied().filter(|day| day.year() == year);
        yearly.into_iter().chain(closings).collect()
    }
}

fn nyse(year: i16) -> Vec<Date> {
    let mut days = vec![
        // On a Saturday it is not made up, since the Friday closes the year's accounts.
        weekday_from(date(year, 1, 1)).min(date(year, 1, 2)),
        first_from(Monday, date(year, 2, 15)), // Washington's Birthday
        moved(easter(year), -2),
        first_from(Monday, date(year, 5, 25)), // Memorial Day
        nearest_weekday(date(year, 7, 4)),
        first_from(Monday, date(year, 9, 1)),     // Labor Day
        first_from(Thursday, date(year, 11, 22)), // Thanksgiving
        nearest_weekday(date(year, 12, 25)),
    ];
    if year >= 1998 {
        days.push(first_from(Monday, date(year, 1, 15))); // Martin Luther King Day
    }
    if year >= 2022 {
        days.push(nearest_weekday(date(year, 6, 19))); // Juneteenth
    }
    days
}

fn target(year: i16) -> Vec<Date> {
    let mut days = vec![date(year, 1, 1), date(year, 12, 25)];
    if year >= 2000 {
        let easter = easter(year);
        days.extend([moved(easter, -2), moved(easter, 1)]);
        days.extend([date(year, 5, 1), date(year, 12, 26)]);
    }
    days
}

fn london(year: i16) -> Vec<Date> {
    let easter = easter(year);
    let christmas = weekday_from(date(year, 12, 25));
    let mut days = vec![
        weekday_from(date(year, 1, 1)),
        moved(easter, -2),
        moved(easter, 1),
        first_from(Monday, date(year, 8, 25)), // the summer bank holiday
        christmas,
        weekday_from(moved(christmas, 1)), // Boxing Day
    ];
    if ![1995, 2020].contains(&year) {
        days.push(first_from(Monday, date(year, 5, 1))); // the early May bank holiday
    }
    if ![2002, 2012, 2022].contains(&year) {
        days.push(first_from(Monday, date(year, 5, 25))); // the spring bank holiday
    }
    days
}

/// Easter Sunday of the Gregorian calendar, by the anonymous algorithm (Nature, 1876), in its letters.
fn easter(year: i16) -> Date {
    let year32 = i32::from(year);
    let (a, b, c) = (year32 % 19, year32 / 100, year32 % 100);
    let g = (b - (b + 8) / 25 + 1) / 3;
    // The days from 21 March to the full moon, and from the day after that to a Sunday.
    let h = (19 * a + b - b / 4 - g + 15) % 30;
    let l = (32 + 2 * (b % 4) + 2 * (c / 4) - h - c % 4) % 7;
    let m = (a + 11 * h + 22 * l) / 451;
    moved(date(year, 3, 22), h + l - 7 * m)
}

pub(super) fn moved(day: Date, days: i32) -> Date {
    day.saturating_add(days.days())
}

pub(super) fn is_weekend(day: Date) -> bool {
    matches!(day.weekday(), Saturday | Sunday)
}

/// The first such weekday on or after `day`.
fn first_from(weekday: Weekday, day: Date) -> Date {
    moved(day, weekday.since(day.weekday()).into())
}

/// The day itself, or the Monday after a weekend.
fn weekday_from(day: Date) -> Date {
    if is_weekend(day) {
        first_from(Monday, day)
    } else {
        day
    }
}

/// The Friday for a Saturday, and the Monday for a Sunday.
fn nearest_weekday(day: Date) -> Date {
    if day.weekday() == Saturday {
        moved(day, -1)
    } else {
        weekday_from(day)
    }
}

#[cfg(test)]
mod tests {
    use super::{Calendar, date, easter, is_weekend};

    #[test]
    fn easter_is_right_at_its_extremes() {
        let known = [(2000, 4, 23), (2008, 3, 23), (2038, 4, 25), (2049, 4, 18)];
        for (year, month, day) in known {
            assert_eq!(easter(year), date(year, month, day));
        }
    }

    /// From QuantLib 1.44. That year's New Year's Day is a Saturday, and its Christmas a Sunday.
    #[test]
    fn the_holidays_of_2022() {
        let closed = |calendar: Calendar| {
            let mut days = calendar.holidays(2022);
            days.retain(|&day| !is_weekend(day));
            days.sort();
            let days: Vec<_> = days
                .iter()
                .map(|day| day.to_string()[5..].to_owned())
                .collect();
            days.join(" ")
        };
        let nyse = "01-17 02-21 04-15 05-30 06-20 07-04 09-05 11-24 12-26";
        let london = "01-03 04-15 04-18 05-02 06-02 06-03 08-29 09-19 12-26 12-27";
        assert_eq!(closed(Calendar::Nyse), nyse);
        assert_eq!(closed(Calendar::Target), "04-15 04-18 12-26");
        assert_eq!(closed(Calendar::London), london);
    }
}
