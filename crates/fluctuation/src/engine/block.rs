//! The Wiener–Hopf factors on both sheets, for a block of time nodes.

use std::ops::Range;

use num_complex::Complex64;

use super::arithmetic::reciprocal;
use super::{Frame, Row, Table};
use crate::Direction;

pub(crate) struct Block<'a> {
    pub frame: &'a Frame<'a>,
    pub rows: &'a [Row],
    /// On each sheet, with its poles, the factor `U` of the opposite direction.
    pub opposite: [Table; 2],
}

impl<'a> Block<'a> {
    pub fn new(frame: &'a Frame<'a>, rows: &'a [Row]) -> Self {
        Self { frame, rows, opposite: Direction::BOTH.map(|direction| opposite_factor(frame, rows, direction)) }
    }

    /// The symbol at one of a sheet's nodes.
    pub fn symbol(&self, direction: Direction, row: usize, node: usize) -> Complex64 {
        let (sheet, row) = (&self.frame.sheets[direction], &self.rows[row]);
        sheet.unit[node] * row.rest - row.q * sheet.gain[node]
    }

    /// On a sheet, with its poles, the factor `U` of its own direction. It goes with the sheet's `travel`.
    pub fn own(&self, direction: Direction) -> Table {
        let sheet = &self.frame.sheets[direction];
        let mut table = self.opposite[direction].clone();
        table.for_rows(
            #[inline(always)]
            |index, values| {
                let Row { rest, q, .. } = self.rows[index];
                for ((value, gain), unit) in values.iter_mut().zip(&sheet.gain).zip(&sheet.unit) {
                    *value = reciprocal(*value * (unit * rest - q * gain));
                }
            },
        );
        table
    }
}

fn opposite_factor(frame: &Frame, rows: &[Row], direction: Direction) -> Table {
    let mut factor = log_factor(frame, rows, direction, frame.sheets[direction].near_sources.clone());
    let shared = &frame.shared[direction];
    if !shared.is_empty() {
        factor.for_rows(|_, values| values.iter_mut().zip(shared).for_each(|(value, shared)| *value += shared));
    }
    spitzer_kernels::exp(&mut factor.values);
    factor
}

/// `ln U = ±(1/2πi) ∫ ln Φ(η) ξ/(η(η - ξ)) dη` on a sheet, over these of its sources.
pub(super) fn log_factor(frame: &Frame, rows: &[Row], direction: Direction, sources: Range<usize>) -> Table {
    let sheet = &frame.sheets[direction];
    let (targets, nodes) = (&sheet.nodes[..sheet.contour.end], &sheet.nodes[sources.clone()]);
    frame.count(rows.len() * (nodes.len() + targets.len()));

    let mut logarithms = Table::zeros(rows.len(), nodes.len());
    logarithms.for_rows(
        #[inline(always)]
        |index, values| {
            let Row { rest, q, .. } = rows[index];
            values.iter_mut().zip(&sheet.gain[sources.start..]).for_each(|(value, gain)| *value = rest - q * gain);
        },
    );
    spitzer_kernels::ln(&mut logarithms.values);
    // Dividing by iη, not η, leaves the transform of a real function.
    let weights = sheet.weights[sources].iter().zip(nodes);
    let weights: Vec<_> =
        weights.map(|(weight, &node)| direction.sign() * weight * reciprocal(Complex64::I * node)).collect();
    multiply_columns(&mut logarithms, &weights);

    let mut factor = frame.cauchy(nodes, logarithms, rows.len(), targets);
    multiply_columns(&mut factor, &targets.iter().map(|xi| Complex64::I * xi).collect::<Vec<_>>());
    factor
}

fn multiply_columns(table: &mut Table, factors: &[Complex64]) {
    table.for_rows(
        #[inline(always)]
        |_, values| values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor),
    );
}
