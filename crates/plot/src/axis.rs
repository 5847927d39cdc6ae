//! An axis: its range, ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// The room left at each end, as a share of the points' range.
const MARGIN: f64 = 0.03;
/// A logarithmic axis shorter than so many decades also has labels at 2 and 5.
const FEW_DECADES: f64 = 2.5;
/// One longer than this has no lines between its decades.
const MANY_DECADES: f64 = 7.0;
/// An axis with fewer labels than this cannot be read.
const FEWEST_LABELS: usize = 3;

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

    /// Where a value stands, in decades on a logarithmic axis; `None` if it cannot be shown.
    pub(crate) fn place(&self, value: f64) -> Option<f64> {
        let place = if self.is_log { value.log10() } else { value };
        (place.abs() <= 1e300).then_some(place)
    }

    /// A range that holds the places, with round ticks that part it into at most `steps`.
    pub(crate) fn scale(&self, places: impl Iterator<Item = f64>, steps: u8) -> Scale {
        let (low, high) = places.fold((f64::MAX, f64::MIN), |(low, high), place| {
            (low.min(place), high.max(place))
        });
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let is_flat = high - low <= (1e-12 * high.abs()).max(1e-300);
        let margin = if is_flat {
            (0.1 * high.abs()).max(0.1)
        } else {
            MARGIN * (high - low)
        };
        let range = low - margin..high + margin;
        if self.is_log {
            Scale::logarithmic(range, steps)
        } else {
            Scale::linear(range, steps)
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Scale {
    range: Range<f64>,
    labelled: Vec<(f64, String)>,
    /// The places of the faint lines between the labels.
    minor: Vec<f64>,
}

impl Scale {
    fn linear(range: Range<f64>, steps: u8) -> Self {
        let least = (range.end - range.start) / f64::from(steps);
        let decade = 10_f64.powf(least.log10().floor());
        let round = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|round| round * decade >= least);
        let step = decade * round.unwrap_or(10.0);
        let labelled = multiples(step, &range).map(|tick| (tick, linear_label(tick, step)));
        Self {
            labelled: labelled.collect(),
            minor: Vec::new(),
            range,
        }
    }

    fn logarithmic(range: Range<f64>, steps: u8) -> Self {
        let decades = range.end - range.start;
        // The ticks at these leading digits, in every `stride`-th decade.
        let ticks = |digits: &[u8], stride: f64| {
            let whole = (range.start - 1.0).floor()..range.end;
            let all = multiples(stride, &whole).flat_map(|decade| {
                let tick = move |&digit: &u8| {
                    (decade + f64::from(digit).log10(), log_label(digit, decade))
                };
                digits.iter().map(tick)
            });
            all.filter(|(place, _)| range.contains(place))
                .collect::<Vec<_>>()
        };
        let labelled = match decades < FEW_DECADES {
            true => ticks(&[1, 2, 5], 1.0),
            false => ticks(&[1], (decades / f64::from(steps)).ceil()),
        };
        if labelled.len() < FEWEST_LABELS && decades < FEW_DECADES {
            return Self::logarithmic(range.start - 0.1..range.end + 0.1, steps);
        }
        let minor = match decades > MANY_DECADES {
            true => Vec::new(),
            false => ticks(&[1, 2, 3, 4, 5, 6, 7, 8, 9], 1.0),
        };
        Self {
            labelled,
            minor: minor.into_iter().map(|(place, _)| place).collect(),
            range,
        }
    }

    /// The same lines, for a chart that shares its labels with the one below.
    pub(crate) fn without_labels(&self) -> Self {
        let blank = self
            .labelled
            .iter()
            .map(|(place, _)| (*place, String::new()));
        Self {
            labelled: blank.collect(),
            ..self.clone()
        }
    }
}

/// The multiples of `step` in the range.
fn multiples(step: f64, range: &Range<f64>) -> impl Iterator<Item = f64> + use<> {
    const MOST: u8 = 32;
    let (first, end) = ((range.start / step).ceil(), range.end);
    // Adding 0 turns -0 into 0.
    let all = (0..MOST).map(move |index| (first + f64::from(index)) * step + 0.0);
    all.take_while(move |tick| *tick <= end)
}

fn linear_label(tick: f64, step: f64) -> String {
    let digits = |size: f64| (size.log10().floor() - step.log10().floor()).max(0.0) as usize;
    if tick == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e6).contains(&step) {
        format!("{tick:.*}", digits(1.0))
    } else {
        format!("{tick:.*e}", digits(tick.abs()))
    }
}

/// It depends on the number alone, so that every panel writes a number alike.
fn log_label(digit: u8, decade: f64) -> String {
    if (0.0..3.0).contains(&decade) {
        format!("{digit}{}", "0".repeat(decade as usize))
    } else {
        format!("{digit}e{decade:.0}")
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        from + (f64::from(to - from) * share).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            self.minor.clone()
        } else {
            self.labelled.iter().map(|(place, _)| *place).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, tick: &f64) -> String {
        let found = self.labelled.iter().find(|(place, _)| place == tick);
        found.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::{Axis, Scale};

    fn scale(axis: &Axis, low: f64, high: f64) -> Scale {
        axis.scale([low, high].into_iter().filter_map(|end| axis.place(end)), 8)
    }

    fn labels(axis: &Axis, low: f64, high: f64) -> String {
        let labelled = scale(axis, low, high).labelled;
        let labels: Vec<String> = labelled.into_iter().map(|(_, label)| label).collect();
        labels.join(" ")
    }

    #[test]
    fn linear_ticks_are_round_and_have_the_digits_of_their_step() {
        let axis = Axis::linear("");
        assert_eq!(labels(&axis, 3600.0, 6000.0), "4000 4500 5000 5500 6000");
        assert_eq!(labels(&axis, -0.31, 0.2), "-0.3 -0.2 -0.1 0 0.1 0.2");
        assert_eq!(
            labels(&axis, 0.0, 3e-9),
            "0 5e-10 1.0e-9 1.5e-9 2.0e-9 2.5e-9 3.0e-9"
        );
    }

    #[test]
    fn a_short_logarithmic_axis_is_labelled_between_its_decades() {
        let axis = Axis::log("");
        assert_eq!(labels(&axis, 8e-4, 0.03), "1e-3 2e-3 5e-3 1e-2 2e-2");
        assert_eq!(
            labels(&axis, 1e-12, 100.0),
            "1e-12 1e-10 1e-8 1e-6 1e-4 1e-2 1 100"
        );
        // Nine a decade, 1000 itself, and 0.9 in the margin.
        assert_eq!(scale(&axis, 1.0, 1000.0).minor.len(), 3 * 9 + 2);
    }

    #[test]
    fn any_range_has_three_labels_that_tell_their_places() {
        let ends = [1e-300, 1e-9, 0.003, 0.99, 1.0, 1.0001, 7.0, 4e4, 1e300];
        for axis in [Axis::linear(""), Axis::log("")] {
            for (low, high) in ends.iter().flat_map(|&low| ends.map(|high| (low, high))) {
                let scale = scale(&axis, low, high);
                assert!(scale.labelled.len() >= 3, "{scale:?}");
                let length = scale.range.end - scale.range.start;
                for (place, label) in scale.labelled.iter().filter(|_| length < 500.0) {
                    let told = axis.place(label.parse().unwrap());
                    assert!(
                        told.is_none_or(|told| (told - place).abs() < 1e-6 * length),
                        "{scale:?}"
                    );
                }
            }
        }
    }
}
