//! When a contract looks at the price: on any dates, and through any windows.

use std::fmt;
use std::sync::Arc;

use spitzer_models::display_number;

use super::{Dates, Schedule, checked_maturity};
use crate::PricingError;
use crate::error::Outcome;
use crate::list::{Span, bounded, is_by, is_same_time, out_of_order, write_list};

/// An item of a schedule, in years from today.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Observation {
    /// One instant.
    Date(f64),
    /// Every instant from the first time to the second, both included.
    Window(f64, f64),
}

impl Observation {
    /// Its first instant.
    pub fn start(self) -> f64 {
        match self {
            Self::Date(start) | Self::Window(start, _) => start,
        }
    }

    /// Its last instant.
    pub fn end(self) -> f64 {
        match self {
            Self::Date(end) | Self::Window(_, end) => end,
        }
    }
}

/// A contract's life, and when the price is observed in it: the general form of a [`Schedule`],
/// which converts to it.
///
/// In a list, today counts only if it is one of the dates; it is then seen at the spot. Payoffs are
/// paid at maturity, and use the price then, whether or not it is a date.
///
/// ```
/// use spitzer_products::{Monitoring, Observation};
///
/// let quarters = Monitoring::on_dates([0.25, 0.5, 0.75, 1.0])?.with_past_dates([-0.25])?;
/// assert_eq!((quarters.maturity(), quarters.includes_today()), (1.0, false));
///
/// let early = Monitoring::new(1.0, [Observation::Window(0.0, 0.25), Observation::Date(0.5)])?;
/// assert_eq!(early.to_string(), "maturity=1, schedule=0..0.25 0.5");
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Monitoring {
    maturity: f64,
    form: Form,
}

#[derive(Debug, Clone, PartialEq)]
enum Form {
    /// Kept as a count, which may be a billion.
    Even(Dates),
    Listed(Arc<List>),
}

#[derive(Debug, Clone, PartialEq)]
struct List {
    /// In order, with a gap between any two.
    observations: Vec<Observation>,
    windows: usize,
    /// `None` if they are not known.
    past_dates: Option<Vec<f64>>,
}

const FIELD: &str = "schedule";

impl Monitoring {
    /// A life of `maturity` years with these dates and windows, from today on. There may be none,
    /// if all are past. A window is joined to a date or window that it touches.
    ///
    /// # Errors
    /// Unless there are at most [`MAX_LIST`](crate::MAX_LIST), in order, with no repeat or overlap,
    /// and none after the maturity. The refusal names `schedule`: see [`PricingError::in_field`].
    pub fn new(
        maturity: f64,
        observations: impl IntoIterator<Item = Observation>,
    ) -> Result<Self, PricingError> {
        let observations = bounded(FIELD, observations)?;
        let mut list = Vec::with_capacity(observations.len());
        for (index, item) in observations.iter().enumerate() {
            let before = index.checked_sub(1).map(|before| observations[before]);
            check_item(*item, before).map_err(|error| error.at_item(index))?;
        }
        let maturity = checked_maturity(maturity)?;
        for (index, item) in observations.into_iter().enumerate() {
            if !is_by(item.end(), maturity) {
                let allowed = format!("no later than the maturity, {}", display_number(maturity));
                return Err(PricingError::field(FIELD, item, allowed).at_item(index));
            }
            append(&mut list, item, maturity);
        }
        let is_window = |item: &&Observation| matches!(item, Observation::Window(..));
        let list = List {
            windows: list.iter().filter(is_window).count(),
            observations: list,
            past_dates: None,
        };
        Ok(Self {
            maturity,
            form: Form::Listed(Arc::new(list)),
        })
    }

    /// These dates, of which the last is the maturity.
    ///
    /// # Errors
    /// As [`Monitoring::new`], and if there is none.
    pub fn on_dates(times: impl IntoIterator<Item = f64>) -> Result<Self, PricingError> {
        let times = bounded(FIELD, times)?;
        let Some(&last) = times.last() else {
            return Err(PricingError::field(FIELD, "empty", "at least one date"));
        };
        Self::new(last, times.into_iter().map(Observation::Date))
    }

