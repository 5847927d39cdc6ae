//! The weight `w(t)` of the return at time `t` in a mean of log prices: the share of the prices
//! that are seen at `t` or later.

use super::gauss::gauss_rule;
use crate::list::is_by;
use crate::{Dates, Monitoring};

/// Up to this many even steps are summed one by one. Derived: Gauss's rule needs several times its
/// order, which is at most 11.
const DIRECT_STEPS: f64 = 64.0;
/// The nats that a block gains from each node. Derived: a block is no nearer to a singularity than
/// its own length, and the error then falls by (3 + √8)² a node.
const NATS_PER_NODE: f64 = 3.5;

pub(super) struct Weights {
    pub maturity: f64,
    form: Form,
}

enum Form {
    /// The dates to come, and the count of all prices, past ones too.
    Listed(Vec<f64>, usize),
    /// So many even steps from today; infinitely many for a continuous mean.
    Even(f64),
}

/// How a long sum over time is shortened.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quadrature {
    /// Minus the logarithm of the relative error aimed at.
    pub log_accuracy: f64,
    /// How far before today, and after the maturity, the summand may be singular, in lives.
    pub clearance: (f64, f64),
}

/// The sum `Σ years·f(weight)` that stands for `∫ f(w(t)) dt`.
#[derive(Debug, Default)]
pub(super) struct Rule {
    /// Each weight and its years.
    pub terms: Vec<(f64, f64)>,
    /// Whether Gauss's rule stands in for some of the steps.
    pub is_approximate: bool,
}

impl Weights {
    /// Those of the final price alone.
    pub fn of_final_price(maturity: f64) -> Self {
        Self {
            maturity,
            form: Form::Listed(vec![maturity], 1),
        }
    }

    /// Those of a mean over these dates and so many `fixings`.
    pub fn of_mean(monitoring: &Monitoring, fixings: usize) -> Self {
        let form = match monitoring.schedule().map(|schedule| schedule.dates) {
            Some(Dates::Count(steps)) => Form::Even(steps.into()),
            Some(Dates::Continuous) => Form::Even(f64::INFINITY),
            None => Form::Listed(
                monitoring.dates().collect(),
                monitoring.date_count() + fixings,
            ),
        };
        Self {
            maturity: monitoring.maturity(),
            form,
        }
    }

    /// Whether the dates stay where they are as today moves on. Even ones spread over what is left.
    pub fn has_fixed_dates(&self) -> bool {
        matches!(self.form, Form::Listed(..))
    }

    /// The weight just before `time`. At 0 it is the share of the prices that move with the spot.
    pub fn before(&self, time: f64) -> f64 {
        let passed = time / self.maturity;
        match self.form {
            Form::Listed(ref dates, prices) => {
                let earlier = dates.partition_point(|date| !is_by(time, *date));
                (dates.len() - earlier) as f64 / prices as f64
            }
            Form::Even(f64::INFINITY) => 1.0 - passed,
            Form::Even(steps) => {
                let nearest = (passed * steps).round();
                let is_on_date = is_by(passed, nearest / steps);
                let earlier = if is_on_date { nearest } else { nearest + 1.0 };
                (steps + 1.0 - earlier) / (steps + 1.0)
            }
        }
    }

    /// The weight just after today.
    pub fn first(&self) -> f64 {
        self.before(f64::MIN_POSITIVE)
    }

    /// `∫ w(t) dt` from `start` to `end`.
    pub fn integral(&self, start: f64, end: f64) -> f64 {
        // The summand is linear, so the least rule is exact.
        let least = Quadrature {
            log_accuracy: 0.0,
            clearance: (1.0, 1.0),
        };
        let terms = self.rule(start, end, least).terms;
        terms.iter().map(|(weight, years)| weight * years).sum()
    }

    /// The rule for the time from `start` to `end`.
    pub fn rule(&self, start: f64, end: f64, quadrature: Quadrature) -> Rule {
        let mut rule = Rule::default();
        match self.form {
            Form::Listed(ref dates, prices) => {
                let first = dates.partition_point(|date| *date <= start);
                let inside = dates[first..].iter().take_while(|date| **date < end);
                let mut reached = start;
                for (index, &cut) in (first..).zip(inside.chain([&end])) {
                    let weight = (dates.len() - index) as f64 / prices as f64;
                    rule.terms.push((weight, cut - reached));
                    reached = cut;
                }
            }
            Form::Even(steps) => {
                let even = Even::new(steps, self.maturity, quadrature);
                even.add_stretch(start, end, &mut rule);
            }
        }
        rule.terms.retain(|(_, years)| *years > 0.0);
        rule
    }
}

