//! The law of a process when it first leaves a corridor.
//!
//! Let `J±(ξ) = E[q^τ e^{iξX_τ}; it leaves up (+) or down (-)]`. The Wiener–Hopf identity for first
//! passage says that `J±U±` is the part of `U±(1 - J∓)` that lies beyond the level `x±`:
//!
//! ```text
//! J±(ξ)U±(ξ) = e^{iξx±} P±(ξ)       P±(ξ) = (1/2πi) ∫ D±(η)/(η - ξ) dη
//! D± = ±e^{-iηx±}U± + C±P∓          C± = ∓e^{-iη(x± - x∓)}U±/U∓
//! ```
//!
//! The *density* `D±` lives on the contour of the side ±, and the *projection* `P±` on the other.
//! With one level there is no *coupling* `C`. With two, GMRES solves for `D₊`.
//!
//! Cost: one Cauchy integral between the sides for one level, and about 14 for two.
//!
//! Sources: Green, Fusai and Abrahams (2010); Fusai, Germano and Marazzina (2016).

use num_complex::Complex64;

use super::corridor::CorridorKernels;
use crate::factor::{Factors, FourierKernel, Tangent};
use crate::linalg::{Matrix, gmres, reciprocal, times_i};
use crate::problem::{Direction, Shortfall};

/// Limits on the relative residual that GMRES aims at: it cannot get under rounding, and even a
/// time node of no importance gets a digit or two.
const RESIDUALS: (f64, f64) = (2e-16, 1e-2);

/// The solution of the equations, or its first-order change.
pub(super) struct Exit {
    /// `D±` times the quadrature weights, for each level that there is.
    pub densities: [Option<Matrix>; 2],
    /// `P±`. They may be empty unless they were asked for.
    pub projections: [Matrix; 2],
}

/// The equations for one corridor and one block of time nodes.
pub(super) struct ExitEquations<'a> {
    factors: &'a Factors<'a>,
    /// Each side's own factor.
    own: &'a [Matrix; 2],
    kernels: &'a CorridorKernels,
    /// How often the start is differentiated in.
    order: u8,
    /// The relative residual allowed at a time node of importance 1.
    residual: f64,
    /// `C±` times the quadrature weights, if there are two levels.
    couplings: Option<[Matrix; 2]>,
}

impl<'a> ExitEquations<'a> {
    pub fn new(
        factors: &'a Factors,
        own: &'a [Matrix; 2],
        kernels: &'a CorridorKernels,
        order: u8,
        residual: f64,
    ) -> Self {
        let mut equations = Self {
            factors,
            own,
            kernels,
            order,
            residual,
            couplings: None,
        };
        if let [Some(up), Some(down)] = &kernels.across {
            let coupling = |side: Direction| {
                let across = equations.weighted(side, &own[side], [up, down][side], 0);
                equations.minus_over_opposite(side, across)
            };
            equations.couplings = Some(Direction::BOTH.map(coupling));
        }
        equations
    }

    pub fn solve(&self, with_projections: bool) -> Result<Exit, Shortfall> {
        let source = |side: Direction| {
            let kernel = self.kernels.from_start[side].as_ref()?;
            Some(self.weighted(side, &self.own[side], kernel, self.order))
        };
        self.solve_from(Direction::BOTH.map(source), with_projections)
    }

    /// The change in the solution `exit`, which has its projections if there are two levels. It
    /// solves the same equations from the sources `δ(±e^{-iηx}U±) + δC±·P∓`.
    pub fn solve_change(
        &self,
        exit: &Exit,
        tangent: &Tangent,
        own_changes: &[Matrix; 2],
        with_projections: bool,
    ) -> Result<Exit, Shortfall> {
        let weighted_change = |side: Direction, kernel: &FourierKernel, order: u8| {
            let mut change = self.weighted(side, &own_changes[side], kernel, order);
            if let Some(kernel_change) = tangent.perturbation.of_kernel(side, kernel) {
                change.add(&self.weighted(side, &self.own[side], &kernel_change, order));
            }
            change
        };
        let source = |side: Direction| {
            let mut source =
                weighted_change(side, self.kernels.from_start[side].as_ref()?, self.order);
            if let (Some(couplings), Some(across)) = (&self.couplings, &self.kernels.across[side]) {
                // The quotient rule: the change from the denominator, then from the numerator.
                let mut change = couplings[side].clone();
                change.combine(
                    &tangent.log_opposite[side],
                    self.contour_start(side),
                    |coupling, log_change| -coupling * log_change,
                );
                change.add(&self.minus_over_opposite(side, weighted_change(side, across, 0)));
                change.multiply(&exit.projections[side.opposite()], 0);
                source.add(&change);
            }
            Some(source)
        };
        self.solve_from(Direction::BOTH.map(source), with_projections)
    }

