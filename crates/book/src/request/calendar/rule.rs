//! The dates of a rule such as `monthly`.

use jiff::ToSpan;
use jiff::civil;

use super::holidays::{Calendar, is_weekend, moved};
use crate::Date;

/// How often a rule has a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Frequency {
    Daily,
    Weekly,
    Months(i32),
}

impl Frequency {
    pub(crate) const WORDS: [(&str, Self); 5] = [
        ("daily", Self::Daily),
        ("weekly", Self::Weekly),
        ("monthly", Self::Months(1)),
        ("quarterly", Self::Months(3)),
        ("yearly", Self::Months(12)),
    ];

    /// `start` plus so many periods; the month's last day if it is shorter.
    fn after(self, start: civil::Date, periods: i32) -> civil::Date {
        match self {
            Self::Daily => moved(start, periods),
            Self::Weekly => moved(start, 7 * periods),
            Self::Months(months) => start.saturating_add((months * periods).months()),
        }
    }
}

/// The days from a start to an expiry on which a market is open.
pub(crate) struct BusinessDays {
    start: civil::Date,
    expiry: civil::Date,
    /// In order.
    holidays: Vec<civil::Date>,
}

impl BusinessDays {
    pub(crate) fn new(
        calendar: Calendar,
        more_holidays: &[Date],
        start: Date,
        expiry: Date,
    ) -> Self {
        let (start, expiry) = (start.civil(), expiry.civil());
        let mut holidays: Vec<_> = (start.year()..=expiry.year())
            .flat_map(|year| calendar.holidays(year))
            .chain(more_holidays.iter().map(|day| day.civil()))
            .collect();
        holidays.sort_unstable();
        Self {
            start,
            expiry,
            holidays,
        }
    }

    /// The start plus 1, 2, … periods, each moved on to a business day: those before the expiry,
    /// and no more than `most`.
    pub(crate) fn every(&self, frequency: Frequency, most: usize) -> Vec<Date> {
        let mut dates = Vec::new();
        let mut last = self.start;
        for periods in 1.. {
            let mut day = frequency.after(self.start, periods);
            // Closed days have moved an earlier date this far already.
            if day <= last && day < self.expiry {
                continue;
            }
            while day < self.expiry && self.is_closed(day) {
                day = moved(day, 1);
            }
            if day >= self.expiry || dates.len() == most {
                break;
            }
            dates.push(Date::from_civil(day));
            last = day;
        }
        dates
    }

    fn is_closed(&self, day: civil::Date) -> bool {
        is_weekend(day) || self.holidays.binary_search(&day).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::{BusinessDays, Calendar, Frequency};
    use crate::Notation;

    fn dates(frequency: Frequency, start: &str, expiry: &str, holidays: &[&str]) -> String {
        let day = |text: &str| Notation::default().date(text).unwrap();
        let holidays: Vec<_> = holidays.iter().map(|text| day(text)).collect();
        let days = BusinessDays::new(Calendar::Nyse, &holidays, day(start), day(expiry));
        let dates: Vec<_> = days
            .every(frequency, 100)
            .iter()
            .map(|day| day.to_string())
            .collect();
        dates.join(" ")
    }

    #[test]
    fn daily_dates_skip_weekends_and_holidays() {
        let found = dates(
            Frequency::Daily,
            "2027-03-24",
            "2027-04-01",
            &["2027-03-30"],
        );
        assert_eq!(found, "2027-03-25 2027-03-29 2027-03-31");
    }

    #[test]
    fn months_count_from_the_start_and_move_on_to_a_business_day() {
        let found = dates(Frequency::Months(1), "2027-01-31", "2027-06-01", &[]);
        assert_eq!(found, "2027-03-01 2027-03-31 2027-04-30");
    }

    #[test]
    fn a_rule_ends_at_the_end_of_the_calendar() {
        assert_eq!(
            dates(Frequency::Months(12), "9999-06-01", "9999-12-31", &[]),
            ""
        );
    }
}
