//! An axis: its range, ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// A labelled axis.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(crate) label: String,
    is_log: bool,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            is_log: false,
        }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            is_log: true,
        }
    }

    pub(crate) fn place(&self, value: f64) -> Option<f64> {
        Some(if self.is_log { value.log10() } else { value }).filter(|place| place.abs() <= 1e300)
    }

    /// A range that holds the places, with round ticks.
    pub(crate) fn scale(&self, places: impl Iterator<Item = f64>) -> Scale {
        let (low, high) = places.fold((f64::MAX, f64::MIN), |(low, high), place| {
            (low.min(place), high.max(place))
        });
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let is_flat = high - low <= (1e-12 * high.abs()).max(1e-300);
        let margin = if is_flat {
            (0.1 * high.abs()).max(0.1)
        } else {
            0.03 * (high - low)
        };
        let (mut low, mut high) = (low - margin, high + margin);
        if self.is_log && high - low < 2.0 {
            (low, high) = (low.floor(), high.ceil());
        }
        let least = (high - low) / 8.0;
        let decade = 10_f64.powf(least.log10().floor());
        let round = decade
            * [1.0, 2.0, 5.0]
                .into_iter()
                .find(|round| round * decade >= least)
                .unwrap_or(10.0);
        Scale {
            low,
            high,
            step: if self.is_log { least.ceil() } else { round },
            is_log: self.is_log,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Scale {
    low: f64,
    high: f64,
    step: f64,
    is_log: bool,
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * (value - self.low) / (self.high - self.low)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let first = (self.low / self.step).ceil();
        let ticks = (0..12)
            .map(|index| (first + f64::from(index)) * self.step)
            .filter(|tick| *tick <= self.high);
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            ticks.collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, tick: &f64) -> String {
        let digits =
            |size: f64| (size.log10().floor() - self.step.log10().floor()).max(0.0) as usize;
        if self.is_log && self.low.abs().max(self.high.abs()) >= 4.0 && *tick != 0.0 {
            format!("1e{tick:.0}")
        } else if self.is_log {
            format!("{:.*}", (-tick).max(0.0) as usize, 10_f64.powf(*tick))
        } else if *tick == 0.0 {
            "0".to_owned()
        } else if (1e-4..1e6).contains(&self.step) {
            format!("{tick:.*}", digits(1.0))
        } else {
            format!("{tick:.*e}", digits(tick.abs()))
        }
    }
}
