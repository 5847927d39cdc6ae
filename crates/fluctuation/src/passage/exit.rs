//! The law of a process when it first leaves a corridor, as densities on the two sheets.
//!
//! With `J_d(ξ) = E[q^τ e^{iξX_τ}; it leaves in direction d]`, the Wiener–Hopf identity for first passage says
//! that `J_d·U_d` is the part of `U_d·(1 - J_other)` beyond the level `x_d`. That part is `e^{iξx_d}` times a
//! Cauchy integral, the *excess*. Two levels couple two such equations.

use num_complex::Complex64;
use spitzer_kernels::vectorised;

use crate::Direction;
use crate::engine::{Block, Frame, Needs, Reach, Table, Travel, dot, reciprocal, size, solve};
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
        self.levels[direction].map(|x| Reach { x, power: self.order.into() })
    }

    /// The passage from the other level to this one.
    fn crossing(&self, direction: Direction) -> Option<Reach> {
        Some(Reach { x: self.levels[direction]? - self.levels[direction.opposite()]?, power: 0 })
    }

    pub fn reaches(&self) -> impl Iterator<Item = Reach> {
        Direction::BOTH.into_iter().flat_map(|direction| [self.approach(direction), self.crossing(direction)]).flatten()
    }

    pub fn add_to(&self, needs: &mut Needs, effort: &Effort) {
        self.reaches().for_each(|reach| needs.add(Direction::of(reach.x), reach));
        // Two levels need about six round trips, but only one or two at the high frequencies that stretching adds.
        needs.couplings += if self.crossing(Direction::Up).is_some() { 5 + (9.0 / effort.stretch) as usize } else { 1 };
    }

    pub fn travels(&self, frame: &Frame) -> Travels {
        let travel = |direction: Direction, reach: Option<Reach>| Some(frame.sheets[direction].travel(reach?));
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

/// The solution for one route and one block of time nodes.
pub(crate) struct Exit<'a> {
    block: &'a Block<'a>,
    route: Route,
    /// For each level, the excess on the opposite sheet's contour. It is empty unless it was asked for.
    pub excess: [Table; 2],
    /// For each level, its weighted density on its own sheet.
    densities: [Option<Table>; 2],
}

/// `travel·U_d·column`, on the contour of the sheet `d`.
pub(crate) fn passage(
    block: &Block,
    own: &Table,
    direction: Direction,
    travel: &Travel,
    column: &[Complex64],
) -> Table {
    let contour = block.frame.sheets[direction].contour.clone();
    let mut table = Table::zeros(block.rows.len(), contour.len());
    block.frame.count(table.values.len() / 5);
    table.for_rows(
        #[inline(always)]
        |index, values| {
            travel.write(block.rows[index].s, values);
            for ((value, own), column) in values.iter_mut().zip(&own.row(index)[contour.start..]).zip(column) {
                *value *= own * column;
            }
        },
    );
    table
}

