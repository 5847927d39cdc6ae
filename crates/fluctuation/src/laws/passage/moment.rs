//! The exit's transform at a payoff's pole `ξ = -ia`: the moment
//! `M(a) = E[q^τ e^{aX_τ}] = J₊ + J₋`.
//!
//! In the notation of `exit`, say that the pole lies beyond the contour of the side `d`.
//!
//! | | |
//! |---|---|
//! | there is no level that way | `M = e^{ax}P(-ia)/U(-ia)`, all for the other level |
//! | there is one | the Cauchy integral has passed the pole, whose residue is `1 - J` of the other level. So `M = 1 + e^{ax}P(-ia)/U(-ia)`, all for this level |
//!
//! The `n`th derivative in the start has `aⁿ` for the 1.
//!
//! Cost: one dot product for each time node.

use num_complex::Complex64;
use spitzer_kernels::vectorised;

use super::corridor::Corridor;
use super::exit::Exit;
use crate::factor::{Factors, Tangent};
use crate::linalg::{dot, l1_norm, reciprocal};
use crate::payoff::Pole;
use crate::problem::Direction;

/// A transform's value at one time node, and the sum of its terms' sizes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moment {
    pub value: Complex64,
    pub abs_sum: f64,
}

impl Moment {
    fn add_product(&mut self, factor: Complex64, other: Self) {
        self.value += factor * other.value;
        self.abs_sum += l1_norm(factor) * other.abs_sum;
    }
}

/// The formula for one corridor and one pole, on one block of time nodes.
pub(super) struct MomentFormula<'a> {
    factors: &'a Factors<'a>,
    /// The side that holds the pole, and its index there.
    side: Direction,
    node: usize,
    /// The level whose projection is taken.
    level: Direction,
    /// `1/(η + ia)` on that level's contour.
    cauchy_kernel: Vec<Complex64>,
    /// `aⁿ` or 0.
    residue: f64,
    /// `e^{ax}`.
    at_level: f64,
}

impl<'a> MomentFormula<'a> {
    pub fn new(factors: &'a Factors<'a>, corridor: &Corridor, pole: Pole) -> Self {
        let sides = &factors.discretisation.sides;
        let (side, node) = factors.discretisation.find(pole);
        let (level, residue) = match corridor.levels[side] {
            Some(_) => (side, pole.tilt().powi(corridor.order.into())),
            None => (side.opposite(), 0.0),
        };
        let xi = sides[side].nodes[node];
        let contour = sides[level].contour_nodes();
        Self {
            factors,
            side,
            node,
            level,
            cauchy_kernel: contour.iter().map(|eta| reciprocal(eta - xi)).collect(),
            residue,
            at_level: (pole.tilt() * corridor.levels[level].unwrap_or(0.0)).exp(),
        }
    }

    /// `M` at each time node.
    pub fn values(&self, exit: &Exit) -> Vec<Moment> {
        let mut moments = self.projections(exit);
        for (row, moment) in moments.iter_mut().enumerate() {
            let projection = *moment;
            *moment = Moment {
                value: self.residue.into(),
                abs_sum: self.residue,
            };
            moment.add_product(self.reciprocal_factor(row), projection);
        }
        moments
    }

    /// `δM` at each time node, by the product rule.
    pub fn changes(&self, exit: &Exit, exit_change: &Exit, tangent: &Tangent) -> Vec<Moment> {
        let projections = self.projections(exit);
        let projection_changes = self.projections(exit_change);
        let change = |row: usize| {
            let mut change = Moment::default();
            change.add_product(self.reciprocal_factor(row), projection_changes[row]);
            change.add_product(
                self.reciprocal_factor_change(row, tangent),
                projections[row],
            );
            change
        };
        (0..projections.len()).map(change).collect()
    }

