//! What a run asks of the factors, and what it fixes for both sides.

use num_complex::Complex64;

use crate::contour::{Contour, ContourPlan, Decay};
use crate::inversion::TimeRule;
use crate::problem::{Direction, Process};

/// What a run integrates.
#[derive(Debug, Clone, Default)]
pub(crate) struct Needs {
    /// The integrands on each side.
    pub decays: [Vec<Decay>; 2],
    /// Whether values are needed at `ξ = -i`, as well as at 0.
    pub asset_pole: bool,
    /// How many Cauchy integrals between the two sides follow the factorisation, at each time node.
    pub couplings: usize,
    /// How many sums over a side follow it.
    pub sums: usize,
    /// How many variations each repeat that work.
    pub variations: usize,
    /// Whether the integrands hold nothing of the exponent but the factors, so that a contour may
    /// end in a Laurent tail.
    pub allows_tail: bool,
    /// If they hold both a maximum and a minimum, the shorter one's time.
    pub shorter_leg: Option<f64>,
}

impl Needs {
    pub fn add(&mut self, side: Direction, decay: Decay) {
        if self.decays[side].last() != Some(&decay) {
            self.decays[side].push(decay);
        }
    }

    /// How fast the results change with their levels. A probability or a density at the distance
    /// `x` changes on the scale of `x`; a call or put does not.
    pub(super) fn sensitivity(&self) -> f64 {
        let sharp = self
            .decays
            .iter()
            .flatten()
            .filter(|decay| decay.power >= 0);
        sharp.map(|decay| decay.x.abs().recip()).fold(1.0, f64::max)
    }
}

/// Derived: delayed terms are switched off by a factor that is 1 to this order at `ξ = 0`. So it is
/// within `e^{-L}` of 1 up to `e^{-L/8}` of its radius.
pub(super) const CUTOFF_ORDER: u32 = 8;

/// What a run fixes for both sides.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub process: &'a Process,
    pub plan: &'a ContourPlan,
    pub log_accuracy: f64,
    /// The real part of the time nodes.
    pub abscissa: f64,
    /// The same without the inversion's damping.
    pub growth: f64,
    /// The radius at which delayed terms are switched off, in continuous time.
    pub cutoff: f64,
    /// The size of `s` that the results respond to, unless there is only one time node.
    pub typical_s: Option<f64>,
}

impl<'a> Setting<'a> {
    pub fn new(
        process: &'a Process,
        plan: &'a ContourPlan,
        rule: &TimeRule,
        log_accuracy: f64,
    ) -> Self {
        let margin = (log_accuracy / f64::from(CUTOFF_ORDER)).exp();
        Self {
            process,
            plan,
            log_accuracy,
            abscissa: rule.abscissa(),
            growth: rule.growth,
            cutoff: margin * radius_beyond_zeros(process, plan, rule),
            typical_s: (rule.nodes.len() > 1).then_some(rule.typical_s),
        }
    }

    pub fn is_drift_side(&self, side: Direction) -> bool {
        self.plan.drift_side() == Some(side)
    }

    /// The early contour, if this side has it.
    pub fn early(&self, side: Direction) -> Option<&'a Contour> {
        self.plan.early().filter(|_| self.is_drift_side(side))
    }
}

/// A radius beyond which the drift outweighs the rest of `s - ψ` twice over, so that it has no
/// zeros. It also holds the points where the contours meet their mirror images. It is infinite
/// where none is needed, or the drift never wins.
fn radius_beyond_zeros(process: &Process, plan: &ContourPlan, rule: &TimeRule) -> f64 {
    /// A limit: the search ends 1e12 times further out than it starts.
    const DOUBLINGS: usize = 40;

    if plan.early().is_none() || plan.interval.is_some() {
        return f64::INFINITY;
    }
    let speed = process.drift.abs();
    let largest_s = rule.largest_s();
    let mut radius = 2.0 * (largest_s / speed).max(plan.furthest_crossing());
    for _ in 0..DOUBLINGS {
        let rest = largest_s + process.model.exponent(Complex64::from(radius)).norm();
        if speed * radius > 2.0 * rest {
            return radius;
        }
        radius *= 2.0;
    }
    f64::INFINITY
}
