//! Reading a schedule: a rule on a calendar, or a list of times and windows.

use std::fmt;

use spitzer_products::{MAX_LIST, Monitoring, Observation};

use super::Reader;
use super::series::later_than;
use super::time::Time;
use crate::request::calendar::{BusinessDays, Calendar, Frequency};
use crate::request::notation::Moment;
use crate::{Date, Field, FieldError, Notation, NotationError, Value};

/// A time may pass the maturity by this share, as `0.1 * 3` passes 0.3 when a program writes it.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A date of a schedule, or a window in which every instant is one. It prints as it is written in
/// a list: `2027-03-19`, `0.5` or `0..0.25`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ScheduleItem {
    /// Its start and end, which are the same unless it is a window.
    written: [Time; 2],
    years: [f64; 2],
}

impl ScheduleItem {
    /// The calendar date, or a window's first, unless it was given in years.
    pub fn date(&self) -> Option<Date> {
        self.written[0].date()
    }

    /// The years from today to it, or to a window's start; negative if that is past.
    pub fn years(&self) -> f64 {
        self.years[0]
    }

    /// The years from today to a window's end; `None` for a single date.
    pub fn window_end(&self) -> Option<f64> {
        (self.years[1] > self.years[0]).then_some(self.years[1])
    }

    /// Whether all of it is before today.
    pub fn is_past(&self) -> bool {
        self.end() < 0.0
    }

    pub(crate) fn end(&self) -> f64 {
        self.years[1]
    }
}

impl fmt::Display for ScheduleItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [start, end] = self.written.map(|time| match time {
            Time::Years(years) => Value::Number(years).to_string(),
            Time::Date(moment) => moment.to_string(),
        });
        match self.window_end() {
            Some(_) => write!(f, "{start}..{end}"),
            None => f.write_str(&start),
        }
    }
}

/// A schedule as it was read, with its past.
#[derive(Debug)]
pub(crate) struct Timetable {
    /// In order.
    pub(crate) observations: Vec<ScheduleItem>,
    pub(crate) maturity: f64,
    /// The maturity as a date, if it was given as one.
    expiry: Option<Moment>,
}

impl Timetable {
    /// The dates as a contract takes them. `field` is the one that they were read from.
    pub(super) fn monitoring(&self, field: Field) -> Result<Monitoring, FieldError> {
        let past_count = self.observations.partition_point(ScheduleItem::is_past);
        let (past, coming) = self.observations.split_at(past_count);
        let observe = |item: &ScheduleItem| match item.window_end() {
            Some(end) if end > 0.0 => Observation::Window(item.years().max(0.0), end),
            _ => Observation::Date(item.end()),
        };
        let mut monitoring = Monitoring::new(self.maturity, coming.iter().map(observe));
        // Only calendar dates tell how many are past.
        if self.observations.iter().any(|item| item.date().is_some()) {
            monitoring = monitoring?.with_past_dates(past.iter().map(ScheduleItem::end));
        }
        Ok(monitoring.map_err(|error| error.in_field(field.name()))?)
    }

    /// Refuses a window, which `subject` does not take. A past one would otherwise go unseen.
    pub(super) fn refuse_windows(&self, subject: impl fmt::Display) -> Result<(), FieldError> {
        let mut items = self.observations.iter().enumerate();
        match items.find(|(_, item)| item.window_end().is_some()) {
            Some((index, window)) => {
                let rule = format!("be a single date: the schedule of {subject} takes no window");
                Err(FieldError::item(Field::Schedule, index, window, rule))
            }
            None => Ok(()),
        }
    }
}

