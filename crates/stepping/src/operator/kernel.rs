//! A law as weights on a contour's exponentials, and its tables for each width of panel.
//!
//! An exponential that dies out well within the narrowest panel acts through a power series in
//! `1/λ`. So the far nodes, of which a law with no density needs hundreds, are *lumped*: their
//! weights move onto a few nearer nodes, by polynomial interpolation in `1/λ`.

use std::sync::Arc;

use num_complex::Complex64;
use spitzer_kernels::rows::{HALF, Row, Square};

use super::contour::Contour;
use super::moments::Moments;
use super::panel_matrix::panel_matrix;
use super::{DOWN, UP};
use crate::function::panel::{Widths, octave};

/// The nodes that take the lumped weights.
const LUMPS: usize = 8;
/// The logarithm of the ratio between their rates. Derived: the interpolation weights stay near 10.
const LUMP_SPACING: f64 = 0.35;
/// Their least rate, times the narrowest width. Derived: a wave of one period a panel then
/// has an interpolation error of 5e-15 times the far weights, if the mesh has room to spare.
const LUMP_RATE: f64 = 48.0;
/// Weights are lumped for widths this many octaves apart, so that few sets are made.
const OCTAVES_APART: i32 = 2;
/// A mesh that moves makes new odd widths without end; this many tables are kept.
const MOST_WIDTHS: usize = 96;
/// Room is made for this many at once, since tables are costly to move.
const USUAL_WIDTHS: usize = 20;

/// The law of a move: `cⱼ⁺` and `cⱼ⁻`.
#[derive(Debug)]
pub(crate) struct Kernel {
    contour: Contour,
    rates: Vec<Complex64>,
    weights: [Vec<Complex64>; 2],
    /// The largest error found in the characteristic function that the weights give.
    pub error: f64,
    lumped: Vec<Lumped>,
}

/// The weights that serve panels down to some width.
#[derive(Debug)]
pub(super) struct Lumped {
    contour: Contour,
    pub narrowest: f64,
    /// `cⱼ/λⱼ`.
    pub weights_over_rates: [Vec<Row>; 2],
    /// Their conjugates, of which a side with no exponentials has none.
    conjugates: [Vec<Row>; 2],
    widths: Vec<f64>,
    pub tables: Vec<Table>,
}

/// What a convolution needs on panels of one width.
#[derive(Debug)]
pub(super) struct Table {
    pub moments: Arc<Moments>,
    pub matrix: Square,
}

impl Kernel {
    /// The kernel with these weights on the first of the contour's `rates`, and no error yet.
    pub(super) fn new(contour: Contour, rates: &[Complex64], weights: [Vec<Complex64>; 2]) -> Self {
        let count = weights[UP].len().max(weights[DOWN].len());
        Self {
            contour,
            rates: rates[..count].to_vec(),
            weights,
            error: 0.0,
            lumped: Vec::new(),
        }
    }

    /// `E e^{iωZ}` at each frequency, as the weights give it.
    pub(super) fn characteristic_function(&self, frequencies: &[f64]) -> Vec<Complex64> {
        // With η = iλ and ξ = ∓ω, each sum is Σ c/(λ ∓ iω) over the nodes and their conjugates.
        let nodes: Vec<Complex64> = self.rates.iter().map(|rate| Complex64::I * rate).collect();
        let mut values = vec![Complex64::ONE; frequencies.len()];
        for (weights, sign) in self.weights.iter().zip(super::SIGNS) {
            let densities: Vec<Complex64> = weights.iter().map(|c| Complex64::I * c).collect();
            let targets: Vec<Complex64> = frequencies.iter().map(|w| (-sign * w).into()).collect();
            let nodes = &nodes[..densities.len()];
            let sums = spitzer_kernels::mirrored_cauchy_sums(nodes, &densities, &targets);
            for ((value, sum), frequency) in values.iter_mut().zip(sums).zip(frequencies) {
                *value += Complex64::new(0.0, 0.5 * sign * frequency) * sum;
            }
        }
        values
    }

    /// `Σ|cⱼ|`, by which rounding errors grow.
    pub(super) fn amplification(&self) -> f64 {
        self.weights
            .iter()
            .flatten()
            .map(|weight| weight.l1_norm())
            .sum()
    }

    /// The weights for a mesh with no panel under `narrowest`.
    pub(super) fn for_mesh(&mut self, narrowest: f64) -> &mut Lumped {
        let octaves = octave(narrowest).div_euclid(OCTAVES_APART) * OCTAVES_APART;
        let mut narrowest = 2f64.powi(octaves);
        let stride = (LUMP_SPACING / self.contour.shape.spacing())
            .round()
            .max(1.0) as usize;
        let first_lump = self.contour.count_up_to(LUMP_RATE / narrowest);
        let mut kept = (first_lump + (LUMPS - 1) * stride + 1).next_multiple_of(HALF);
        if kept >= self.rates.len() {
            kept = self.rates.len();
            narrowest = 0.0;
        }
        let made = self
            .lumped
            .iter()
            .position(|set| set.narrowest == narrowest);
        let index = made.unwrap_or_else(|| {
            let weights = self
                .weights
                .each_ref()
                .map(|side| lump(&self.rates, side, kept, stride));
            self.lumped.push(Lumped::new(
                self.contour,
                &self.rates[..kept],
                &weights,
                narrowest,
            ));
            self.lumped.len() - 1
        });
        &mut self.lumped[index]
    }

