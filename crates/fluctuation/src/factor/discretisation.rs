//! Both sides' nodes for one run, and the Cauchy integrals between them.
//!
//! On the side `±` (up or down) the opposite factor is
//!
//! ```text
//! ln U∓(ξ) = ±(1/2πi) ∫ ln Φ(η) · ξ/(η(η - ξ)) dη
//! ```
//!
//! over the side's *sources*: a contour above `ξ` for the side up, and below it for the side down.
//! So it is 1 at `ξ = 0` if that lies on its side. The kernel does not depend on the time node.
//!
//! Cost: sources × targets for each time node, as one real matrix product.
//!
//! Source: Boyarchenko and Levendorskiĭ (2019).

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;
use spitzer_transforms::cauchy_integrals;

use super::nodes::SideNodes;
use super::setting::{Needs, Setting};
use super::truncation::Counts;
use crate::adapt::Resolution;
use crate::contour::ContourPlan;
use crate::inversion::{Load, TimeNode, TimeRule, sum_over_blocks};
use crate::linalg::{Matrix, times_i};
use crate::payoff::Pole;
use crate::problem::{Direction, Process, Shortfall, Work};

/// A limit: longer contours would break the bound on memory.
const MAX_NODES: usize = 12_000;
/// Tuned (cost): this many products of two values take as long as a value with its `exp` or `ln`.
const PRODUCTS_PER_VALUE: usize = 5;

/// The nodes of one run.
pub(crate) struct Discretisation<'a> {
    pub sides: [SideNodes<'a>; 2],
    /// On each side, the far sources' part of `ln U`, which all time nodes share. It may be empty.
    pub(super) far_logarithms: [Vec<Complex64>; 2],
    /// The time node at which those parts are computed.
    pub(super) typical_time: TimeNode,
    plan: &'a ContourPlan,
    load: Load,
    cauchy_terms: AtomicU64,
    node_values: AtomicU64,
}

impl<'a> Discretisation<'a> {
    /// The nodes for a run over `rule`, unless they are too many or beyond its allowance.
    pub fn new(
        process: &'a Process,
        plan: &'a ContourPlan,
        needs: &Needs,
        rule: &TimeRule,
        resolution: &Resolution,
        work: &mut Work,
    ) -> Result<Self, Shortfall> {
        let setting = Setting::new(process, plan, rule, resolution.log_accuracy);
        let poles = poles_by_side(plan, needs);
        let counts = Direction::BOTH.map(|side| {
            // The factor is 1 at the origin by construction, so that pole alone needs no integral.
            let needs_factor = !needs.decays[side].is_empty() || poles[side].contains(&Pole::Asset);
            Counts::new(&setting, needs, side, needs_factor)
        });
        let is_too_long =
            |counts: &Counts| counts.early + counts.main.max(counts.sources) > MAX_NODES;
        if counts.iter().any(is_too_long) {
            return Err(Shortfall::TooManyNodes);
        }
        let cost = cost_of_a_time_node(counts, needs);
        if cost * rule.nodes.len() as f64 > resolution.allowance {
            return Err(Shortfall::OverBudget);
        }

        let sides =
            Direction::BOTH.map(|side| SideNodes::new(setting, side, poles[side], counts[side]));
        let mut width = 0;
        for side in &sides {
            width = width
                .max(side.layout.targets())
                .max(side.layout.near_sources.len());
            work.exponents += side.nodes.len() as u64;
        }
        let mut discretisation = Self {
            sides,
            far_logarithms: Default::default(),
            typical_time: TimeNode::real(rule.typical_s, plan.interval),
            plan,
            load: Load {
                width,
                variations: needs.variations,
                cost,
            },
            cauchy_terms: AtomicU64::new(0),
            node_values: AtomicU64::new(0),
        };
        for side in Direction::BOTH {
            let far = discretisation.sides[side].layout.far_sources.clone();
            if !far.is_empty() {
                let logarithms =
                    discretisation.log_factor(&[discretisation.typical_time], side, far);
                discretisation.far_logarithms[side] = logarithms.values;
            }
        }
        Ok(discretisation)
    }

    /// The side that holds a pole, and its index among that side's nodes.
    pub fn find(&self, pole: Pole) -> (Direction, usize) {
        let side = self.plan.side_of(pole.tilt());
        let follows_origin = pole == Pole::Asset && side == self.plan.side_of(Pole::Origin.tilt());
        (side, usize::from(follows_origin))
    }

    /// Adds up `partial` over blocks of the rule's time nodes, entry by entry with `add`.
    pub fn sum_over_time<T: Send>(
        &self,
        rule: &TimeRule,
        work: &mut Work,
        partial: impl Fn(&[TimeNode]) -> Vec<T> + Sync,
        add: impl Fn(&mut T, T),
    ) -> Vec<T> {
        let sums = sum_over_blocks(&rule.nodes, self.load, partial, add);
        work.time_nodes += rule.nodes.len().div_ceil(2) as u64;
        work.cauchy_terms += self.cauchy_terms.swap(0, Ordering::Relaxed);
        work.node_values += self.node_values.swap(0, Ordering::Relaxed);
        sums
    }

