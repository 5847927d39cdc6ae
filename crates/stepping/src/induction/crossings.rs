//! Where a function lies below `constant + exponential·eˣ`.

use spitzer_kernels::rows::{self, LENGTH};

use super::importance::Importance;
use super::judge::NOISE;
use crate::function::panel::Panel;
use crate::function::{Function, legendre};

/// A gap counts only if it is this many times its panel's error.
const CLEAR_OF_ERROR: f64 = 4.0;

/// `constant + exponential·eˣ`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Curve {
    pub constant: f64,
    pub exponential: f64,
}

/// The intervals in which a function is below a curve.
pub(super) struct Dips {
    /// In rising order. One that reaches an end of the range searched is infinite there.
    pub intervals: Vec<[f64; 2]>,
    /// The most that was lost by passing over dips too shallow or too unlikely to matter.
    pub ignored: f64,
}

/// The function less the curve, at one point of a panel.
#[derive(Clone, Copy)]
struct Sample<'a> {
    panel: &'a Panel,
    x: f64,
    gap: f64,
}

impl Curve {
    fn gap(self, panel: &Panel, x: f64) -> f64 {
        let value = legendre::value(&panel.coefficients, panel.local(x));
        value - self.constant - self.exponential * x.exp()
    }

    /// The gap at the ends and nodes of the panel's part in `range`, and at each minimum between.
    fn samples(self, panel: &Panel, [low, high]: [f64; 2], with_minima: bool) -> Vec<Sample<'_>> {
        let start = panel.start.max(low);
        let end = panel.end.min(high);
        let mut points = legendre::nodes_between(start, end);
        points[0] = start;
        points[LENGTH - 1] = end;
        let local = rows::Row::from_fn(|i| panel.local(points[i]));
        let values = rows::legendre_values(&panel.coefficients, &local);
        let powers = rows::exp(&points);
        let sample = |i: usize| Sample {
            panel,
            x: points[i],
            gap: values[i] - self.constant - self.exponential * powers[i],
        };
        let mut samples: Vec<Sample> = (0..LENGTH).map(sample).collect();
        if with_minima {
            let derivative = legendre::derivative(&panel.coefficients);
            let slopes = rows::legendre_values(&derivative, &local);
            let slope = |i: usize| 2.0 * slopes[i] / panel.width - self.exponential * powers[i];
            let slope_at = |x: f64| {
                let value = legendre::value(&derivative, panel.local(x));
                2.0 * value / panel.width - self.exponential * x.exp()
            };
            for i in (1..LENGTH)
                .rev()
                .filter(|&i| slope(i - 1) < 0.0 && slope(i) > 0.0)
            {
                let x = root(
                    slope_at,
                    (points[i - 1], slope(i - 1)),
                    (points[i], slope(i)),
                );
                let gap = self.gap(panel, x);
                samples.insert(i, Sample { panel, x, gap });
            }
        }
        samples
    }

    /// The dips within `range`. Gaps that change the result by under `allowed` are passed over.
    /// If `is_monotone`, the gap rises with `x`, and the search ends at the first point above.
    pub fn dips(
        self,
        function: &Function,
        range: [f64; 2],
        is_monotone: bool,
        importance: &Importance,
        allowed: f64,
    ) -> Dips {
        let noise = NOISE * function.size();
        let mut dips = Dips {
            intervals: Vec::new(),
            ignored: 0.0,
        };
        let mut is_in_dip = None;
        let mut previous: Option<Sample> = None;
        let mut last_change = None;
        let overlaps = |panel: &&Panel| panel.end > range[0] && panel.start < range[1];
        for panel in function.panels.iter().filter(overlaps) {
            let doubt = CLEAR_OF_ERROR * legendre::truncation(&panel.coefficients) + noise;
            let chance = importance.tail(panel.start, panel.end);
            for sample in self.samples(panel, range, !is_monotone) {
                let is_below = sample.gap < 0.0;
                if let Some(previous) = previous.filter(|last| (last.gap < 0.0) != is_below) {
                    last_change = Some([previous, sample]);
                }
                previous = Some(sample);
                if is_in_dip == Some(is_below) || sample.gap.abs() <= doubt {
                    continue;
                }
                if chance * sample.gap.abs() <= allowed {
                    dips.ignored = dips.ignored.max(chance * sample.gap.abs());
                    continue;
                }
                let crossing = match (is_in_dip, last_change) {
                    (Some(_), Some(change)) => self.crossing(change),
                    _ => f64::NEG_INFINITY,
                };
                if is_below {
                    dips.intervals.push([crossing, f64::INFINITY]);
                } else if let Some(dip) = dips.intervals.last_mut() {
                    dip[1] = crossing;
                    if is_monotone {
                        return dips;
                    }
                }
                is_in_dip = Some(is_below);
            }
        }
        // The gap may have changed sign for good without growing clear of the error.
        if let (Some(true), Some(change), Some(dip)) =
            (is_in_dip, last_change, dips.intervals.last_mut())
            && change[1].gap >= 0.0
        {
            dip[1] = self.crossing(change);
        }
        dips
    }

    fn crossing(self, [first, second]: [Sample; 2]) -> f64 {
        if first.x >= second.x {
            return second.x;
        }
        let gap = |x| self.gap(second.panel, x);
        root(gap, (first.x, first.gap), (second.x, second.gap))
    }
}

