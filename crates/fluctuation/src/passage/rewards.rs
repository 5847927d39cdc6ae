//! What each reward collects from the exit law, over one block of time nodes.

use num_complex::Complex64;

use super::exit::{Equations, Exit};
use super::{Passage, Reward};
use crate::engine::{
    Block, Row, Shift, Sum, Table, Tangent, Travel, integrate, invert_columns, size,
};
use crate::{Clock, Direction, Process};

/// From each level, the travel back to a strike.
pub(super) type WaysBack = [Option<Travel>; 2];

pub(super) struct Rewards<'a> {
    pub block: &'a Block<'a>,
    pub process: &'a Process,
    pub clock: &'a Clock,
    pub own: &'a [Table; 2],
    /// A call's or put's weighted kernel on each sheet.
    pub kernels: &'a [Vec<Complex64>; 2],
    /// Whether the pole at `-i` is needed.
    pub asset: bool,
    pub passed: [bool; 2],
}

/// What the rewards need of an exit law, or of its change. Each is linear in it.
pub(super) struct Solution {
    /// The exit's transform at each pole and time node, with the size of its terms.
    transforms: [Vec<(Complex64, f64)>; 2],
    /// For each level, the transform of what has left there and run on: at each time node, and inverted.
    onward: [(Table, Vec<Sum>); 2],
}

impl Rewards<'_> {
    pub fn solution(&self, equations: &Equations, exit: &Exit, has_strike: bool) -> Solution {
        self.gather(
            has_strike,
            |tilt| equations.transform_at(tilt, exit, None),
            |level| self.run_on(level, exit, self.own),
        )
    }

    pub fn change(
        &self,
        equations: &Equations,
        exit: &Exit,
        change: (&Exit, &Tangent),
        own_change: &[Table; 2],
        has_strike: bool,
    ) -> Solution {
        let onward = |level| {
            let mut table = self.run_on(level, change.0, self.own);
            table.add(&self.run_on(level, exit, own_change));
            table
        };
        self.gather(
            has_strike,
            |tilt| equations.transform_at(tilt, exit, Some(change)),
            onward,
        )
    }

    fn gather(
        &self,
        has_strike: bool,
        transform: impl Fn(f64) -> Vec<(Complex64, f64)>,
        onward: impl Fn(Direction) -> Table,
    ) -> Solution {
        let inverted = |level| {
            let (table, mut sums) = (
                if has_strike {
                    onward(level)
                } else {
                    Table::default()
                },
                Vec::new(),
            );
            invert_columns(&mut sums, self.block.rows, &table, |_| Complex64::ONE);
            self.block.frame.count(table.values.len() / 5);
            (table, sums)
        };
        let transforms = [
            transform(0.0),
            if self.asset {
                transform(1.0)
            } else {
                Vec::new()
            },
        ];
        Solution {
            transforms,
            onward: Direction::BOTH.map(inverted),
        }
    }

    fn run_on(&self, level: Direction, exit: &Exit, own: &[Table; 2]) -> Table {
        let (mut table, sheet) = (exit.excess[level].clone(), level.opposite());
        table.multiply(&own[sheet], self.block.frame.sheets[sheet].contour.start);
        table
    }

    /// A reward's share from this block; or its change, given a shift and any change that it makes in the solution.
    pub fn collect(
        &self,
        passage: &Passage,
        ways_back: &WaysBack,
        solution: &Solution,
        change: Option<(&Shift, Option<&Solution>)>,
    ) -> Sum {
        let linear = change.map_or(Some(solution), |(_, change)| change);
        let shift = change.map(|(shift, _)| shift);
        let growing = |pole: usize, rate: f64, rate_change: f64| {
            let of_exit = linear.map_or_else(Sum::default, |linear| {
                self.until_end(&linear.transforms[pole], rate, None)
            });
            if rate_change == 0.0 {
                of_exit
            } else {
                of_exit + self.until_end(&solution.transforms[pole], rate, Some(rate_change))
            }
        };
        let of_asset = || {
            growing(
                1,
                self.process.growth,
                shift.map_or(0.0, |shift| shift.change.growth),
            )
        };
        match (passage.reward, passage.payoff()) {
            (_, Some(payoff)) => {
                let mut integral = Sum::default();
                for level in Direction::BOTH {
                    let Some(travel) = &ways_back[level] else {
                        continue;
                    };
                    let moved = shift.and_then(|shift| {
                        shift.of_travel(self.block.frame, level.opposite(), travel)
                    });
                    for (solution, travel) in linear
                        .map(|linear| (linear, travel))
                        .into_iter()
                        .chain(Some(solution).zip(moved.as_ref()))
                    {
                        integral += self.back_to_strike(level, solution, travel);
                    }
                }
                payoff.assemble(integral, [growing(0, 0.0, 0.0), of_asset()], self.passed)
            }
            (Reward::Compounded(rate), _) => growing(
                0,
                rate,
                shift.map_or(0.0, |shift| shift.change.of_rate(rate)),
            ),
            (Reward::Arrival, _) => linear.map_or_else(Sum::default, |linear| {
                self.invert(&linear.transforms[0], |_| Complex64::ONE)
            }),
            (Reward::Exponential, _) => of_asset(),
            _ => growing(0, 0.0, 0.0),
        }
    }

    /// What grows at `rate` from the exit until a fixed end, or its change with that rate. A killed clock ends at the exit.
    fn until_end(
        &self,
        transform: &[(Complex64, f64)],
        rate: f64,
        rate_change: Option<f64>,
    ) -> Sum {
        if self.clock.killed_at().is_some() {
            return self.invert(transform, |_| f64::from(rate_change.is_none()).into());
        }
        let gain = self.clock.step.map_or(rate, |step| (rate * step).exp_m1());
        let gain_change = rate_change.map(|change| {
            self.clock
                .step
                .map_or(change, |step| change * step * (1.0 + gain))
        });
        self.invert(transform, |row| {
            let factor = (row.rest - row.q * gain).inv();
            gain_change.map_or(factor, |change| row.q * change * factor * factor)
        })
    }

    fn invert(&self, transform: &[(Complex64, f64)], factor: impl Fn(&Row) -> Complex64) -> Sum {
        self.block
            .rows
            .iter()
            .zip(transform)
            .fold(Sum::default(), |sum, (row, &(value, mass))| {
                let factor = factor(row);
                sum + row.share(value * factor, mass * size(factor))
            })
    }

    /// The payoff's integral over what has left at a level and then run on.
    fn back_to_strike(&self, level: Direction, solution: &Solution, travel: &Travel) -> Sum {
        let ((table, inverted), kernel) =
            (&solution.onward[level], &self.kernels[level.opposite()]);
        let mut delayed = Vec::new();
        if !travel.delayed.is_empty() {
            invert_columns(&mut delayed, self.block.rows, table, |row| {
                travel.phase(row.s)
            });
            self.block.frame.count(table.values.len() / 5);
        }
        integrate(&travel.direct, kernel, inverted) + integrate(&travel.delayed, kernel, &delayed)
    }
}
