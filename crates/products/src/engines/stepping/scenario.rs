//! The market of one run: the real one, or one that is moved a little for a Greek.

use spitzer_stepping::{Process, SteppingError};

use crate::engines::Setting;
use crate::list::is_same_time;
use crate::{Curves, Method, Monitoring, PiecewiseModel};

pub(super) type Stepped<T> = Result<T, SteppingError>;

#[derive(Clone)]
pub(super) struct Scenario<'a> {
    pub model: PiecewiseModel,
    pub curves: Curves,
    /// How far today has moved on. Times are still counted from the real today.
    pub today: f64,
    /// Whether delta and gamma are wanted.
    pub with_slopes: bool,
    /// Whether exercise ranges are wanted.
    pub details: bool,
    method: &'a Method,
}

impl<'a> Scenario<'a> {
    pub fn new(setting: &Setting<'a>) -> Self {
        Self {
            model: setting.model.clone(),
            curves: setting.curves.clone(),
            today: 0.0,
            with_slopes: !setting.greeks.is_empty(),
            details: setting.details,
            method: setting.method,
        }
    }

    /// Ends a run once a stop is requested. The caller then finds the request itself.
    pub fn check_stop(&self) -> Stepped<()> {
        self.method.check_stop().or(Err(SteppingError::OverBudget))
    }

    /// Where a contract's `time` lies once today has moved on. A count of dates is spread again
    /// over the life that is left. In a list, only today's own date moves.
    pub fn moved(&self, monitoring: &Monitoring, time: f64) -> f64 {
        if monitoring.schedule().is_some() && self.today > 0.0 {
            time + self.today * (1.0 - time / monitoring.maturity())
        } else {
            time.max(self.today)
        }
    }

    /// The single dates, once today has moved on.
    pub fn dates(&self, monitoring: &Monitoring) -> Vec<f64> {
        monitoring
            .dates()
            .map(|time| self.moved(monitoring, time))
            .collect()
    }

    /// The times before `until` at which the model or a forward rate changes, in order.
    pub fn changes(&self, until: f64) -> Vec<f64> {
        let mut times = self.curves.knots(until);
        times.extend(
            self.model
                .stretches(0.0, until)
                .skip(1)
                .map(|(start, _, _)| start),
        );
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| is_same_time(*later, *earlier));
        times
    }

    /// The log price up to `until`, without its cash dividends.
    pub fn log_price(&self, until: f64) -> Stepped<Process> {
        let mut start = 0.0;
        let stretch = |end: f64| {
            let middle = 0.5 * (start + end);
            start = end;
            let growth = self.curves.rate().forward_rate(middle)
                - self.curves.dividend().forward_rate(middle);
            (end, self.model.at(middle), growth)
        };
        Process::new(self.changes(until).into_iter().chain([until]).map(stretch))
    }

    /// The value at `from` of 1 paid at `to`.
    pub fn discount(&self, from: f64, to: f64) -> f64 {
        let rate = self.curves.rate();
        (rate.integral(from) - rate.integral(to)).exp()
    }

    /// The shares at `from` that grow to one share at `to`, before any cash dividend.
    pub fn delivery(&self, from: f64, to: f64) -> f64 {
        let dividend = self.curves.dividend();
        (dividend.integral(from) - dividend.integral(to)).exp()
    }

    /// The standard deviation of the log price at `time`.
    pub fn deviation(&self, time: f64) -> f64 {
        let variances = self.model.stretches(0.0, time);
        variances
            .map(|(start, end, model)| (end - start) * model.variance())
            .sum::<f64>()
            .sqrt()
    }
}