impl Reader<'_, '_> {
    /// Reads `schedule`, and the maturity.
    pub(crate) fn timetable(&mut self) -> Result<Timetable, FieldError> {
        let field = Field::Schedule;
        let expiry = if self.ends_on_a_date()? && self.is_given(Field::Expiry) {
            Some(self.moment(Field::Expiry)?)
        } else {
            None
        };
        if self.has_maturity() || self.frequency(field).is_some() || self.is(field, "continuous") {
            self.require_expiry_for_rule(field, expiry)?;
            let maturity = self.maturity()?;
            return self.timetable_until(field, maturity, expiry);
        }

        let observations = self.listed_observations(field, f64::INFINITY)?;
        let index = observations.len() - 1;
        let last = observations[index];
        if last.is_past() {
            let rule = "be on or after today, as it is the maturity unless a later one is given";
            return Err(FieldError::item(field, index, last, rule));
        }
        Ok(Timetable {
            maturity: last.end(),
            expiry: match last.written[1] {
                Time::Date(moment) => Some(moment),
                Time::Years(_) => None,
            },
            observations,
        })
    }

    /// Reads `watch`, a second schedule within the life of the first.
    pub(super) fn watch_timetable(&mut self, life: &Timetable) -> Result<Timetable, FieldError> {
        self.require_expiry_for_rule(Field::Watch, life.expiry)?;
        self.timetable_until(Field::Watch, life.maturity, life.expiry)
    }

    pub(super) fn frequency(&mut self, field: Field) -> Option<Frequency> {
        let named = Frequency::WORDS
            .into_iter()
            .find(|(word, _)| self.is(field, word));
        named.map(|(_, frequency)| frequency)
    }

    fn require_expiry_for_rule(
        &mut self,
        field: Field,
        expiry: Option<Moment>,
    ) -> Result<(), FieldError> {
        if expiry.is_none() && self.frequency(field).is_some() {
            let rule = self.required(field)?;
            let allowed = format!("given as a date, with today, when {field} is {rule}");
            return Err(FieldError::missing(Field::Expiry, allowed));
        }
        Ok(())
    }

    fn timetable_until(
        &mut self,
        field: Field,
        maturity: f64,
        expiry: Option<Moment>,
    ) -> Result<Timetable, FieldError> {
        let observations = match (self.frequency(field), expiry) {
            (Some(frequency), Some(expiry)) => self.ruled_observations(field, frequency, expiry)?,
            _ if self.is(field, "continuous") => vec![ScheduleItem {
                written: [0.0, maturity].map(Time::Years),
                years: [0.0, maturity],
            }],
            _ => self.listed_observations(field, maturity)?,
        };
        Ok(Timetable {
            observations,
            maturity,
            expiry,
        })
    }

    fn ruled_observations(
        &mut self,
        field: Field,
        frequency: Frequency,
        expiry: Moment,
    ) -> Result<Vec<ScheduleItem>, FieldError> {
        let today = self.today_for(field)?;
        let start = match self.optional(Field::Start) {
            Some(_) => self.moment(Field::Start)?.date,
            // With zones, today's date may be after the expiry's.
            None => today.date.min(expiry.date),
        };
        if start > expiry.date {
            let allowed = format!("on or before the expiry, which is {}", expiry.date);
            return Err(FieldError::invalid(Field::Start, start, allowed));
        }
        let calendar = self.calendar()?;
        if calendar != Calendar::Weekdays && start.civil().year() < Calendar::FIRST_YEAR {
            let allowed = format!(
                "weekdays, with holidays, for a schedule that starts before {}",
                Calendar::FIRST_YEAR
            );
            return Err(FieldError::invalid(
                Field::Calendar,
                self.required(Field::Calendar)?,
                allowed,
            ));
        }
        let days = BusinessDays::new(calendar, &self.holidays()?, start, expiry.date);
        let dates = days.every(frequency, MAX_LIST);
        if dates.len() == MAX_LIST {
            let allowed =
                format!("a rule with at most {MAX_LIST} dates from {start} to the expiry");
            return Err(FieldError::invalid(field, self.required(field)?, allowed));
        }
        let observe = |moment: Moment| ScheduleItem {
            written: [Time::Date(moment); 2],
            years: [moment.years_since(today); 2],
        };
        let moments = dates.into_iter().map(Moment::from).chain([expiry]);
        Ok(moments.map(observe).collect())
    }