/// Even steps, with time measured in steps; or for a continuous mean, in lives.
struct Even {
    is_continuous: bool,
    /// The life in that measure.
    life: f64,
    /// The years in its unit.
    unit: f64,
    quadrature: Quadrature,
}

impl Even {
    fn new(steps: f64, maturity: f64, quadrature: Quadrature) -> Self {
        let is_continuous = steps.is_infinite();
        let life = if is_continuous { 1.0 } else { steps };
        Self {
            is_continuous,
            life,
            unit: maturity / life,
            quadrature,
        }
    }

    /// The weight at a `position`, or of the step that has its middle there.
    fn weight(&self, position: f64) -> f64 {
        if self.is_continuous {
            1.0 - position
        } else {
            (self.life + 0.5 - position) / (self.life + 1.0)
        }
    }

    fn add_stretch(&self, start: f64, end: f64, rule: &mut Rule) {
        let start = start / self.unit;
        let end = (end / self.unit).min(self.life);
        if self.is_continuous {
            return self.add_block(start, end, rule);
        }
        let mut add_part = |from: f64, to: f64| {
            let weight = self.weight(from.floor() + 0.5);
            rule.terms.push((weight, (to - from) * self.unit));
        };
        let (first, last) = (start.ceil(), end.floor());
        if first > last {
            return add_part(start, end);
        }
        add_part(start, first);
        add_part(last, end);
        self.add_block(first, last, rule);
    }

    /// Adds whole steps, halving the block until it is no longer than its distance from a
    /// singularity.
    fn add_block(&self, start: f64, end: f64, rule: &mut Rule) {
        let length = end - start;
        if !self.is_continuous && length <= DIRECT_STEPS {
            let middles = (0..length as u32).map(|step| start + f64::from(step) + 0.5);
            let terms = middles.map(|middle| (self.weight(middle), self.unit));
            return rule.terms.extend(terms);
        }
        let (before, after) = self.quadrature.clearance;
        let distance = (start + before * self.life).min(self.life - end + after * self.life);
        if length > distance {
            let middle = 0.5 * (start + end);
            let middle = if self.is_continuous {
                middle
            } else {
                middle.round()
            };
            self.add_block(start, middle, rule);
            return self.add_block(middle, end, rule);
        }
        // A short block adds little, so it needs fewer digits of its own.
        let nats = self.quadrature.log_accuracy + (length / self.life).ln();
        let order = (nats / NATS_PER_NODE).ceil().max(2.0) as u32;
        let cells = if self.is_continuous {
            f64::INFINITY
        } else {
            length
        };
        let term = |(x, share)| (self.weight(start + x * length), share * length * self.unit);
        rule.terms.extend(gauss_rule(order, cells).map(term));
        rule.is_approximate = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Schedule;

    #[test]
    fn a_shortened_sum_over_even_steps_is_the_sum_over_their_list() {
        let schedule = Schedule::new(2.0, Dates::Count(5000)).unwrap();
        let even = Monitoring::from(schedule);
        let listed = Monitoring::on_dates(even.dates()).unwrap();
        let quadrature = Quadrature {
            log_accuracy: 38.0,
            clearance: (1.0, 1e-9),
        };
        for (start, end) in [(0.0, 2.0), (0.3333, 1.9999), (0.5001, 0.5002)] {
            let [(short, terms), (long, _)] = [&even, &listed].map(|dates| {
                let rule = Weights::of_mean(dates, 0).rule(start, end, quadrature);
                let term = |(weight, years): &(f64, f64)| years * (1e3 * weight).powi(2).ln_1p();
                (rule.terms.iter().map(term).sum::<f64>(), rule.terms.len())
            });
            assert!(
                (short - long).abs() < 1e-12 && terms < 200,
                "{short} {long}"
            );
        }
        for time in [0.0, 1e-9, 0.4, 0.40001, 2.0] {
            let [of_even, of_list] = [&even, &listed].map(|dates| Weights::of_mean(dates, 0));
            assert_eq!(of_even.before(time), of_list.before(time), "{time}");
        }
    }
}