    /// `e^{ax}P(-ia)` at each time node.
    fn projections(&self, exit: &Exit) -> Vec<Moment> {
        let rows = self.factors.times.len();
        let Some(density) = &exit.densities[self.level] else {
            return vec![Moment::default(); rows];
        };
        let right_half = |row: usize| {
            vectorised(
                #[inline(always)]
                || dot(density.row(row), &self.cauchy_kernel),
            )
        };
        // The left half is the conjugate of the right half at the conjugate time node.
        let mut projections = Vec::with_capacity(rows);
        for row in (0..rows).step_by(2) {
            let (first, first_sizes) = right_half(row);
            let (second, second_sizes) = if rows > 1 {
                right_half(row + 1)
            } else {
                (first, first_sizes)
            };
            let value = self.at_level * (first + second.conj());
            let abs_sum = self.at_level * (first_sizes + second_sizes);
            projections.push(Moment { value, abs_sum });
            if rows > 1 {
                projections.push(Moment {
                    value: value.conj(),
                    abs_sum,
                });
            }
        }
        projections
    }

    fn opposite(&self, row: usize) -> Complex64 {
        self.factors.opposite[self.side].row(row)[self.node]
    }

    /// `1/U(-ia)`, for the factor in the level's direction.
    fn reciprocal_factor(&self, row: usize) -> Complex64 {
        if self.level != self.side {
            return self.opposite(row).inv();
        }
        let symbol = &self.factors.discretisation.sides[self.side].symbol;
        self.opposite(row) * symbol.at(&self.factors.times[row], self.node)
    }

    fn reciprocal_factor_change(&self, row: usize, tangent: &Tangent) -> Complex64 {
        let log_change = tangent.log_opposite[self.side].row(row)[self.node];
        if self.level != self.side {
            return -log_change * self.reciprocal_factor(row);
        }
        let symbol_change =
            tangent.perturbation.symbols[self.side].at(&self.factors.times[row], self.node);
        log_change * self.reciprocal_factor(row) + self.opposite(row) * symbol_change
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::factor::fixture::Fixture;
    use crate::laws::passage::exit::ExitEquations;
    use crate::problem::Clock;
    use crate::testing::{GAUSSIAN, assert_near, brownian_roots};

    /// Brownian motion leaves exactly on a level, so its moments solve an ordinary differential
    /// equation in the start: they are sums of `e^{root·start}`.
    #[test]
    fn brownian_moments_match_their_closed_forms_at_each_time_node() {
        let (upper, lower) = (0.3, -0.2);
        for drift in [-0.4, 0.4] {
            for levels in [
                [Some(upper), None],
                [None, Some(lower)],
                [Some(upper), Some(lower)],
            ] {
                for order in 0..2 {
                    let corridor = Corridor { levels, order };
                    let mut fixture =
                        Fixture::new(GAUSSIAN, drift, Clock::fixed(1.0, None), &[-0.5, 0.5]);
                    corridor.add_to(&mut fixture.needs, &fixture.plan, &fixture.resolution);
                    let discretisation = fixture.discretise();
                    let factors = Factors::new(&discretisation, &fixture.rule.nodes[..6]);
                    let own = Direction::BOTH.map(|side| factors.own(side));
                    let kernels = corridor.kernels(&discretisation);
                    let equations = ExitEquations::new(&factors, &own, &kernels, order, 1e-15);
                    let exit = equations.solve(false).unwrap();
                    for pole in [Pole::Origin, Pole::Asset] {
                        let found = MomentFormula::new(&factors, &corridor, pole).values(&exit);
                        for (found, time) in found.iter().zip(factors.times) {
                            let [rising, falling] = brownian_roots(0.3, drift, time.s);
                            // Each solution is 1 on its own level; `reach` is its value on the
                            // other.
                            let solution = |root: Complex64, x: f64| {
                                root.powu(order.into()) * (-root * x).exp()
                            };
                            let pays =
                                levels.map(|level| level.map_or(0.0, |x| (pole.tilt() * x).exp()));
                            let mut reach = [Complex64::ZERO; 2];
                            if corridor.level_count() == 2 {
                                reach = [
                                    (rising * (lower - upper)).exp(),
                                    (falling * (upper - lower)).exp(),
                                ];
                            }
                            let expected = ((pays[0] - pays[1] * reach[1])
                                * solution(rising, upper)
                                + (pays[1] - pays[0] * reach[0]) * solution(falling, lower))
                                / (1.0 - reach[0] * reach[1]);
                            assert_near(found.value, expected, 1e-11);
                        }
                    }
                }
            }
        }
    }
}
