//! The time nodes of a run, and sums over them.

use std::ops::{Add, AddAssign};
use std::sync::Once;

use num_complex::Complex64;
use rayon::prelude::*;
use spitzer_transforms::Bromwich;

use super::size;
use crate::clock::{Clock, End};
use crate::solver::{Effort, Reading};

/// One time node. Its symbol is `Φ = rest - q·gain`, where a contour node's gain is `e^{Δψ} - 1`, or `ψ`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    pub s: Complex64,
    /// `Φ(0)`: `1 - q`, or `s`.
    pub rest: Complex64,
    /// `e^{-sΔ}`, or 1.
    pub q: Complex64,
    weight: Complex64,
    /// Its weight under a shorter window, and the same with the gap between the windows turned a right angle.
    rough_weights: [Complex64; 2],
}

impl Row {
    fn new(s: Complex64, step: Option<f64>, weight: Complex64, rough_weight: Complex64) -> Self {
        let (rest, q) = step.map_or((s, Complex64::ONE), |step| {
            // Written so that `1 - q` keeps its digits when the step is tiny.
            let (modulus, (sin, cos)) = ((-s.re * step).exp(), (0.5 * s.im * step).sin_cos());
            let turn = Complex64::new(2.0 * sin * sin, 2.0 * sin * cos) * modulus;
            (turn - (-s.re * step).exp_m1(), modulus - turn)
        });
        Self {
            s,
            rest,
            q,
            weight,
            rough_weights: [
                rough_weight,
                weight - Complex64::I * (weight - rough_weight),
            ],
        }
    }

    /// A real node, of weight 1.
    pub fn real(s: f64, step: Option<f64>) -> Self {
        Self::new(s.into(), step, Complex64::ONE, Complex64::ONE)
    }

    fn conjugate(self) -> Self {
        let [s, rest, q, weight] = [self.s, self.rest, self.q, self.weight].map(|z| z.conj());
        Self {
            s,
            rest,
            q,
            weight,
            rough_weights: self.rough_weights.map(|z| z.conj()),
        }
    }

    /// How much an error here counts in the result.
    pub fn importance(&self) -> f64 {
        size(self.weight)
    }

    /// This node's share of an inverse transform whose value here is `value`, from terms of total size `mass`.
    #[inline(always)]
    pub fn share(&self, value: Complex64, mass: f64) -> Sum {
        Sum {
            value: self.weight * value,
            rough: self.rough_weights.map(|weight| weight * value),
            mass: size(self.weight) * mass,
        }
    }
}

/// An inverse transform in time under both windows, with the size of its terms.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sum {
    pub value: Complex64,
    pub rough: [Complex64; 2],
    pub mass: f64,
}

impl Sum {
    #[inline(always)]
    pub fn exact(value: Complex64) -> Self {
        Self {
            value,
            rough: [value; 2],
            mass: size(value),
        }
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            rough: self.rough.map(|rough| rough * factor),
            mass: self.mass * factor.abs(),
        }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let mass = self.mass * size(other.value) + size(self.value) * other.mass;
        Self {
            value: self.value * other.value,
            rough: [0, 1].map(|turn| self.rough[turn] * other.rough[turn]),
            mass,
        }
    }

    /// The real part, from an inversion that magnified its terms by `magnification`.
    /// Its terms count as being of `least_size` or more.
    pub fn reading(self, magnification: f64, least_size: f64) -> Reading {
        let size = (self.mass / magnification).max(least_size);
        let gaps = self.rough.map(|rough| self.value.re - rough.re);
        Reading {
            value: self.value.re,
            window_gap: (gaps[0] * gaps[0] + gaps[1] * gaps[1]).sqrt(),
            mass: self.mass,
            size,
        }
    }
}

impl Add for Sum {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl AddAssign for Sum {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.rough = [0, 1].map(|turn| self.rough[turn] + other.rough[turn]);
        self.mass += other.mass;
    }
}

/// The nodes for one clock: conjugate pairs, or a killed clock's single real one.
#[derive(Debug, Clone)]
pub(crate) struct TimeRule {
    pub rows: Vec<Row>,
    /// How much larger the inversion's terms are than its result.
    pub magnification: f64,
    /// Errors are relative to `e^{growth_rate·t}`.
    pub growth_rate: f64,
    /// The size of `s` that results respond to. It does not depend on the effort, so that runs differ only as meant.
    pub typical_s: f64,
}