    /// The same list with its past dates, as negative times, oldest first; there may be none. A
    /// contract then needs one fixing for each. Without this it takes any number.
    ///
    /// # Errors
    /// Unless there are at most [`MAX_LIST`](crate::MAX_LIST), before today and in order, or if this
    /// was made from a [`Schedule`], which starts today.
    pub fn with_past_dates(
        mut self,
        times: impl IntoIterator<Item = f64>,
    ) -> Result<Self, PricingError> {
        self.require_listed("start")?;
        let times = bounded(FIELD, times)?;
        Span::Past.check_rising(FIELD, times.iter().copied())?;
        if let Form::Listed(list) = &mut self.form {
            Arc::make_mut(list).past_dates = Some(times);
        }
        Ok(self)
    }

    /// The years to expiry.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The [`Schedule`] that this was made from, or `None` for a list.
    pub fn schedule(&self) -> Option<Schedule> {
        match self.form {
            Form::Even(dates) => Some(Schedule {
                maturity: self.maturity,
                dates,
            }),
            Form::Listed(_) => None,
        }
    }

    /// The dates and windows from today on, in order. They are made as they are read.
    pub fn observations(&self) -> impl DoubleEndedIterator<Item = Observation> + ExactSizeIterator {
        let count = match &self.form {
            Form::Even(Dates::Count(steps)) => *steps as usize + 1,
            Form::Even(Dates::Continuous) => 1,
            Form::Listed(list) => list.observations.len(),
        };
        (0..count).map(|index| match &self.form {
            Form::Even(Dates::Count(steps)) => {
                Observation::Date(self.maturity * (index as f64 / f64::from(*steps)))
            }
            Form::Even(Dates::Continuous) => Observation::Window(0.0, self.maturity),
            Form::Listed(list) => list.observations[index],
        })
    }

    /// The single dates from today on, in order.
    pub fn dates(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.observations().filter_map(|item| match item {
            Observation::Date(time) => Some(time),
            Observation::Window(..) => None,
        })
    }

    /// How many single dates there are from today on.
    pub fn date_count(&self) -> usize {
        self.observations().len() - self.window_count()
    }

    /// How many windows there are. Continuous watching is one.
    pub fn window_count(&self) -> usize {
        match &self.form {
            Form::Even(Dates::Count(_)) => 0,
            Form::Even(Dates::Continuous) => 1,
            Form::Listed(list) => list.windows,
        }
    }

    /// The past dates as negative times, oldest first, if they are known.
    pub fn past_dates(&self) -> Option<&[f64]> {
        match &self.form {
            Form::Even(_) => None,
            Form::Listed(list) => list.past_dates.as_deref(),
        }
    }

    /// Whether the price is observed today.
    pub fn includes_today(&self) -> bool {
        let first = self.observations().next();
        first.is_some_and(|first| first.start() == 0.0)
    }

    /// The [`Schedule`] with the same observations after today, if there is one.
    pub(crate) fn as_equal_steps(&self) -> Option<Schedule> {
        let Form::Listed(list) = &self.form else {
            return self.schedule();
        };
        let maturity = self.maturity;
        let dates = match list.observations[..] {
            [Observation::Window(0.0, end)] if end == maturity => Dates::Continuous,
            _ if list.windows > 0 => return None,
            ref all => {
                let later = &all[usize::from(self.includes_today())..];
                let steps = later.len() as f64;
                let is_even = |(step, date): (u32, &Observation)| {
                    is_same_time(date.end(), maturity * (f64::from(step) / steps))
                };
                if later.is_empty() || !(1..).zip(later).all(is_even) {
                    return None;
                }
                Dates::Count(later.len() as u32)
            }
        };
        Some(Schedule { maturity, dates })
    }

    /// Refuses a `field` of a running contract beside evenly spaced dates, which start today.
    pub(crate) fn require_listed(&self, field: &'static str) -> Outcome<()> {
        match self.form {
            Form::Listed(_) => Ok(()),
            Form::Even(_) => Err(PricingError::field(
                field,
                "given",
                "left out with dates, which start today: a running contract takes a schedule",
            )),
        }
    }