    /// Counts values, each with an `exp` or `ln`, at a contour node and a time node.
    pub fn count_values(&self, values: usize) {
        self.node_values.fetch_add(values as u64, Ordering::Relaxed);
    }

    /// Counts products of such values.
    pub fn count_products(&self, products: usize) {
        self.count_values(products / PRODUCTS_PER_VALUE);
    }

    /// The part of the opposite factor's logarithm that comes from these of a side's sources.
    pub(super) fn log_factor(
        &self,
        times: &[TimeNode],
        side: Direction,
        sources: Range<usize>,
    ) -> Matrix {
        let nodes = &self.sides[side];
        self.count_values(times.len() * (sources.len() + nodes.layout.targets()));
        let mut logarithms = Matrix::tabulate(
            times,
            &nodes.symbol.generator[sources.clone()],
            #[inline(always)]
            |time, generator| time.symbol(generator),
        );
        spitzer_kernels::ln(&mut logarithms.values);
        logarithms.multiply_rows(&nodes.weights[sources.clone()]);
        self.project(side, sources, logarithms, times.len())
    }

    /// `±(1/2πi) ∫ g(η)·ξ/(η(η - ξ)) dη` at a side's targets: the part of `g` that is analytic
    /// there. `weighted` holds `rows` functions `g` at these of its sources, times their weights.
    pub(super) fn project(
        &self,
        side: Direction,
        sources: Range<usize>,
        weighted: Matrix,
        rows: usize,
    ) -> Matrix {
        let nodes = &self.sides[side];
        let targets = &nodes.nodes[..nodes.layout.targets()];
        let mut part = self.cauchy(&nodes.nodes[sources], weighted, rows, targets);
        part.for_rows(
            #[inline(always)]
            |_, values| {
                for (value, &xi) in values.iter_mut().zip(targets) {
                    *value *= times_i(xi);
                }
            },
        );
        part
    }

    /// `(1/2πi) ∫ g(η)/(η - ξ) dη` at the `targets`, for the `rows` weighted functions on `nodes`.
    pub fn cauchy(
        &self,
        nodes: &[Complex64],
        weighted: Matrix,
        rows: usize,
        targets: &[Complex64],
    ) -> Matrix {
        if nodes.is_empty() {
            return Matrix::zeros(rows, targets.len());
        }
        let terms = rows * nodes.len() * targets.len();
        self.cauchy_terms.fetch_add(terms as u64, Ordering::Relaxed);
        Matrix {
            width: targets.len(),
            values: cauchy_integrals(nodes, weighted.values, targets),
        }
    }
}

/// The poles that are needed, each on the side beyond whose contour it lies.
fn poles_by_side(plan: &ContourPlan, needs: &Needs) -> [&'static [Pole]; 2] {
    let needed: &[Pole] = if needs.asset_pole {
        &[Pole::Origin, Pole::Asset]
    } else {
        &[Pole::Origin]
    };
    let above = needed.partition_point(|pole| plan.side_of(pole.tilt()) == Direction::Down);
    let (down, up) = needed.split_at(above);
    [up, down]
}

/// A forecast of [`Work::cost`] for one time node.
fn cost_of_a_time_node(counts: [Counts; 2], needs: &Needs) -> f64 {
    const MOST_POLES: usize = 2;
    let [up, down] = counts.map(|counts| (counts.early + counts.main + MOST_POLES) as f64);
    let [up_sources, down_sources] = counts.map(|counts| counts.near_sources as f64);
    let cauchy_terms = up * up_sources + down * down_sources + needs.couplings as f64 * up * down;
    let products = (needs.sums + needs.couplings) as f64 / PRODUCTS_PER_VALUE as f64;
    let values = (up + down) * (1.0 + products) + up_sources + down_sources;
    (cauchy_terms + Work::VALUE_COST * values) * (1 + needs.variations) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::factor::fixture::Fixture;
    use crate::problem::Clock;
    use crate::testing::KOU;

    #[test]
    fn each_pole_is_found_where_it_is_stored() {
        // These cross the imaginary axis above both poles, between them, and below both.
        for (drift, time) in [(2.0, 1.0), (-0.01, 400.0), (-2.0, 1.0)] {
            let fixture = Fixture::new(KOU, drift, Clock::fixed(time, None), &[]);
            let discretisation = fixture.discretise();
            for pole in [Pole::Origin, Pole::Asset] {
                let (side, index) = discretisation.find(pole);
                assert_eq!(discretisation.sides[side].nodes[index].im, -pole.tilt());
            }
        }
    }

    #[test]
    fn a_run_that_is_too_costly_or_too_long_is_declined_with_its_reason() {
        let mut fixture = Fixture::new(KOU, 0.05, Clock::fixed(1.0, None), &[0.1]);
        fixture.resolution.allowance = 1e4;
        assert_eq!(fixture.try_discretise().err(), Some(Shortfall::OverBudget));
        fixture.resolution.log_accuracy = 600.0;
        assert_eq!(
            fixture.try_discretise().err(),
            Some(Shortfall::TooManyNodes)
        );
    }
}
