//! Both sheets of one run, sized for what is asked of them.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;
use spitzer_transforms::cauchy_integrals;

use super::block::log_factor;
use super::counts::Counts;
use super::sheet::{Setting, Sheet};
use super::time::RowLoad;
use super::{Block, Plan, Reach, Row, Sum, Table, TimeRule};
use crate::solver::Effort;
use crate::{Direction, Process, Work};

/// What a run integrates.
#[derive(Debug, Clone, Default)]
pub(crate) struct Needs {
    /// The integrands on each sheet.
    pub reaches: [Vec<Reach>; 2],
    /// Whether values are needed at `ξ = -i`, as well as at 0.
    pub asset: bool,
    /// How many Cauchy integrals between the two sheets follow the factorisation, at each time node.
    pub couplings: usize,
    /// How many sums over a sheet follow it.
    pub sums: usize,
    /// How many variations each repeat that work.
    pub variations: usize,
    /// Whether the integrands hold nothing of the exponent but the factors, so that a contour may end in a tail.
    pub is_law: bool,
    /// If they hold both a maximum and a minimum, the shorter one's time.
    pub shorter_leg: Option<f64>,
}

impl Needs {
    pub fn add(&mut self, direction: Direction, reach: Reach) {
        if self.reaches[direction].last() != Some(&reach) {
            self.reaches[direction].push(reach);
        }
    }
}

/// Longer contours would break the bound on memory.
const MAX_NODES: usize = 12_000;

pub(crate) struct Frame<'a> {
    pub sheets: [Sheet<'a>; 2],
    /// On each sheet, the part of the opposite factor's logarithm that all time nodes share. It may be empty.
    pub shared: [Vec<Complex64>; 2],
    /// The time node at which those parts are computed.
    pub typical_row: Row,
    plan: &'a Plan,
    load: RowLoad,
    cauchy_terms: AtomicU64,
    node_values: AtomicU64,
}

impl<'a> Frame<'a> {
    /// The sheets for a run over `rule`, unless they are beyond the effort's allowance.
    pub fn new(
        process: &'a Process,
        plan: &'a Plan,
        needs: &Needs,
        rule: &TimeRule,
        effort: &Effort,
    ) -> Result<Self, crate::Shortfall> {
        let precision = effort.precision;
        let (first, last) = (rule.rows[0].s, rule.rows[rule.rows.len() - 1].s);
        let cutoff = (precision / 8.0).exp() * beyond_zeros(process, plan, last.norm());
        let time_scale = (rule.rows.len() > 1).then_some(rule.typical_s);
        let Needs {
            is_law,
            shorter_leg,
            ..
        } = *needs;
        let (abscissa, growth_rate) = (first.re, rule.growth_rate);
        let setting = Setting {
            process,
            plan,
            precision,
            abscissa,
            growth_rate,
            cutoff,
            time_scale,
            is_law,
            shorter_leg,
        };

        let tilts: &[f64] = if needs.asset { &[0.0, 1.0] } else { &[0.0] };
        let poles = Direction::BOTH.map(|side| {
            let below = tilts.partition_point(|&tilt| plan.side_of(tilt) == Direction::Down);
            if side == Direction::Down {
                &tilts[..below]
            } else {
                &tilts[below..]
            }
        });
        let counts = Direction::BOTH.map(|direction| {
            // The factor is 1 at 0 by construction, so that pole alone needs no integral.
            let wanted = !needs.reaches[direction].is_empty() || poles[direction].contains(&1.0);
            let sharp = needs
                .reaches
                .iter()
                .flatten()
                .filter(|reach| reach.power >= 0);
            let sensitivity = sharp.map(|reach| reach.x.abs().recip()).fold(1.0, f64::max);
            Counts::new(
                setting,
                direction,
                &needs.reaches[direction],
                wanted.then_some(sensitivity),
            )
        });

        let targets = counts.map(|counts| (counts.spur + counts.targets + 2) as f64);
        let sources = counts.map(|counts| counts.near_sources as f64);
        let products = targets[0] * sources[0]
            + targets[1] * sources[1]
            + needs.couplings as f64 * targets[0] * targets[1];
        let values = (targets[0] + targets[1])
            * (1.0 + 0.2 * (needs.sums + needs.couplings) as f64)
            + sources[0]
            + sources[1];
        let row_cost = (products + 40.0 * values) * (1 + needs.variations) as f64;
        let longest = counts
            .iter()
            .map(|counts| counts.spur + counts.targets.max(counts.sources))
            .fold(0, usize::max);
        if longest > MAX_NODES {
            return Err(crate::Shortfall::TooManyNodes);
        }
        if row_cost * rule.rows.len() as f64 > effort.allowance {
            return Err(crate::Shortfall::OverBudget);
        }
        let sheets = Direction::BOTH
            .map(|direction| Sheet::new(setting, direction, poles[direction], counts[direction]));
        let width = sheets
            .iter()
            .map(|sheet| sheet.contour.end.max(sheet.near_sources.len()))
            .fold(0, usize::max);
        let mut frame = Self {
            sheets,
            shared: Default::default(),
            typical_row: Row::real(rule.typical_s, plan.step),
            plan,
            load: RowLoad {
                width,
                variations: needs.variations,
                cost: row_cost,
            },
            cauchy_terms: AtomicU64::new(0),
            node_values: AtomicU64::new(0),
        };
        for direction in Direction::BOTH {
            let far = frame.sheets[direction].far_sources.clone();
            if !far.is_empty() {
                frame.shared[direction] =
                    log_factor(&frame, &[frame.typical_row], direction, far).values;
            }
        }
        Ok(frame)
    }