/// A root between two points at which the function has opposite signs, by the Illinois method.
fn root(function: impl Fn(f64) -> f64, mut kept: (f64, f64), mut latest: (f64, f64)) -> f64 {
    const MOST_PASSES: usize = 40;
    // The bracket has shrunk to this share of itself, or to rounding.
    const CLOSE_ENOUGH: f64 = 1e-12;
    let enough = CLOSE_ENOUGH * (latest.0 - kept.0).abs() + f64::EPSILON * latest.0.abs();
    for _ in 0..MOST_PASSES {
        let step = latest.1 * (kept.0 - latest.0) / (latest.1 - kept.1);
        let x = latest.0 + step;
        if step.abs() <= enough || step.is_nan() {
            break;
        }
        let value = function(x);
        if (value < 0.0) == (latest.1 < 0.0) {
            kept.1 *= 0.5;
        } else {
            kept = latest;
        }
        latest = (x, value);
    }
    latest.0
}

#[cfg(test)]
mod tests {
    use super::super::{Formula, Induction};
    use super::*;
    use crate::{Problem, Process, Resolution};

    #[test]
    fn the_illinois_method_finds_a_cube_root() {
        let found = root(|x| x.powi(3) - 2.0, (0.0, -2.0), (4.0, 62.0));
        assert!((found - 2f64.cbrt()).abs() < 1e-11);
    }

    #[test]
    fn a_dip_between_two_nodes_is_found() {
        let process = Process::new([(1.0, &"gaussian(sigma=1)".parse().unwrap(), 0.0)]).unwrap();
        let problem = Problem::new(process, 1.0, &[0.0], 1).unwrap();
        let mut induction = Induction::new(&problem, Resolution::new(1e-12));
        let mut line = induction
            .join(1.0, &[(0.0, Formula::constant(0.0))])
            .unwrap();
        line.panels = vec![Panel::constant(-1.0, 2.0, 0.0)];
        line.panels[0].coefficients[1] = -1.0;
        // -x lies below 1 + ε - eˣ only where eˣ - 1 - x < ε, within √(2ε) of 0.
        let curve = Curve {
            constant: 1.0 + 5e-9,
            exponential: -1.0,
        };
        let dips = curve.dips(
            &line,
            [-1.0, 1.0],
            false,
            &induction.mesher.importance,
            1e-14,
        );
        let [[low, high]] = dips.intervals[..] else {
            panic!("{:?}", dips.intervals)
        };
        assert!((low + 1e-4).abs() < 1e-8 && (high - 1e-4).abs() < 1e-8);
    }
}
