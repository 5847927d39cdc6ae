//! One leg's characteristic function, from the factors inverted in time at every contour node.
//!
//! The maximum's transform is `U₊(ξ)U₋(0)`. `U₋(0)` is 1 if the origin lies on the side up, where
//! `U₋` comes from its integral; otherwise it is `1/Φ(0)`. A killed clock's law is `Φ(0)` times the
//! transform.

use num_complex::Complex64;

use crate::factor::{Discretisation, Factors, FourierKernel, Linearisation, SampledPerturbation};
use crate::inversion::{Sum, TimeNode, TimeRule, invert_columns};
use crate::linalg::Matrix;
use crate::payoff::Pole;
use crate::problem::{Direction, Work};

/// Which values of a characteristic function are wanted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part {
    /// Those at this side's targets,
    pub side: Direction,
    /// times the phase of this delayed kernel, if any,
    pub delay: Option<usize>,
    /// and their change under this perturbation, if any.
    pub variation: Option<usize>,
}

/// The characteristic function of a maximum or minimum.
pub(super) struct Leg {
    /// A record for the function, then one for each perturbation. A record holds the values on the
    /// leg's own side, then on the other, then on its own once more for each delay.
    sums: Vec<Sum>,
    direction: Direction,
    /// Each side's targets.
    widths: [usize; 2],
    record_length: usize,
}

impl Leg {
    pub fn part(&self, part: Part) -> &[Sum] {
        let own = self.widths[self.direction];
        let other = self.widths[self.direction.opposite()];
        let within_record = match part.delay {
            _ if part.side != self.direction => own,
            None => 0,
            Some(delay) => own + other + delay * own,
        };
        let record = part.variation.map_or(0, |index| 1 + index);
        &self.sums[record * self.record_length + within_record..][..self.widths[part.side]]
    }
}

/// What both legs are computed from.
pub(super) struct LegSource<'a> {
    pub discretisation: &'a Discretisation<'a>,
    pub perturbations: &'a [SampledPerturbation<'a>],
    pub is_killed: bool,
}

impl LegSource<'_> {
    /// The leg in this direction. `delayed` are the kernels on its side that have a delayed part.
    pub fn invert(
        &self,
        rule: &TimeRule,
        direction: Direction,
        delayed: &[&FourierKernel],
        work: &mut Work,
    ) -> Leg {
        let widths = self
            .discretisation
            .sides
            .each_ref()
            .map(|side| side.layout.targets());
        let record_length = widths[0] + widths[1] + delayed.len() * widths[direction];
        let block_sums = |times: &[TimeNode]| {
            let mut sums = Vec::with_capacity((1 + self.perturbations.len()) * record_length);
            self.append_records(&mut sums, times, direction, delayed);
            sums
        };
        let sums = self
            .discretisation
            .sum_over_time(rule, work, block_sums, |total, part| *total += part);
        Leg {
            sums,
            direction,
            widths,
            record_length,
        }
    }

    fn append_records(
        &self,
        sums: &mut Vec<Sum>,
        times: &[TimeNode],
        direction: Direction,
        delayed: &[&FourierKernel],
    ) {
        let (origin_side, origin) = self.discretisation.find(Pole::Origin);
        let holds_symbol = self.is_killed && origin_side == direction;
        let holds_reciprocal = !self.is_killed && origin_side != direction;
        let normalisation = |time: &TimeNode| {
            if holds_symbol {
                time.symbol_at_zero
            } else if holds_reciprocal {
                time.symbol_at_zero.inv()
            } else {
                Complex64::ONE
            }
        };
        let mut append = |on_own_side: &Matrix, on_other_side: &Matrix| {
            invert_columns(sums, times, on_own_side, normalisation);
            invert_columns(sums, times, on_other_side, normalisation);
            for kernel in delayed {
                invert_columns(sums, times, on_own_side, |time| {
                    normalisation(time) * kernel.phase(time.s)
                });
            }
            self.discretisation
                .count_products(delayed.len() * on_own_side.values.len());
        };

        let factors = Factors::new(self.discretisation, times);
        let on_own_side = factors.own(direction);
        let on_other_side = &factors.opposite[direction.opposite()];
        append(&on_own_side, on_other_side);
        if self.perturbations.is_empty() {
            return;
        }

        let linearisation = Linearisation::new(&factors);
        for perturbation in self.perturbations {
            let tangent = linearisation.along(perturbation);
            let mut own_change = tangent.own(direction, &on_own_side);
            let mut other_change = tangent.opposite(direction.opposite());
            if holds_symbol {
                // The normalisation changes too, with the rate of killing. There is one time node.
                let time = &times[0];
                let log_change =
                    perturbation.symbols[origin_side].at(time, origin) / time.symbol_at_zero;
                own_change.combine(&on_own_side, 0, |change, value| change + log_change * value);
                other_change.combine(on_other_side, 0, |change, value| {
                    change + log_change * value
                });
            }
            append(&own_change, &other_change);
        }
    }
}