    /// The sheet that holds the pole at this tilt, and its place there.
    pub fn pole(&self, tilt: f64) -> (Direction, usize) {
        let side = self.plan.side_of(tilt);
        (
            side,
            usize::from(tilt > 0.0 && side == self.plan.side_of(0.0)),
        )
    }

    /// Adds up `partial` over the time nodes.
    pub fn invert(
        &self,
        rule: &TimeRule,
        work: &mut Work,
        partial: impl Fn(&Block) -> Vec<Sum> + Sync,
    ) -> Vec<Sum> {
        let sums = rule.sum(self.load, |rows: &[Row]| partial(&Block::new(self, rows)));
        work.time_nodes += rule.rows.len().div_ceil(2) as u64;
        work.cauchy_terms += self.cauchy_terms.swap(0, Ordering::Relaxed);
        work.node_values += self.node_values.swap(0, Ordering::Relaxed);
        sums
    }

    pub fn exponents_evaluated(&self) -> u64 {
        self.sheets
            .iter()
            .map(|sheet| sheet.nodes.len() as u64)
            .sum()
    }

    /// Counts values computed at a contour node and a time node.
    pub fn count(&self, values: usize) {
        self.node_values.fetch_add(values as u64, Ordering::Relaxed);
    }

    /// `±(1/2πi) ∫ g(η) ξ/(η(η - ξ)) dη` on a sheet: the part of `g` that is analytic there, and 0 at 0.
    /// `weighted` holds `rows` functions `g` at these of its sources, times their weights.
    pub fn split_off(
        &self,
        direction: Direction,
        sources: Range<usize>,
        weighted: Table,
        rows: usize,
    ) -> Table {
        let sheet = &self.sheets[direction];
        let targets = &sheet.nodes[..sheet.contour.end];
        let mut part = self.cauchy(&sheet.nodes[sources], weighted, rows, targets);
        part.for_rows(
            #[inline(always)]
            |_, values| {
                values
                    .iter_mut()
                    .zip(targets)
                    .for_each(|(value, xi)| *value *= Complex64::new(-xi.im, xi.re))
            },
        );
        part
    }

    /// The Cauchy integrals of `weighted`, which has `rows` rows on `nodes`.
    pub fn cauchy(
        &self,
        nodes: &[Complex64],
        weighted: Table,
        rows: usize,
        targets: &[Complex64],
    ) -> Table {
        self.cauchy_terms.fetch_add(
            (rows * nodes.len() * targets.len()) as u64,
            Ordering::Relaxed,
        );
        if nodes.is_empty() {
            return Table::zeros(rows, targets.len());
        }
        Table {
            width: targets.len(),
            values: cauchy_integrals(nodes, weighted.values, targets),
        }
    }
}

/// A radius beyond which the drift outweighs the rest of `s - ψ`, so that it has no zeros.
/// It also holds the points where the contours meet their mirror images.
fn beyond_zeros(process: &Process, plan: &Plan, largest_s: f64) -> f64 {
    if plan.spur.is_none() || plan.step.is_some() {
        return f64::INFINITY;
    }
    let start = 2.0 * (largest_s / process.drift.abs()).max(plan.furthest_crossing());
    let clear = |radius: &f64| {
        0.5 * process.drift.abs() * radius
            > largest_s + process.model.exponent(Complex64::from(*radius)).norm()
    };
    (0..40)
        .map(|doublings| start * 2f64.powi(doublings))
        .find(clear)
        .unwrap_or(f64::INFINITY)
}
