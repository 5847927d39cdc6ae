//! The law of a process when it first leaves a corridor, as densities on the two sheets.
//!
//! With `J_d(ξ) = E[q^τ e^{iξX_τ}; it leaves in direction d]`, the Wiener–Hopf identity for first passage says
//! that `J_d·U_d` is the part of `U_d·(1 - J_other)` beyond the level `x_d`. That part is `e^{iξx_d}` times a
//! Cauchy integral, the *excess*. Two levels couple two such equations.

use num_complex::Complex64;
use spitzer_kernels::vectorised;

use crate::Direction;
use crate::engine::{
    Block, Frame, Needs, Plan, Reach, Table, Tangent, Travel, dot, reciprocal, size, solve,
};
use crate::solver::Effort;

/// A corridor around the start, and how often the start is differentiated in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Route {
    /// The level in each direction.
    pub levels: [Option<f64>; 2],
    pub order: u8,
}

impl Route {
    /// The passage from the start to a level.
    fn approach(&self, direction: Direction) -> Option<Reach> {
        self.levels[direction].map(|x| Reach {
            x,
            power: self.order.into(),
        })
    }

    /// The passage from the other level to this one.
    fn crossing(&self, direction: Direction) -> Option<Reach> {
        Some(Reach {
            x: self.levels[direction]? - self.levels[direction.opposite()]?,
            power: 0,
        })
    }

    pub fn reaches(&self) -> impl Iterator<Item = Reach> {
        Direction::BOTH
            .into_iter()
            .flat_map(|direction| [self.approach(direction), self.crossing(direction)])
            .flatten()
    }

    pub fn add_to(&self, needs: &mut Needs, plan: &Plan, effort: &Effort) {
        let is_varied = needs.variations > 0 && self.order == 0;
        self.reaches()
            .for_each(|reach| needs.add(Direction::of(reach.x), plan.reach_for(reach, is_varied)));
        // Two levels need about six round trips, but only one or two at the high frequencies that stretching adds.
        needs.couplings += if self.crossing(Direction::Up).is_some() {
            5 + (9.0 / effort.stretch) as usize
        } else {
            1
        };
    }

    pub fn travels(&self, frame: &Frame) -> Travels {
        let travel = |direction: Direction, reach: Option<Reach>| {
            Some(frame.sheets[direction].travel(reach?))
        };
        Travels {
            approach: Direction::BOTH.map(|direction| travel(direction, self.approach(direction))),
            crossing: Direction::BOTH.map(|direction| travel(direction, self.crossing(direction))),
        }
    }
}

pub(crate) struct Travels {
    approach: [Option<Travel>; 2],
    crossing: [Option<Travel>; 2],
}

/// The equations for one route and one block of time nodes.
pub(crate) struct Equations<'a> {
    block: &'a Block<'a>,
    /// Each sheet's own factor.
    own: &'a [Table; 2],
    route: Route,
    travels: &'a Travels,
    /// The relative error allowed at a time node of weight 1.
    tolerance: f64,
    /// With two levels, what turns the other level's excess into a density on each sheet.
    ratios: Option<[Table; 2]>,
}

/// Their solution, or its change under a variation.
pub(crate) struct Exit {
    /// For each level, the excess on the opposite sheet's contour. It may be empty unless it was asked for.
    pub excess: [Table; 2],
    /// For each level, its weighted density on its own sheet.
    densities: [Option<Table>; 2],
}

impl<'a> Equations<'a> {
    pub fn new(
        block: &'a Block,
        own: &'a [Table; 2],
        route: Route,
        travels: &'a Travels,
        tolerance: f64,
    ) -> Self {
        let mut equations = Self {
            block,
            own,
            route,
            travels,
            tolerance,
            ratios: None,
        };
        if let [Some(up), Some(down)] = &travels.crossing {
            equations.ratios = Some([(Direction::Up, up), (Direction::Down, down)].map(
                |(direction, travel)| {
                    equations.over_opposite(
                        direction,
                        equations.passage(direction, &own[direction], travel, 0),
                    )
                },
            ));
        }
        equations
    }

