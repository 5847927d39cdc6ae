//! A schedule as the times at which an induction stops, with the windows between them.

use super::scenario::Scenario;
use crate::list::{is_by, is_same_time};
use crate::{Monitoring, Observation};

/// A time at which the price is observed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stop {
    pub time: f64,
    /// The time by which its levels go: where it lay before today moved on.
    pub nominal: f64,
    /// Whether every instant from it to the next stop is observed too.
    pub opens_window: bool,
}

/// The schedule's dates, and its windows cut wherever the market changes or at `other_changes`,
/// so that nothing changes between two stops of a window.
pub(super) fn stops(
    scenario: &Scenario,
    monitoring: &Monitoring,
    other_changes: &[f64],
) -> Vec<Stop> {
    let mut changes = Vec::new();
    if monitoring.window_count() > 0 {
        changes = scenario.changes(monitoring.maturity());
        changes.extend(
            scenario
                .curves
                .cash_dividends()
                .iter()
                .map(|(time, _)| *time),
        );
        changes.extend(other_changes);
        changes.sort_by(f64::total_cmp);
        changes.dedup_by(|later, earlier| is_same_time(*later, *earlier));
    }
    let stop = |nominal: f64, opens_window: bool| Stop {
        time: scenario.moved(monitoring, nominal),
        nominal,
        opens_window,
    };
    let mut stops = Vec::with_capacity(monitoring.observations().len() + 1);
    for observation in monitoring.observations() {
        if let Observation::Window(start, end) = observation {
            stops.push(stop(start, true));
            let first = changes.partition_point(|time| is_by(*time, start));
            let inside = changes[first..]
                .iter()
                .take_while(|time| !is_by(end, **time));
            stops.extend(inside.map(|&time| Stop {
                time,
                nominal: time,
                opens_window: true,
            }));
        }
        stops.push(stop(observation.end(), false));
    }
    stops
}

/// One step of Carr's randomisation, which is an implicit Euler step: it stands for some years by
/// an exponential time. That time's mean is chosen so that the forward is exact.
#[derive(Debug, Clone, Copy)]
pub(super) struct RandomStep {
    pub mean_time: f64,
    pub discount: f64,
}

impl RandomStep {
    /// A step of `length` years, in which the numeraire earns `rate` and `eʸ` earns `other_rate`.
    pub fn new(length: f64, [rate, other_rate]: [f64; 2]) -> Self {
        // After an exponential time of mean m, E eʸ = 1/(1 - m·growth).
        let log_growth = (rate - other_rate) * length;
        let share = if log_growth == 0.0 {
            1.0
        } else {
            -(-log_growth).exp_m1() / log_growth
        };
        Self {
            mean_time: share * length,
            discount: (-rate * length).exp(),
        }
    }
}

/// The ends of `count` equal steps from `later` back to `earlier`, of which that is the last.
pub(super) fn times_back(later: f64, earlier: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count)
        .rev()
        .map(move |left| earlier + (later - earlier) * (left as f64 / count as f64))
}

/// The steps that a part of a window needs for each count, lest a rate compound much in one.
pub(super) fn steps_for_rates(scenario: &Scenario, start: f64, end: f64) -> usize {
    // Tuned: beyond this, the first runs are too far from the limit to help.
    const MOST_COMPOUNDING: f64 = 0.5;
    let curves = [scenario.curves.rate(), scenario.curves.dividend()];
    let compounding = curves.map(|curve| (curve.integral(end) - curve.integral(start)).abs());
    1 + (compounding[0].max(compounding[1]) / MOST_COMPOUNDING) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::Setting;
    use crate::{Curves, GreekSet, Method, PiecewiseModel, ZeroCurve};

    #[test]
    fn windows_are_cut_at_each_change_inside_them() {
        let model: PiecewiseModel = spitzer_models::Model::from_values("gaussian", &[0.2])
            .unwrap()
            .into();
        let curves = Curves::new(ZeroCurve::new([(0.2, 0.01), (0.6, 0.02), (2.0, 0.03)]).unwrap());
        let curves = curves
            .with_cash_dividends([(0.1 + 0.2, 1.0), (0.4, 1.0)])
            .unwrap();
        let method = Method::default();
        let mut scenario = Scenario::new(&Setting {
            model: &model,
            curves: &curves,
            method: &method,
            greeks: GreekSet::NONE,
            details: false,
        });
        scenario.today = 0.01;
        let schedule = [Observation::Window(0.0, 0.3), Observation::Date(0.8)];
        let found = stops(&scenario, &Monitoring::new(1.0, schedule).unwrap(), &[0.25]);
        let found: Vec<_> = found
            .iter()
            .map(|stop| (stop.time, stop.opens_window))
            .collect();
        assert_eq!(
            found,
            [
                (0.01, true),
                (0.2, true),
                (0.25, true),
                (0.3, false),
                (0.8, false)
            ]
        );
    }
}
