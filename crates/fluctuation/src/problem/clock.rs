//! How long a process is watched, and when.

use crate::error::FluctuationError;

/// Derived: at rate 0 with no mean drift the contours have no room, so this rate stands in. It
/// moves a result by about its square root, which is under rounding.
const LEAST_RATE: f64 = 1e-34;

/// How long a process is watched, and whether on dates or continuously. Time 0 is always a date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    pub(crate) end: End,
    /// `Δ`, the years between dates.
    pub(crate) interval: Option<f64>,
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
        if let Some(dates) = dates {
            FluctuationError::require("dates", dates.into(), dates > 0, "1 or more")?;
        }
        Ok(Self::fixed(time, dates))
    }

    /// Until an independent exponential time of this `rate`, every `interval` years or
    /// continuously. That is the same as discounting at `rate` with no expiry, so the rate may be 0
    /// or below.
    ///
    /// # Errors
    /// Unless the rate is finite and an interval is above 0.
    pub fn killed(rate: f64, interval: Option<f64>) -> Result<Self, FluctuationError> {
        FluctuationError::require("rate", rate, true, "a finite number")?;
        if let Some(years) = interval {
            FluctuationError::require("interval", years, years > 0.0, "above 0")?;
        }
        let rate = if rate.abs() < LEAST_RATE {
            LEAST_RATE
        } else {
            rate
        };
        Ok(Self {
            end: End::Killed { rate },
            interval,
        })
    }

    pub(crate) fn fixed(time: f64, dates: Option<u32>) -> Self {
        Self {
            end: End::Fixed { time, dates },
            interval: dates.map(|dates| time / f64::from(dates)),
        }
    }

    /// The rate at which it is killed, if it is.
    pub(crate) fn killed_at(&self) -> Option<f64> {
        match self.end {
            End::Fixed { .. } => None,
            End::Killed { rate } => Some(rate),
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

/// The rank, counted from 0, of the α-quantile among `dates + 1` values: `α·dates` rounded half up.
pub fn quantile_rank(alpha: f64, dates: u32) -> u32 {
    // A decimal α such as 0.35 is stored a little low; its tie must still round up.
    let rank = alpha * f64::from(dates) * (1.0 + 4.0 * f64::EPSILON) + 0.5;
    (rank as u32).min(dates)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tie_in_the_rank_rounds_up() {
        assert_eq!(quantile_rank(0.35, 10), 4);
        assert_eq!(quantile_rank(0.34, 10), 3);
        assert_eq!(quantile_rank(0.29, 50), 15);
        assert_eq!(quantile_rank(1.0, 10), 10);
    }
}
