//! A term structure of rates or dividend yields.

use std::convert::Infallible;
use std::fmt;

use spitzer_models::display_number;

use crate::PricingError;
use crate::error::yearly_rate;
use crate::list::{Span, Timed, is_by};

/// Continuously compounded zero rates, or dividend yields, to given times.
///
/// Rate × time is linear between them, from 0 today, and the last forward rate goes on.
///
/// ```
/// use spitzer_products::ZeroCurve;
///
/// let curve = ZeroCurve::new([(1.0, 0.04), (2.0, 0.03)])?;
/// assert_eq!(curve.zero_rate(0.5), 0.04);
/// assert!((curve.forward_rate(5.0) - 0.02).abs() < 1e-15);
/// assert_eq!(curve.to_string(), "1=0.04 2=0.03");
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ZeroCurve(Timed<f64>);

/// A stretch on which the forward rate is constant.
struct Segment {
    start: f64,
    /// Rate × time at the start.
    integral: f64,
    forward_rate: f64,
}

impl ZeroCurve {
    /// One rate for all times.
    ///
    /// # Errors
    /// Unless it is within ±100 (10,000%).
    pub fn flat(rate: f64) -> Result<Self, PricingError> {
        yearly_rate("rate", rate).map(Self::constant)
    }

    /// The curve through these times and zero rates.
    ///
    /// # Errors
    /// Unless there are from 1 to [`MAX_LIST`](crate::MAX_LIST), the times are after today and
    /// rise, and each rate is within ±100. The refusal names `rate`: see [`PricingError::in_field`].
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, PricingError> {
        let check = |rate: &f64| yearly_rate("rate", *rate).map(drop);
        Timed::listed("rate", Span::AfterToday, points, check).map(Self)
    }

    pub(crate) fn constant(rate: f64) -> Self {
        Self(Timed::Constant(rate))
    }

    /// The times and zero rates; none if it was given as one rate.
    pub fn points(&self) -> &[(f64, f64)] {
        self.0.items()
    }

    /// The zero rate to `time`.
    pub fn zero_rate(&self, time: f64) -> f64 {
        match self.constant_until(time) {
            Some(rate) => rate,
            None => self.integral(time) / time,
        }
    }

    /// The instantaneous forward rate just after `time`.
    pub fn forward_rate(&self, time: f64) -> f64 {
        self.segment_after(time).forward_rate
    }

    /// The forward rate's integral from today to `time`, which is zero rate × time.
    #[inline]
    pub fn integral(&self, time: f64) -> f64 {
        if let Timed::Constant(rate) = self.0 {
            return rate * time;
        }
        let segment = self.segment_after(time);
        segment.integral + segment.forward_rate * (time - segment.start)
    }

    /// The one rate that holds from today to `time`, which may be infinite, if there is one.
    pub fn constant_until(&self, time: f64) -> Option<f64> {
        self.0.constant_until(time).copied()
    }

    /// The curve with every rate higher `by` that much.
    #[must_use]
    pub fn shifted(&self, by: f64) -> Self {
        let Ok(shifted) = self.0.try_map(|rate| Ok::<_, Infallible>(rate + by));
        Self(shifted)
    }

    /// The times at which the forward rate may change, in order.
    pub(crate) fn knots(&self) -> impl Iterator<Item = f64> {
        let first_change = self.0.changes().next().unwrap_or(f64::INFINITY);
        let times = self.points().windows(2).map(|pair| pair[0].0);
        times.filter(move |time| *time >= first_change)
    }

    fn segment_after(&self, time: f64) -> Segment {
        let points = self.points();
        let passed = points.partition_point(|(knot, _)| is_by(*knot, time));
        let index = passed.min(points.len().saturating_sub(1));
        if index == 0 {
            return Segment {
                start: 0.0,
                integral: 0.0,
                forward_rate: *self.0.at(0.0),
            };
        }
        let (start, rate_before) = points[index - 1];
        let (end, rate) = points[index];
        Segment {
            start,
            integral: rate_before * start,
            // This form is exact where two zero rates are equal.
            forward_rate: rate + (rate - rate_before) * start / (end - start),
        }
    }
}

impl fmt::Display for ZeroCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(f, |rate| display_number(*rate))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rate_times_time_is_linear_between_the_points_and_beyond_the_last() {
        let curve = ZeroCurve::new([(0.5, 0.04), (1.0, 0.05), (3.0, 0.03)]).unwrap();
        let expected = [
            (0.0, 0.0),
            (0.25, 0.01),
            (0.75, 0.035),
            (1.0, 0.05),
            (2.0, 0.07),
            (5.0, 0.13),
        ];
        for (time, integral) in expected {
            assert!((curve.integral(time) - integral).abs() < 1e-16, "{time}");
            let shift = curve.shifted(0.01).integral(time) - integral;
            assert!((shift - 0.01 * time).abs() < 1e-16, "{time}");
        }
        assert_eq!(curve.knots().collect::<Vec<_>>(), [0.5, 1.0]);
    }

    #[test]
    fn a_curve_is_flat_until_its_zero_rates_first_differ() {
        let curve = ZeroCurve::new([(0.5, 0.04), (1.0, 0.04), (3.0, 0.03)]).unwrap();
        assert_eq!(curve.constant_until(1.0), Some(0.04));
        assert_eq!(curve.constant_until(1.01), None);
        assert_eq!(curve.knots().collect::<Vec<_>>(), [1.0]);
        let flat = ZeroCurve::new([(0.5, 0.04), (1.0, 0.04)]).unwrap();
        assert_eq!(flat.constant_until(f64::INFINITY), Some(0.04));
    }
}
