//! Inverse z and Laplace transforms: the trapezoid rule on a line `Re s = c/T`, with Euler
//! summation.
//!
//! `f(T) ≈ (e^c/T) Σ' (-1)ʲ Re F((c + iπj)/T)`, with the first term halved. The series alternates,
//! so a binomial average of its partial sums converges much faster than they do.
//!
//! Cost: 45 values of the transform by default.
//!
//! Sources: Abate and Whitt (1992, 1995).

use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::error::TransformError;

/// How many partial sums, after the first, Euler summation averages. With the default
/// terms it is tuned on the pairs in this crate's tests.
const AVERAGED: u32 = 20;
/// Derived: `-ln` of the machine's precision, rounded up.
const LOG_PRECISION: f64 = 37.0;
/// Derived: at this `s` every term of a z-transform but the first is under rounding.
const FIRST_TERM_ONLY: f64 = 40.0;
/// Tuned, on the same pairs: the units of rounding in each term.
const ROUNDING_MARGIN: f64 = 16.0;
/// A limit, on memory: the values that each thread holds at once.
const BATCH_VALUES: usize = 1 << 16;

/// The settings of an inversion. The default takes 45 nodes and is good to about 1e-10.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AbateWhitt {
    terms: u32,
    oversampling: u32,
}

impl Default for AbateWhitt {
    fn default() -> Self {
        Self {
            terms: 24,
            oversampling: 1,
        }
    }
}

impl AbateWhitt {
    /// Sums `terms` terms plainly before averaging; a function that oscillates needs more than the
    /// default of 24.
    ///
    /// # Errors
    /// Unless it is from 2 to 10,000.
    pub fn with_terms(self, terms: u32) -> Result<Self, TransformError> {
        TransformError::require(
            "terms",
            terms.into(),
            (2..=10_000).contains(&terms),
            "from 2 to 10000",
        )?;
        Ok(Self { terms, ..self })
    }

    /// Takes `factor` times as many nodes, nearer the axis, where rounding is magnified less: 4
    /// reaches 1e-14.
    ///
    /// # Errors
    /// Unless it is from 1 to 16.
    pub fn with_oversampling(self, factor: u32) -> Result<Self, TransformError> {
        TransformError::require(
            "oversampling",
            factor.into(),
            (1..=16).contains(&factor),
            "from 1 to 16",
        )?;
        Ok(Self {
            oversampling: factor,
            ..self
        })
    }

    /// The rule for the term `f_index` of `Σ qⁿ f_n`. Its nodes are values of `s = -ln q`, which
    /// keep their digits near `q = 1`.
    ///
    /// An index too small for Euler summation takes the whole circle.
    pub fn z(self, index: u32) -> InversionRule {
        if index == 0 {
            let only = Node {
                point: Complex64::from(FIRST_TERM_ONLY),
                weights: [Complex64::ONE; 2],
            };
            return InversionRule {
                nodes: vec![only],
                aliasing: f64::exp(-FIRST_TERM_ONLY),
            };
        }
        if index > self.terms + AVERAGED {
            return self.euler(index.into());
        }
        let last = index * self.oversampling;
        self.rule(index.into(), last, |node| {
            [if node == last { 0.5 } else { 1.0 }; 2]
        })
    }

    /// The rule for `f(time)` from `∫ e^{-st} f(t) dt`.
    ///
    /// # Errors
    /// Unless the time is above 0.
    pub fn laplace(self, time: f64) -> Result<InversionRule, TransformError> {
        TransformError::require("time", time, time > 0.0, "a finite number above 0")?;
        Ok(self.euler(time))
    }

    fn euler(self, time: f64) -> InversionRule {
        self.rule(time, (self.terms + AVERAGED) * self.oversampling, |node| {
            let term = node.div_ceil(self.oversampling);
            [self.terms, self.terms / 2].map(|plain| binomial_tail(term.saturating_sub(plain)))
        })
    }

    fn rule(self, time: f64, last: u32, window: impl Fn(u32) -> [f64; 2]) -> InversionRule {
        let factor = f64::from(self.oversampling);
        // Aliasing is e^{-2·factor·height} and rounding is ε·e^{height}; this height makes them
        // equal.
        let height = LOG_PRECISION / (2.0 * factor + 1.0);
        let node = |index: u32| {
            let turn = PI * f64::from(index % (2 * self.oversampling)) / factor;
            let weight = Complex64::from_polar(height.exp() / (factor * time), turn);
            let share = if index == 0 { 0.5 } else { 1.0 };
            Node {
                point: Complex64::new(height, PI * f64::from(index) / factor) / time,
                weights: window(index).map(|window| weight * (share * window)),
            }
        };
        InversionRule {
            nodes: (0..=last).map(node).collect(),
            aliasing: (-2.0 * factor * height).exp(),
        }
    }
}

/// The chance of at least `heads` heads in `AVERAGED` tosses: the share of the averaged sums that
/// hold a term.
fn binomial_tail(heads: u32) -> f64 {
    let mut ways = 1.0;
    let mut total = 0.0;
    for count in 0..=AVERAGED {
        total += if count >= heads { ways } else { 0.0 };
        ways = ways * f64::from(AVERAGED - count) / f64::from(count + 1);
    }
    total / f64::from(1 << AVERAGED)
}

#[derive(Debug, Clone)]
struct Node {
    point: Complex64,
    /// The weights of the full rule and of the shorter one that checks it.
    weights: [Complex64; 2],
}

/// The nodes and weights that recover a bounded real function at one time. The nodes run in
/// parallel on rayon.
#[derive(Debug, Clone)]
pub struct InversionRule {
    nodes: Vec<Node>,
    aliasing: f64,
}

impl InversionRule {
    /// How many times the transform is evaluated.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The error from aliasing and rounding, for a function no larger than 1 whose transform is
    /// good to a few ulps.
    pub fn floor(&self) -> f64 {
        // The transform of a constant is about 1/s, and every weight carries the same
        // magnification.
        let size: f64 = self
            .nodes
            .iter()
            .map(|node| node.weights[0].norm() / node.point.norm())
            .sum();
        self.aliasing + ROUNDING_MARGIN * f64::EPSILON * size.max(1.0)
    }

    /// The function's value, given its transform as a function of `s`.
    pub fn invert(&self, transform: impl Fn(Complex64) -> Complex64 + Sync) -> f64 {
        let [full, _] = self.sums(1, |s| vec![transform(s)]);
        full[0].re
    }

    /// The weighted sums of `length` transforms at once, by the full rule and by one with half the
    /// plain terms.
    ///
    /// The real parts are the functions' values, and the two rules' difference shows the error of
    /// Euler summation. The sums do not depend on the number of threads.
    pub fn sums(
        &self,
        length: usize,
        transform: impl Fn(Complex64) -> Vec<Complex64> + Sync,
    ) -> [Vec<Complex64>; 2] {
        let mut sums = [vec![Complex64::ZERO; length], vec![Complex64::ZERO; length]];
        // Batches bound the memory, and adding in the nodes' order fixes the rounding.
        let batch = rayon::current_num_threads() * (BATCH_VALUES / length.max(1)).max(1);
        for nodes in self.nodes.chunks(batch) {
            let results: Vec<_> = nodes.par_iter().map(|node| transform(node.point)).collect();
            for (node, values) in nodes.iter().zip(results) {
                for (sum, weight) in sums.iter_mut().zip(node.weights) {
                    sum.iter_mut()
                        .zip(&values)
                        .for_each(|(sum, value)| *sum += weight * value);
                }
            }
        }
        sums
    }
}
