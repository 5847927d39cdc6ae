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
        Self {
            frame,
            rows,
            opposite: Direction::BOTH.map(|direction| opposite_factor(frame, rows, direction)),
        }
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
    let mut factor = log_factor(
        frame,
        rows,
        direction,
        frame.sheets[direction].near_sources.clone(),
    );
    factor.add_to_rows(&frame.shared[direction]);
    spitzer_kernels::exp(&mut factor.values);
    factor
}

/// The part of `ln U` on a sheet that comes from these of its sources.
pub(super) fn log_factor(
    frame: &Frame,
    rows: &[Row],
    direction: Direction,
    sources: Range<usize>,
) -> Table {
    let sheet = &frame.sheets[direction];
    frame.count(rows.len() * (sources.len() + sheet.contour.end));
    let mut logarithms = Table::from_columns(
        rows,
        &sheet.gain[sources.clone()],
        #[inline(always)]
        |row, gain| row.rest - row.q * gain,
    );
    spitzer_kernels::ln(&mut logarithms.values);
    logarithms.multiply_rows(&sheet.weights[sources.clone()]);
    frame.split_off(direction, sources, logarithms, rows.len())
}
