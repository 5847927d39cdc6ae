//! One leg's characteristic function, from the factors inverted in time at every node.

use std::borrow::Cow;

use num_complex::Complex64;

use crate::engine::{
    Block, Frame, Linearised, Row, Shift, Sum, Table, TimeRule, Travel, invert_columns,
};
use crate::{Direction, Work};

/// The characteristic function of a maximum or minimum, then its change under each variation. Each is given on both
/// sheets with their poles, then on a split sheet once more for each delay.
pub(super) struct Leg {
    sums: Vec<Sum>,
    direction: Direction,
    widths: [usize; 2],
    delays: usize,
}

/// Where a characteristic function is wanted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub sheet: Direction,
    /// Which of the sheet's delayed travels it goes with, if any.
    pub delay: Option<usize>,
}

/// What both legs are computed from.
pub(super) struct Legs<'a> {
    pub frame: &'a Frame<'a>,
    pub shifts: &'a [Shift<'a>],
    pub is_killed: bool,
}

impl Legs<'_> {
    pub fn invert(
        &self,
        rule: &TimeRule,
        direction: Direction,
        delays: &[&Travel],
        work: &mut Work,
    ) -> Leg {
        let (frame, other) = (self.frame, direction.opposite());
        let widths = frame.sheets.each_ref().map(|sheet| sheet.contour.end);
        // The other factor at 0 is 1 or 1/Φ(0), by which side of the contours 0 lies on. Killing multiplies by Φ(0).
        let (zero_side, zero) = frame.pole(0.0);
        let scale = |row: &Row| match (self.is_killed, zero_side == direction) {
            (true, true) => row.rest,
            (false, false) => row.rest.inv(),
            _ => Complex64::ONE,
        };
        let sums = frame.invert(rule, work, |block: &Block| {
            let length = widths[0] + widths[1] + delays.len() * widths[direction];
            let mut sums = Vec::with_capacity((1 + self.shifts.len()) * length);
            let mut append = |own: &Table, opposite: &Table| {
                invert_columns(&mut sums, block.rows, own, scale);
                invert_columns(&mut sums, block.rows, opposite, scale);
                for travel in delays {
                    invert_columns(&mut sums, block.rows, own, |row| {
                        scale(row) * travel.phase(row.s)
                    });
                }
                frame.count(delays.len() * own.values.len() / 5);
            };
            let own = block.own(direction);
            append(&own, &block.opposite[other]);
            let linearised = (!self.shifts.is_empty()).then(|| Linearised::new(block));
            for tangent in self
                .shifts
                .iter()
                .filter_map(|shift| Some(linearised.as_ref()?.along(shift)))
            {
                let (mut own_change, mut opposite_change) =
                    (tangent.own(direction, &own), tangent.opposite(other));
                if let ([row], true) = (block.rows, self.is_killed && zero_side == direction) {
                    let rate = tangent.shift.of_symbol(zero_side, row, zero) / row.rest;
                    own_change.combine(&own, 0, |change, value| change + rate * value);
                    opposite_change.combine(&block.opposite[other], 0, |change, value| {
                        change + rate * value
                    });
                }
                append(&own_change, &opposite_change);
            }
            sums
        });
        Leg {
            sums,
            direction,
            widths,
            delays: delays.len(),
        }
    }
}

impl Leg {
    fn at(&self, Place { sheet, delay }: Place, variation: Option<usize>) -> &[Sum] {
        let (own, both) = (self.widths[self.direction], self.widths[0] + self.widths[1]);
        let start = if sheet == self.direction {
            delay.map_or(0, |delay| both + delay * own)
        } else {
            own
        };
        let before = variation.map_or(0, |place| (1 + place) * (both + self.delays * own));
        &self.sums[before + start..][..self.widths[sheet]]
    }
}

/// The characteristic function of the legs' sum, or its change under a variation.
pub(super) fn product(
    legs: &[Option<Leg>; 2],
    place: Place,
    variation: Option<usize>,
) -> Cow<'_, [Sum]> {
    let [Some(up), Some(down)] = legs else {
        return legs
            .iter()
            .flatten()
            .next()
            .map_or(&[][..], |leg| leg.at(place, variation))
            .into();
    };
    let times = |of_up, of_down| {
        up.at(place, of_up)
            .iter()
            .zip(down.at(place, of_down))
            .map(|(a, b)| a.times(*b))
    };
    match variation {
        None => times(None, None).collect(),
        Some(_) => times(variation, None)
            .zip(times(None, variation))
            .map(|(a, b)| a + b)
            .collect(),
    }
}