/// What one time node is expected to take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RowLoad {
    /// The longest row of any table.
    pub width: usize,
    pub variations: usize,
    /// In Cauchy terms.
    pub cost: f64,
}

/// The values in a table that stays in cache. A block has 24 rows even so, which share the Cauchy kernel.
const TABLE_VALUES: usize = 4_000;
/// Bounds on memory: the most values in a block's table, and in those of all blocks that are summed at once.
/// A value counts for more if it has variations.
const BLOCK_VALUES: usize = 48_000;
const WAVE_VALUES: usize = 4 * BLOCK_VALUES;
const MAX_THREADS: usize = 4;
/// A sum that costs less than this many Cauchy terms, about a millisecond, is not worth waking threads for.
const PARALLEL_COST: f64 = 4e6;

impl TimeRule {
    pub fn new(clock: &Clock, growth: f64, effort: &Effort) -> Self {
        match clock.end {
            End::Killed { rate } => Self {
                rows: vec![Row::real(rate, clock.step)],
                magnification: 1.0,
                growth_rate: rate,
                typical_s: rate,
            },
            End::Fixed { time, dates } => {
                let (rule, damping) = bromwich(time, dates, effort);
                let nodes = rule.with_growth(growth).nodes();
                let rows = nodes
                    .iter()
                    .map(|node| Row::new(node.s, clock.step, node.weight, node.rough_weight));
                Self {
                    rows: rows.flat_map(|row| [row, row.conjugate()]).collect(),
                    magnification: damping.exp(),
                    growth_rate: growth,
                    typical_s: growth + 9.0 / time,
                }
            }
        }
    }

    /// Whether a run and two sketches cost clearly less than two runs.
    pub fn sketch_pays(clock: &Clock, first: &Effort) -> bool {
        let End::Fixed { time, dates } = clock.end else {
            return false;
        };
        let count = |effort: &Effort| bromwich(time, dates, effort).0.node_count();
        2 * count(first) > 5 * count(&first.sketch())
    }

    /// Adds up `partial` over blocks of rows, in an order that does not depend on the number of threads.
    pub fn sum(&self, load: RowLoad, partial: impl Fn(&[Row]) -> Vec<Sum> + Sync) -> Vec<Sum> {
        keep_heap();
        let width = load.width.max(1);
        let held = width + width * load.variations / 4;
        let most = (TABLE_VALUES / width)
            .max(24)
            .min(BLOCK_VALUES / held)
            .max(6);
        let rows = self
            .rows
            .len()
            .div_ceil(self.rows.len().div_ceil(most))
            .next_multiple_of(6);
        let room = (WAVE_VALUES / (rows * held)).clamp(1, MAX_THREADS);
        let is_costly = load.cost * self.rows.len() as f64 > PARALLEL_COST;
        let threads = if is_costly {
            rayon::current_num_threads().min(room)
        } else {
            1
        };
        let mut total: Vec<Sum> = Vec::new();
        for wave in self.rows.chunks(rows * threads) {
            let parts: Vec<_> = if threads > 1 {
                wave.par_chunks(rows).map(&partial).collect()
            } else {
                vec![partial(wave)]
            };
            for part in parts {
                if total.is_empty() {
                    total = part;
                } else {
                    total
                        .iter_mut()
                        .zip(part)
                        .for_each(|(total, part)| *total += part);
                }
            }
        }
        total
    }
}

/// The rule for an effort, and its damping.
fn bromwich(time: f64, dates: Option<u32>, effort: &Effort) -> (Bromwich, f64) {
    let damping = effort.damping.min(0.5 * effort.time_precision);
    let rule = Bromwich::new(time, dates, effort.time_precision, damping).stretched(effort.stretch);
    (
        effort
            .short_period
            .map_or(rule, |period| rule.thinned(period)),
        damping,
    )
}

/// glibc hands freed tables back to the system after every block, and faulting them in again costs a quarter
/// of the time. Freeing one large allocation, never touched, raises its threshold for that.
fn keep_heap() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20))));
}