    pub(super) fn bytes(&self) -> usize {
        let tables: usize = self.lumped.iter().map(|set| set.tables.capacity()).sum();
        tables * size_of::<Table>() + 3 * self.rates.len() * size_of::<Complex64>()
    }
}

/// The first `kept` weights, with the others moved onto the last few that lie `stride` apart.
fn lump(rates: &[Complex64], weights: &[Complex64], kept: usize, stride: usize) -> Vec<Complex64> {
    if weights.len() <= kept {
        return weights.to_vec();
    }
    // Derived: the solution below magnifies a power sum's error by up to 1e6.
    const NEGLIGIBLE_POWER: f64 = 1e-23;
    let reference = rates[kept - 1];
    // A term vanishes as u = 1/λ does, so it is u times a polynomial: the powers u…u⁸ matter.
    let mut power_sums = [Complex64::ZERO; LUMPS];
    for (rate, weight) in rates.iter().zip(weights).skip(kept) {
        let u = reference / rate;
        let mut term = *weight;
        for sum in &mut power_sums {
            term *= u;
            *sum += term;
            if term.l1_norm() < NEGLIGIBLE_POWER {
                break;
            }
        }
    }
    // Björck and Pereyra's (1970) solution of Σᵢ xᵢ uᵢᵏ = power_sums[k].
    let nodes: [usize; LUMPS] = std::array::from_fn(|i| kept - 1 - i * stride);
    let u = nodes.map(|node| reference / rates[node]);
    let mut x = power_sums;
    for (k, node) in u.iter().enumerate() {
        for i in (k + 1..LUMPS).rev() {
            x[i] -= node * x[i - 1];
        }
    }
    for k in (0..LUMPS - 1).rev() {
        for i in k + 1..LUMPS {
            x[i] /= u[i] - u[i - k - 1];
        }
        for i in k..LUMPS - 1 {
            x[i] -= x[i + 1];
        }
    }
    let mut lumped = weights[..kept].to_vec();
    for i in 0..LUMPS {
        lumped[nodes[i]] += x[i] / u[i];
    }
    lumped
}

impl Lumped {
    fn new(
        contour: Contour,
        rates: &[Complex64],
        weights: &[Vec<Complex64>; 2],
        narrowest: f64,
    ) -> Self {
        let empty = vec![Row::ZERO; rates.len().div_ceil(HALF).max(1)];
        let mut conjugates = [empty.clone(), empty];
        let mut weights_over_rates = conjugates.clone();
        for side in [UP, DOWN] {
            for (node, (weight, rate)) in weights[side].iter().zip(rates).enumerate() {
                let quotient = weight / rate;
                weights_over_rates[side][node / HALF].set_complex(node, quotient);
                conjugates[side][node / HALF].set_complex(node, quotient.conj());
            }
        }
        for (rows, weights) in conjugates.iter_mut().zip(weights) {
            rows.truncate(weights.len().div_ceil(HALF));
        }
        Self {
            contour,
            narrowest,
            conjugates,
            weights_over_rates,
            widths: Vec::with_capacity(USUAL_WIDTHS),
            tables: Vec::with_capacity(USUAL_WIDTHS),
        }
    }

    /// The groups of eight nodes.
    pub fn groups(&self) -> usize {
        self.weights_over_rates[UP].len()
    }

    /// Whether the law moves to this side.
    pub fn has_side(&self, side: usize) -> bool {
        !self.conjugates[side].is_empty()
    }

    /// Whether the weights serve the parts of a panel of this width.
    pub fn allows_split(&self, width: f64) -> bool {
        width >= 2.0 * self.narrowest.max(Widths::NARROWEST)
    }

    /// The index of the table for `width`, which is made if need be.
    pub fn table_index(&mut self, width: f64) -> usize {
        self.widths
            .iter()
            .position(|known| *known == width)
            .unwrap_or_else(|| {
                let moments = Moments::shared(self.contour, width, self.groups());
                let matrix = panel_matrix(&moments, width, &self.conjugates);
                self.tables.push(Table { moments, matrix });
                self.widths.push(width);
                self.widths.len() - 1
            })
    }

    /// Drops the tables if there are too many. Their indices are then void.
    pub fn limit_tables(&mut self) {
        if self.tables.len() > MOST_WIDTHS {
            self.tables.clear();
            self.widths.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::contour::Shape;
    use super::*;

    #[test]
    fn lumped_weights_act_as_the_long_sum_does_on_waves_that_the_panels_resolve() {
        let shape = Shape::within(1.6, 30);
        let contour = Contour { shape, scale: 2.0 };
        let rates: Vec<_> = contour.rates().take(contour.count_up_to(1e18)).collect();
        // A gamma law of shape 0.02, whose characteristic function hardly decays.
        let weigh =
            |(weight, rate): (Complex64, &Complex64)| weight * (1.0 - rate / 3.0).powf(-0.02);
        let long: Vec<_> = contour.weights().zip(&rates).map(weigh).collect();
        let short = lump(&rates, &long, contour.count_up_to(LUMP_RATE / 0.01) + 15, 2);
        assert!(short.len() < long.len() / 3);
        for frequency in [1.0, 30.0, 600.0] {
            let s = Complex64::new(0.0, frequency);
            let sum = |weights: &[Complex64]| -> Complex64 {
                weights
                    .iter()
                    .zip(&rates)
                    .map(|(weight, rate)| weight * s / (rate - s))
                    .sum()
            };
            assert!((sum(&short) - sum(&long)).norm() < 1e-14);
        }
    }
}
