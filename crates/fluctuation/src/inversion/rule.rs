//! The time nodes of one run: those of a [`Bromwich`] rule with their conjugates, or for a killed
//! clock the single node `s = rate`, which needs no inversion.
//!
//! Cost: from 15 pairs of nodes at loose tolerances to 200 at the tightest, times the stretch.

use spitzer_transforms::Bromwich;

use super::node::TimeNode;
use crate::adapt::Resolution;
use crate::problem::{Clock, End};

/// Tuned (cost): a result at the time `T` responds to frequencies up to about this over `T`.
const TYPICAL_FREQUENCY: f64 = 9.0;
/// Tuned (cost): defect correction is tried if a run has this many times the nodes of its short
/// ones.
const CORRECTION_PAYS: f64 = 2.5;

/// The time nodes for one clock.
#[derive(Debug, Clone)]
pub(crate) struct TimeRule {
    /// Conjugate pairs in order of rising frequency, or one real node. There is always one.
    pub nodes: Vec<TimeNode>,
    /// How much larger the inversion's terms are than its result.
    pub magnification: f64,
    /// Errors are relative to `e^{growth·t}`.
    pub growth: f64,
    /// The size of `s` that results respond to. It does not depend on the resolution, so that runs
    /// differ only as they are meant to.
    pub typical_s: f64,
}

impl TimeRule {
    pub fn new(clock: &Clock, growth: f64, resolution: &Resolution) -> Self {
        match clock.end {
            End::Killed { rate } => Self {
                nodes: vec![TimeNode::real(rate, clock.interval)],
                magnification: 1.0,
                growth: rate,
                typical_s: rate,
            },
            End::Fixed { time, dates } => {
                let mut upper_half = bromwich(time, dates, resolution)
                    .with_growth(growth)
                    .nodes();
                if resolution.is_pilot {
                    upper_half.truncate(1);
                }
                let mut nodes = Vec::with_capacity(2 * upper_half.len());
                for node in upper_half {
                    let node =
                        TimeNode::new(node.s, clock.interval, node.weight, node.rough_weight);
                    nodes.extend([node, node.conjugate()]);
                }
                Self {
                    nodes,
                    magnification: damping(resolution).exp(),
                    growth,
                    typical_s: growth + TYPICAL_FREQUENCY / time,
                }
            }
        }
    }

    /// The real part of every node.
    pub fn abscissa(&self) -> f64 {
        self.nodes[0].s.re
    }

    /// The largest `|s|`.
    pub fn largest_s(&self) -> f64 {
        self.nodes[self.nodes.len() - 1].s.norm()
    }

    /// How many pairs of nodes the rule has.
    pub fn node_count(clock: &Clock, resolution: &Resolution) -> usize {
        match clock.end {
            End::Fixed { time, dates } => bromwich(time, dates, resolution).node_count(),
            End::Killed { .. } => 1,
        }
    }

    /// The resolution, stretched to hold back a singularity of the size `e^{log_size}` at the time
    /// `at`.
    pub fn stretched_for(
        clock: &Clock,
        resolution: &Resolution,
        at: f64,
        log_size: f64,
    ) -> Resolution {
        let mut stretched = *resolution;
        if let End::Fixed { time, dates } = clock.end {
            stretched.stretch = bromwich(time, dates, resolution).stretch_for(at, log_size);
        }
        stretched
    }

    /// Whether a run and a defect correction cost clearly less than two runs.
    pub fn correction_pays(clock: &Clock, first: &Resolution) -> bool {
        let count = |resolution| Self::node_count(clock, resolution) as f64;
        count(first) > CORRECTION_PAYS * count(&first.with_few_time_nodes())
    }
}

/// Derived: more damping than half the log accuracy would make the period under twice the time.
fn damping(resolution: &Resolution) -> f64 {
    resolution.damping.min(0.5 * resolution.time_log_accuracy)
}

fn bromwich(time: f64, dates: Option<u32>, resolution: &Resolution) -> Bromwich {
    let rule = Bromwich::new(
        time,
        dates,
        resolution.time_log_accuracy,
        damping(resolution),
    );
    let rule = rule.stretched(resolution.stretch);
    match resolution.subsampling {
        Some(period) => rule.thinned(period),
        None => rule,
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::inversion::sum::Sum;
    use crate::testing::assert_near;

    fn invert(rule: &TimeRule, transform: impl Fn(&TimeNode) -> Complex64) -> Sum {
        rule.nodes.iter().fold(Sum::default(), |sum, node| {
            sum + node.term(transform(node), 1.0)
        })
    }

    #[test]
    fn the_inverse_of_one_over_the_symbol_is_the_characteristic_function() {
        let psi = Complex64::new(0.3, 1.5);
        for dates in [None, Some(1), Some(12), Some(5000)] {
            let clock = Clock::fixed(2.0, dates);
            let rule = TimeRule::new(&clock, 0.3, &Resolution::first(1e-11));
            let generator = clock
                .interval
                .map_or(psi, |interval| (interval * psi).exp() - 1.0);
            let found = invert(&rule, |node| node.symbol(generator).inv());
            assert_near(found.value, (2.0 * psi).exp(), 1e-10);
        }
    }

    #[test]
    fn the_window_gap_covers_the_error_beside_a_jump_at_every_phase() {
        let rule = TimeRule::new(&Clock::fixed(1.0, None), 0.0, &Resolution::first(1e-10));
        for step in 0..50 {
            let jump_at = 1.2 + 0.004 * f64::from(step);
            let result = invert(&rule, |node| (-jump_at * node.s).exp() / node.s).result(1.0, 1.0);
            assert!(result.value.abs() < 4.0 * result.window_gap, "{jump_at}");
        }
    }
}