    fn calendar(&mut self) -> Result<Calendar, FieldError> {
        use Calendar::{London, Nyse, Target, Weekdays};
        match self.optional(Field::Calendar) {
            Some(_) => self.word(Field::Calendar, [Weekdays, Nyse, Target, London]),
            None => Ok(Weekdays),
        }
    }

    pub(super) fn holidays(&mut self) -> Result<Vec<Date>, FieldError> {
        let field = Field::Holidays;
        if self.optional(field).is_none() {
            return Ok(Vec::new());
        }
        self.list(field, |_, items, notation| {
            let read = |(index, item): (usize, &&str)| {
                notation.date(item).map_err(|why| {
                    let rule = match why {
                        NotationError::Unreadable => "be a date such as 2027-03-19".to_owned(),
                        _ => format!("be written another way: {why}"),
                    };
                    FieldError::item(field, index, item, rule)
                })
            };
            items.iter().enumerate().map(read).collect()
        })
    }

    /// A list of one item or more, none of which is after `maturity`.
    pub(super) fn listed_observations(
        &mut self,
        field: Field,
        maturity: f64,
    ) -> Result<Vec<ScheduleItem>, FieldError> {
        self.list(field, |reader, items, notation| {
            let mut observations: Vec<ScheduleItem> = Vec::with_capacity(items.len());
            for (index, item) in items.iter().enumerate() {
                let [start, end] = ends(field, index, items, notation)?;
                let years = [
                    reader.years_to_event(field, start.0, start.1)?,
                    reader.years_to_event(field, end.0, end.1)?,
                ];
                let next = ScheduleItem {
                    written: [start.0, end.0],
                    years,
                };
                let refuse = |rule: &str| Err(FieldError::item(field, index, item, rule));
                if item.contains("..") && next.window_end().is_none() {
                    return refuse("end after it starts: a window may not run backwards");
                }
                if let Some(rule) = observations.last().and_then(|last| clash(last, &next)) {
                    return refuse(&rule);
                }
                if next.end() > maturity * (1.0 + ROUNDING) {
                    let years = Value::Number(maturity);
                    return refuse(&format!("be no later than the maturity, in {years} years"));
                }
                observations.push(next);
            }
            Ok(observations)
        })
    }
}

/// The rule that `next` breaks by following `last`, if any. Two windows may meet.
fn clash(last: &ScheduleItem, next: &ScheduleItem) -> Option<String> {
    let windows = [last, next].map(|date| date.window_end().is_some());
    match windows {
        _ if next.years() > last.end() => None,
        [true, true] if next.years() == last.end() => None,
        [false, false] => Some(later_than(&last.to_string())),
        _ => Some(format!(
            "start after the one before it, {last}, has ended: windows are in order, and may not overlap"
        )),
    }
}

/// The two ends of a list's item, each with its text. They are the same unless it is a window.
pub(super) fn ends<'t>(
    field: Field,
    index: usize,
    items: &[&'t str],
    notation: &Notation,
) -> Result<[(Time, &'t str); 2], FieldError> {
    let item = items[index];
    let read = |text: &'t str| match Time::read(text.trim(), notation) {
        Ok(time) => Ok((time, text.trim())),
        // A word alone is likelier a misspelt rule than a misspelt time.
        Err(_) if items.len() == 1 && item.starts_with(char::is_alphabetic) => {
            Err(FieldError::invalid(field, item, field.allowed()))
        }
        Err(rule) if item.contains(',') => {
            let rule = format!("{rule}; items are separated by spaces");
            Err(FieldError::item(field, index, item, rule))
        }
        Err(rule) => Err(FieldError::item(field, index, item, rule)),
    };
    match item.split_once("..") {
        Some((start, end)) => Ok([read(start)?, read(end)?]),
        None => Ok([read(item)?; 2]),
    }
}
