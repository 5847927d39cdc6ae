//! How long a process is watched, and when.

use crate::FluctuationError;

/// How long a process is watched, and whether on dates or continuously. Time 0 is always a date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    pub(crate) end: End,
    /// The years between dates.
    pub(crate) step: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum End {
    Fixed { time: f64, dates: Option<u32> },
    Killed { rate: f64 },
}

impl Clock {
    /// Until `time`, on `dates` equal steps after time 0, or continuously.
    ///
    /// # Errors
    /// Unless the time is above 0 and a count of dates is 1 or more.
    pub fn until(time: f64, dates: Option<u32>) -> Result<Self, FluctuationError> {
        FluctuationError::require("maturity", time, time > 0.0, "above 0")?;
        FluctuationError::require("dates", 0.0, dates != Some(0), "1 or more")?;
        Ok(Self::fixed(time, dates))
    }

    /// Until an independent exponential time of this `rate`, every `interval` years or continuously.
    /// That is the same as discounting at `rate` with no expiry, so the rate may be 0 or below.
    ///
    /// # Errors
    /// Unless the rate is finite and an interval is above 0.
    pub fn killed(rate: f64, interval: Option<f64>) -> Result<Self, FluctuationError> {
        FluctuationError::require("rate", rate, true, "a finite number")?;
        interval
            .map(|years| FluctuationError::require("interval", years, years > 0.0, "above 0"))
            .transpose()?;
        // At rate 0 with no mean drift the contours have no room; this moves a result by under 1e-15.
        let rate = if rate.abs() < 1e-34 { 1e-34 } else { rate };
        Ok(Self {
            end: End::Killed { rate },
            step: interval,
        })
    }

    pub(crate) fn fixed(time: f64, dates: Option<u32>) -> Self {
        Self {
            end: End::Fixed { time, dates },
            step: dates.map(|dates| time / f64::from(dates)),
        }
    }

    /// The rate at which it is killed, if it is.
    pub(crate) fn killed_at(&self) -> Option<f64> {
        if let End::Killed { rate } = self.end {
            Some(rate)
        } else {
            None
        }
    }

    /// The time at which it ends, or infinity.
    pub(crate) fn time(&self) -> f64 {
        match self.end {
            End::Fixed { time, .. } => time,
            End::Killed { .. } => f64::INFINITY,
        }
    }
}
