//! First-order changes of the factors. `δ ln U` is the same Cauchy integral as `ln U`, of `δΦ/Φ`.

use std::ops::Range;

use num_complex::Complex64;

use super::{Block, Frame, Row, Table, Travel, reciprocal};
use crate::variation::Change;
use crate::{Direction, Work};

/// A change of the process, at the nodes of both sheets.
pub(crate) struct Shift<'a> {
    pub change: &'a Change,
    /// `δψ`.
    exponents: [Vec<Complex64>; 2],
    /// The changes in the sheets' `gain` and `unit`.
    gains: [Vec<Complex64>; 2],
    units: [Vec<Complex64>; 2],
    /// The change in the frame's `shared`.
    shared: [Vec<Complex64>; 2],
}

impl<'a> Shift<'a> {
    pub fn new(frame: &Frame, change: &'a Change, work: &mut Work) -> Self {
        let exponents = frame.sheets.each_ref().map(|sheet| {
            let mut values = change.exponents(&sheet.nodes, work);
            // At the poles, 0 and -i, the change is known exactly.
            for (value, pole) in values.iter_mut().zip(&sheet.nodes[..sheet.contour.start]) {
                *value = (-pole.im * change.growth - change.killing).into();
            }
            values
        });
        let [(up_gains, up_units), (down_gains, down_units)] = Direction::BOTH
            .map(|direction| frame.sheets[direction].symbol_change(&exponents[direction]));
        let (gains, units) = ([up_gains, down_gains], [up_units, down_units]);
        let shared = Direction::BOTH.map(|direction| {
            let far = frame.sheets[direction].far_sources.clone();
            if far.is_empty() {
                return Vec::new();
            }
            let slopes = source_slopes(frame, &[frame.typical_row], direction, far.clone());
            log_rate(frame, direction, far, 1, &slopes, &gains[direction]).values
        });
        Self {
            change,
            exponents,
            gains,
            units,
            shared,
        }
    }

    /// The change in a travel on this sheet, which has one only if it is split.
    pub fn of_travel(
        &self,
        frame: &Frame,
        direction: Direction,
        travel: &Travel,
    ) -> Option<Travel> {
        frame.sheets[direction].travel_change(travel, &self.exponents[direction])
    }

    /// The change in the symbol at one of a sheet's poles or contour nodes.
    pub fn of_symbol(&self, direction: Direction, row: &Row, node: usize) -> Complex64 {
        self.units[direction][node] * row.rest - row.q * self.gains[direction][node]
    }
}

/// What the changes of one block's factors have in common.
pub(crate) struct Linearised<'a> {
    block: &'a Block<'a>,
    /// `∂ ln Φ/∂gain` at each sheet's near sources.
    slopes: [Table; 2],
}

/// The change of one block's factors.
pub(crate) struct Tangent<'a> {
    block: &'a Block<'a>,
    pub shift: &'a Shift<'a>,
    /// On each sheet, the change in the logarithm of the opposite factor.
    pub opposite_rate: [Table; 2],
}

impl<'a> Linearised<'a> {
    pub fn new(block: &'a Block<'a>) -> Self {
        let Block { frame, rows, .. } = *block;
        let slopes = |direction| {
            source_slopes(
                frame,
                rows,
                direction,
                frame.sheets[direction].near_sources.clone(),
            )
        };
        Self {
            block,
            slopes: Direction::BOTH.map(slopes),
        }
    }

    pub fn along(&self, shift: &'a Shift<'a>) -> Tangent<'a> {
        let Block { frame, rows, .. } = *self.block;
        let opposite_rate = Direction::BOTH.map(|direction| {
            let near = frame.sheets[direction].near_sources.clone();
            let mut rate = log_rate(
                frame,
                direction,
                near,
                rows.len(),
                &self.slopes[direction],
                &shift.gains[direction],
            );
            rate.add_to_rows(&shift.shared[direction]);
            rate
        });
        Tangent {
            block: self.block,
            shift,
            opposite_rate,
        }
    }
}

impl Tangent<'_> {
    /// The change in the opposite factor on a sheet.
    pub fn opposite(&self, direction: Direction) -> Table {
        let mut table = self.opposite_rate[direction].clone();
        table.multiply(&self.block.opposite[direction], 0);
        table
    }

    /// The change in a sheet's `own` factor, which is `1/(opposite·Φ)`.
    pub fn own(&self, direction: Direction, own: &Table) -> Table {
        let mut table = self.opposite_rate[direction].clone();
        let (units, gains) = (&self.shift.units[direction], &self.shift.gains[direction]);
        table.for_rows(
            #[inline(always)]
            |index, rates| {
                let Row { rest, q, .. } = self.block.rows[index];
                let factors = own
                    .row(index)
                    .iter()
                    .zip(self.block.opposite[direction].row(index));
                for ((rate, (own, opposite)), (unit, gain)) in
                    rates.iter_mut().zip(factors).zip(units.iter().zip(gains))
                {
                    *rate = -own * (*rate + own * opposite * (unit * rest - q * gain));
                }
            },
        );
        table
    }
}

fn source_slopes(
    frame: &Frame,
    rows: &[Row],
    direction: Direction,
    sources: Range<usize>,
) -> Table {
    let gains = &frame.sheets[direction].gain[sources];
    Table::from_columns(
        rows,
        gains,
        #[inline(always)]
        |row, gain| -row.q * reciprocal(row.rest - row.q * gain),
    )
}

fn log_rate(
    frame: &Frame,
    direction: Direction,
    sources: Range<usize>,
    rows: usize,
    slopes: &Table,
    gains: &[Complex64],
) -> Table {
    let weights = frame.sheets[direction].weights[sources.clone()]
        .iter()
        .zip(&gains[sources.start..]);
    let mut weighted = slopes.clone();
    weighted.multiply_rows(
        &weights
            .map(|(weight, gain)| weight * gain)
            .collect::<Vec<_>>(),
    );
    frame.count(rows * (sources.len() + frame.sheets[direction].contour.end) / 2);
    frame.split_off(direction, sources, weighted, rows)
}