    /// Refuses a listed window, for a `product` that counts its prices.
    pub(crate) fn require_no_listed_window(&self, product: &str) -> Outcome<()> {
        let Form::Listed(list) = &self.form else {
            return Ok(());
        };
        let mut items = list.observations.iter().enumerate();
        match items.find(|(_, item)| matches!(item, Observation::Window(..))) {
            None => Ok(()),
            Some((index, window)) => {
                let allowed = format!(
                    "single dates: {product} takes no window, though it may take dates continuous"
                );
                Err(PricingError::field(FIELD, window, allowed).at_item(index))
            }
        }
    }
}

/// Refuses an item that is out of range, runs backwards, or does not follow the one `before` it.
fn check_item(item: Observation, before: Option<Observation>) -> Outcome<()> {
    Span::FromToday.check(FIELD, item.start())?;
    Span::FromToday.check(FIELD, item.end())?;
    if item.end() < item.start() {
        let allowed = "a window that starts before it ends";
        return Err(PricingError::field(FIELD, item, allowed));
    }
    match before {
        Some(before) if item.start() < before.end() || item == before => {
            Err(out_of_order(FIELD, item, before.end()))
        }
        Some(_) | None => Ok(()),
    }
}

/// Adds an item, joined to the last if they touch. A time that rounds to the maturity becomes it.
fn append(list: &mut Vec<Observation>, item: Observation, maturity: f64) {
    let snapped = |time: f64| {
        if is_same_time(time, maturity) {
            maturity
        } else {
            // This makes a negative zero positive.
            time + 0.0
        }
    };
    let end = snapped(item.end());
    let start = match list.pop_if(|last| last.end() == snapped(item.start())) {
        Some(last) => last.start(),
        None => snapped(item.start()),
    };
    list.push(if start == end {
        Observation::Date(end)
    } else {
        Observation::Window(start, end)
    });
}

impl From<Schedule> for Monitoring {
    fn from(schedule: Schedule) -> Self {
        Self {
            maturity: schedule.maturity,
            form: Form::Even(schedule.dates),
        }
    }
}

impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Date(time) => write!(f, "{}", display_number(time)),
            Self::Window(start, end) => {
                write!(f, "{}..{}", display_number(start), display_number(end))
            }
        }
    }
}

impl fmt::Display for Monitoring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(schedule) = self.schedule() {
            return schedule.fmt(f);
        }
        write!(f, "maturity={}, schedule=", display_number(self.maturity))?;
        let past = self.past_dates().unwrap_or_default().iter().copied();
        write_list(
            f,
            " ",
            past.map(Observation::Date).chain(self.observations()),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::Observation::{Date, Window};
    use super::*;

    #[test]
    fn even_lists_are_recognised_with_or_without_today() {
        let steps = |times: &[f64]| {
            let monitoring = Monitoring::on_dates(times.iter().copied()).unwrap();
            monitoring.as_equal_steps().map(|schedule| schedule.dates)
        };
        assert_eq!(steps(&[0.1, 0.2, 0.3]), Some(Dates::Count(3)));
        assert_eq!(steps(&[0.0, 0.1, 0.2, 0.3]), Some(Dates::Count(3)));
        assert_eq!(steps(&[0.1, 0.2 + 1e-12, 0.3]), None);
        assert_eq!(steps(&[0.0]), None);
        let ends_early = Monitoring::new(1.0, [Date(0.25), Date(0.5)]).unwrap();
        assert_eq!(ends_early.as_equal_steps(), None);
    }

    #[test]
    fn windows_that_touch_are_one() {
        let items = [Date(0.0), Window(0.0, 0.5), Window(0.5, 1.0), Date(1.0)];
        let monitoring = Monitoring::new(1.0, items).unwrap();
        let continuous = Schedule::new(1.0, Dates::Continuous).ok();
        assert_eq!(monitoring.as_equal_steps(), continuous);
        assert_eq!((monitoring.window_count(), monitoring.date_count()), (1, 0));
    }

    #[test]
    fn a_billion_dates_are_not_expanded() {
        let schedule = Schedule::new(2.0, Dates::Count(Schedule::MAX_DATES)).unwrap();
        let monitoring = Monitoring::from(schedule);
        assert_eq!(monitoring.date_count(), 1_000_000_001);
        assert_eq!(monitoring.dates().next_back(), Some(2.0));
    }
}