impl<'a> Exit<'a> {
    /// `own` holds each sheet's own factor. The excess is kept if `with_excess`.
    /// `tolerance` is the relative error allowed at a time node of weight 1.
    pub fn new(
        block: &'a Block,
        own: &[Table; 2],
        route: Route,
        travels: &Travels,
        tolerance: f64,
        with_excess: bool,
    ) -> Option<Self> {
        let sheets = &block.frame.sheets;
        let weights = |direction: Direction, order: u8| -> Vec<Complex64> {
            let sheet = &sheets[direction];
            let weight = |node: usize| {
                direction.sign() * sheet.weights[node] * (Complex64::I * sheet.nodes[node]).powu(order.into())
            };
            sheet.contour.clone().map(weight).collect()
        };
        let mut densities = Direction::BOTH.map(|direction| {
            let travel = travels.approach[direction].as_ref()?;
            Some(passage(block, &own[direction], direction, travel, &weights(direction, route.order)))
        });
        let excess_of = |direction: Direction, density: &Table| {
            let [from, to] =
                [direction, direction.opposite()].map(|side| &sheets[side].nodes[sheets[side].contour.clone()]);
            block.frame.cauchy(from, density.clone(), block.rows.len(), to)
        };

        let mut excess: [Table; 2] = Default::default();
        if let ([Some(up), Some(down)], [Some(up_travel), Some(down_travel)]) = (&mut densities, &travels.crossing) {
            let [up_ratio, down_ratio] =
                [(Direction::Up, up_travel), (Direction::Down, down_travel)].map(|(direction, travel)| {
                    let mut ratio = passage(block, &own[direction], direction, travel, &weights(direction, 0));
                    let start = sheets[direction].contour.start;
                    combine(&mut ratio, &block.opposite[direction], start, |ratio, factor| -ratio / factor);
                    ratio
                });
            let rebound = |direction: Direction, density: &Table| {
                let mut values = excess_of(direction, density);
                combine(&mut values, if direction == Direction::Up { &down_ratio } else { &up_ratio }, 0, |a, b| a * b);
                values
            };
            combine(up, &rebound(Direction::Down, down), 0, |a, b| a + b);
            let round_trip = |density: &Table| rebound(Direction::Down, &rebound(Direction::Up, density));
            // The residual is measured on the density, not on its weights, which span many powers of ten.
            let metric: Vec<f64> = weights(Direction::Up, 0).iter().map(|weight| weight.norm_sqr().recip()).collect();
            let tolerances = block.rows.iter().step_by(2).map(|row| (tolerance / row.importance()).clamp(2e-16, 1e-2));
            *up = solve(std::mem::take(up), &metric, tolerances, round_trip)?;
            excess[Direction::Up] = excess_of(Direction::Up, up);
            let mut rebounded = excess[Direction::Up].clone();
            combine(&mut rebounded, &down_ratio, 0, |a, b| a * b);
            combine(down, &rebounded, 0, |a, b| a + b);
        }
        for direction in Direction::BOTH {
            if let Some(density) =
                densities[direction].as_ref().filter(|_| with_excess && excess[direction].values.is_empty())
            {
                excess[direction] = excess_of(direction, density);
            }
        }
        Some(Self { block, route, excess, densities })
    }

    /// `E[q^τ e^{aX_τ}]` at the tilt `a`, 0 or 1, for each time node, with the size of its terms.
    /// It is right only in the real part of a sum over all the time nodes.
    pub fn transform_at(&self, tilt: f64) -> Vec<(Complex64, f64)> {
        let (block, frame) = (self.block, self.block.frame);
        let (side, node) = frame.pole(tilt);
        // Beyond the level's own sheet the Cauchy integral lacks the density at the pole, which is the start's term.
        let own_level = self.densities[side].is_some();
        let direction = if own_level { side } else { side.opposite() };
        let (Some(density), Some(level)) = (&self.densities[direction], self.route.levels[direction]) else {
            return vec![(Complex64::ZERO, 0.0); block.rows.len()];
        };
        let sheet = &frame.sheets[direction];
        let nodes = &sheet.nodes[sheet.contour.clone()];
        let pole = frame.sheets[side].nodes[node];
        let kernel: Vec<_> = nodes.iter().map(|node| reciprocal(node - pole)).collect();
        let (start, growth) = (if own_level { tilt.powi(self.route.order.into()) } else { 0.0 }, (tilt * level).exp());
        // The pole is on the axis, so this right half's mirror image is in the conjugate row; twice it stands for both.
        let at_row = |row: usize| {
            let opposite = block.opposite[side].row(row)[node];
            let factor = growth * if own_level { opposite * block.symbol(side, row, node) } else { opposite.inv() };
            let (half, mass) = vectorised(
                #[inline(always)]
                || dot(density.row(row), &kernel),
            );
            (start + 2.0 * factor * half, start + 2.0 * size(factor) * mass)
        };
        (0..block.rows.len()).map(at_row).collect()
    }
}

/// Combines each entry of `table` with that of `other`, whose rows start `offset` earlier.
#[inline(always)]
fn combine(table: &mut Table, other: &Table, offset: usize, operation: impl Fn(Complex64, Complex64) -> Complex64) {
    table.for_rows(
        #[inline(always)]
        |index, values| {
            values
                .iter_mut()
                .zip(&other.row(index)[offset..])
                .for_each(|(value, other)| *value = operation(*value, *other));
        },
    );
}