    /// Solves `D± = source± + C±P∓`.
    fn solve_from(
        &self,
        sources: [Option<Matrix>; 2],
        with_projections: bool,
    ) -> Result<Exit, Shortfall> {
        let mut exit = match (sources, &self.couplings) {
            ([Some(up), Some(down)], Some(couplings)) => self.solve_coupled(up, down, couplings)?,
            (densities, _) => Exit {
                densities,
                projections: Default::default(),
            },
        };
        for level in Direction::BOTH {
            let is_missing = with_projections && exit.projections[level].values.is_empty();
            if is_missing && let Some(density) = &exit.densities[level] {
                exit.projections[level] = self.project(level, density.clone());
            }
        }
        Ok(exit)
    }

    /// With `K±` for the map from `D∓` to `C±P∓`, solves `D₊ - K₊K₋D₊ = up + K₊·down`.
    fn solve_coupled(
        &self,
        mut up: Matrix,
        mut down: Matrix,
        couplings: &[Matrix; 2],
    ) -> Result<Exit, Shortfall> {
        let couple_to = |side: Direction, density: Matrix| {
            let mut projection = self.project(side.opposite(), density);
            projection.multiply(&couplings[side], 0);
            projection
        };
        let round_trip = |density| couple_to(Direction::Up, couple_to(Direction::Down, density));
        up.add(&couple_to(Direction::Up, down.clone()));

        // The residual is measured on the density, not on its weights, which span many powers of
        // ten.
        let weights = self.weights(Direction::Up, 0);
        let metric: Vec<_> = weights
            .iter()
            .map(|weight| weight.norm_sqr().recip())
            .collect();
        let pairs = self.factors.times.iter().step_by(2);
        let tolerances =
            pairs.map(|time| (self.residual / time.importance()).clamp(RESIDUALS.0, RESIDUALS.1));
        let up = gmres(up, &metric, tolerances, round_trip).map_err(|_| Shortfall::Stalled)?;

        let up_projection = self.project(Direction::Up, up.clone());
        let mut coupled = up_projection.clone();
        coupled.multiply(&couplings[Direction::Down], 0);
        down.add(&coupled);
        Ok(Exit {
            densities: [Some(up), Some(down)],
            projections: [up_projection, Matrix::default()],
        })
    }

    /// `P` from the weighted `D` of this level. It may have only the first rows.
    fn project(&self, level: Direction, density: Matrix) -> Matrix {
        let discretisation = self.factors.discretisation;
        let rows = density
            .values
            .len()
            .checked_div(density.width)
            .unwrap_or(self.factors.times.len());
        let from = discretisation.sides[level].contour_nodes();
        let to = discretisation.sides[level.opposite()].contour_nodes();
        discretisation.cauchy(from, density, rows, to)
    }

    fn contour_start(&self, side: Direction) -> usize {
        self.factors.discretisation.sides[side]
            .layout
            .contour()
            .start
    }

    /// The signed quadrature weights of a side's contour, times `(iη)^order`.
    fn weights(&self, side: Direction, order: u8) -> Vec<Complex64> {
        let nodes = &self.factors.discretisation.sides[side];
        let weight = |node: usize| {
            side.sign() * nodes.weights[node] * times_i(nodes.nodes[node]).powu(order.into())
        };
        nodes.layout.contour().map(weight).collect()
    }

    /// `kernel·factor·weights`, on a side's contour.
    fn weighted(
        &self,
        side: Direction,
        factor: &Matrix,
        kernel: &FourierKernel,
        order: u8,
    ) -> Matrix {
        let times = self.factors.times;
        let start = self.contour_start(side);
        let weights = self.weights(side, order);
        let mut product = Matrix::zeros(times.len(), weights.len());
        self.factors
            .discretisation
            .count_products(product.values.len());
        product.for_rows(
            #[inline(always)]
            |row, values| {
                kernel.write(times[row].s, values);
                for ((value, factor), weight) in values
                    .iter_mut()
                    .zip(&factor.row(row)[start..])
                    .zip(&weights)
                {
                    *value *= factor * weight;
                }
            },
        );
        product
    }

    /// `-matrix/opposite`, on a side's contour.
    fn minus_over_opposite(&self, side: Direction, mut matrix: Matrix) -> Matrix {
        matrix.combine(
            &self.factors.opposite[side],
            self.contour_start(side),
            |value, factor| -value * reciprocal(factor),
        );
        matrix
    }
}