    /// The solution, with its excess if `with_excess`.
    pub fn solve(&self, with_excess: bool) -> Option<Exit> {
        let approach = |direction: Direction| {
            let travel = self.travels.approach[direction].as_ref()?;
            Some(self.passage(direction, &self.own[direction], travel, self.route.order))
        };
        self.settle(Direction::BOTH.map(approach), with_excess)
    }

    /// The change in the solution `exit`, which has its excess. It solves the same equations from other sources.
    pub fn solve_change(
        &self,
        exit: &Exit,
        tangent: &Tangent,
        own_change: &[Table; 2],
        with_excess: bool,
    ) -> Option<Exit> {
        let changed = |direction: Direction, travel: &Travel, order: u8| {
            let mut table = self.passage(direction, &own_change[direction], travel, order);
            if let Some(change) = tangent.shift.of_travel(self.block.frame, direction, travel) {
                table.add(&self.passage(direction, &self.own[direction], &change, order));
            }
            table
        };
        let source = |direction: Direction| {
            let mut source = changed(
                direction,
                self.travels.approach[direction].as_ref()?,
                self.route.order,
            );
            if let (Some(ratios), Some(crossing)) =
                (&self.ratios, &self.travels.crossing[direction])
            {
                let (mut change, start) = (
                    ratios[direction].clone(),
                    self.block.frame.sheets[direction].contour.start,
                );
                change.combine(&tangent.opposite_rate[direction], start, |ratio, rate| {
                    -ratio * rate
                });
                change.add(&self.over_opposite(direction, changed(direction, crossing, 0)));
                change.multiply(&exit.excess[direction.opposite()], 0);
                source.add(&change);
            }
            Some(source)
        };
        self.settle(Direction::BOTH.map(source), with_excess)
    }

    /// The weights of a sheet's contour, for the derivative of this order.
    fn weights(&self, direction: Direction, order: u8) -> Vec<Complex64> {
        let sheet = &self.block.frame.sheets[direction];
        let weight = |node: usize| {
            direction.sign()
                * sheet.weights[node]
                * (Complex64::I * sheet.nodes[node]).powu(order.into())
        };
        sheet.contour.clone().map(weight).collect()
    }

    /// `travel·own·weight`, on a sheet's contour.
    fn passage(&self, direction: Direction, own: &Table, travel: &Travel, order: u8) -> Table {
        let Block { frame, rows, .. } = *self.block;
        let (start, weights) = (
            frame.sheets[direction].contour.start,
            self.weights(direction, order),
        );
        let mut table = Table::zeros(rows.len(), weights.len());
        frame.count(table.values.len() / 5);
        table.for_rows(
            #[inline(always)]
            |index, values| {
                travel.write(rows[index].s, values);
                for ((value, own), weight) in values
                    .iter_mut()
                    .zip(&own.row(index)[start..])
                    .zip(&weights)
                {
                    *value *= own * weight;
                }
            },
        );
        table
    }

    fn over_opposite(&self, direction: Direction, mut table: Table) -> Table {
        let start = self.block.frame.sheets[direction].contour.start;
        table.combine(&self.block.opposite[direction], start, |value, factor| {
            -value * reciprocal(factor)
        });
        table
    }

    fn excess_of(&self, direction: Direction, density: Table) -> Table {
        let frame = self.block.frame;
        let rows = density
            .values
            .len()
            .checked_div(density.width)
            .unwrap_or(self.block.rows.len());
        let [from, to] =
            [direction, direction.opposite()].map(|side| frame.sheets[side].contour_nodes());
        frame.cauchy(from, density, rows, to)
    }

    /// Adds to each level's `densities` what the other level takes away, and so on back and forth.
    fn settle(&self, mut densities: [Option<Table>; 2], with_excess: bool) -> Option<Exit> {
        let mut excess: [Table; 2] = Default::default();
        if let ([Some(up), Some(down)], Some(ratios)) = (&mut densities, &self.ratios) {
            let turned = |direction: Direction, mut excess: Table| {
                excess.multiply(&ratios[direction.opposite()], 0);
                excess
            };
            let rebound = |direction: Direction, density: Table| {
                turned(direction, self.excess_of(direction, density))
            };
            up.add(&rebound(Direction::Down, down.clone()));
            let round_trip =
                |density: Table| rebound(Direction::Down, rebound(Direction::Up, density));
            // The residual is measured on the density, not on its weights, which span many powers of ten.
            let metric: Vec<_> = self
                .weights(Direction::Up, 0)
                .iter()
                .map(|weight| weight.norm_sqr().recip())
                .collect();
            let pairs = self.block.rows.iter().step_by(2);
            let tolerances =
                pairs.map(|row| (self.tolerance / row.importance()).clamp(2e-16, 1e-2));
            *up = solve(std::mem::take(up), &metric, tolerances, round_trip)?;
            excess[Direction::Up] = self.excess_of(Direction::Up, up.clone());
            down.add(&turned(Direction::Up, excess[Direction::Up].clone()));
        }
        for direction in Direction::BOTH {
            if let Some(density) = densities[direction]
                .as_ref()
                .filter(|_| with_excess && excess[direction].values.is_empty())
            {
                excess[direction] = self.excess_of(direction, density.clone());
            }
        }
        Some(Exit { excess, densities })
    }

    /// `E[q^τ e^{aX_τ}]` at the tilt `a`, 0 or 1, for each time node, with the size of its terms; or its change,
    /// given the exit's. It is right only in the real part of a sum over all the time nodes.
    pub fn transform_at(
        &self,
        tilt: f64,
        exit: &Exit,
        change: Option<(&Exit, &Tangent)>,
    ) -> Vec<(Complex64, f64)> {
        let (block, frame) = (self.block, self.block.frame);
        let (side, node) = frame.pole(tilt);
        // Beyond the level's own sheet the Cauchy integral lacks the density at the pole, which is the start's term.
        let own_level = exit.densities[side].is_some();
        let direction = if own_level { side } else { side.opposite() };
        let pole = frame.sheets[side].nodes[node];
        let kernel: Vec<_> = frame.sheets[direction]
            .contour_nodes()
            .iter()
            .map(|node| reciprocal(node - pole))
            .collect();
        let start = if own_level && change.is_none() {
            tilt.powi(self.route.order.into())
        } else {
            0.0
        };
        let growth = (tilt * self.route.levels[direction].unwrap_or(0.0)).exp();
        // The pole is on the axis, so this right half's mirror image is in the conjugate row; twice it stands for both.
        let term = |exit: &Exit, row: usize, factor: Complex64| {
            let density = exit.densities[direction]
                .as_ref()
                .map_or(&[][..], |density| density.row(row));
            let (half, mass) = vectorised(
                #[inline(always)]
                || dot(density, &kernel),
            );
            (
                2.0 * growth * factor * half,
                2.0 * growth * size(factor) * mass,
            )
        };
        let at_row = |row: usize| {
            let opposite = block.opposite[side].row(row)[node];
            let factor = if own_level {
                opposite * block.symbol(side, row, node)
            } else {
                opposite.inv()
            };
            let Some((change, tangent)) = change else {
                let (value, mass) = term(exit, row, factor);
                return (start + value, start + mass);
            };
            let rate = tangent.opposite_rate[side].row(row)[node];
            let of_symbol = || opposite * tangent.shift.of_symbol(side, &block.rows[row], node);
            let factor_change = if own_level {
                rate * factor + of_symbol()
            } else {
                -rate * factor
            };
            let (first, second) = (term(change, row, factor), term(exit, row, factor_change));
            (first.0 + second.0, first.1 + second.1)
        };
        (0..block.rows.len()).map(at_row).collect()
    }
}
