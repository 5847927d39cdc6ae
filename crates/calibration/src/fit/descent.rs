//! One descent inside a box, by the Levenberg–Marquardt method in Moré's (1978) form.
//!
//! Each step solves `(JᵀJ + λI)δ = -Jᵀr` for the misses `r`. Their Jacobian `J` is by forward
//! differences, so a step prices the sample once for each coordinate, and once more.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use spitzer_models::SearchBox;

use super::coordinate::Coordinate;
use super::sample::Sample;

/// The step of the finite differences: far above the prices' noise, and small enough for Gauss–Newton.
const STEP: f64 = 2e-5;
/// The miss, in volatility, of a point that cannot be priced. The descent backs away from it.
const PENALTY: f64 = 1e3;
/// The longest first step, in stretched coordinates: a factor of e.
const FIRST_STEP: f64 = 1.0;
/// A descent ends once its steps are this small, relative to the way it has come. Parameters are
/// printed to six digits.
const LEAST_STEP: f64 = 1e-7;

/// A point of the box, with its root-mean-square miss.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub(super) point: Vec<f64>,
    pub(super) rms: f64,
}

/// What is minimised, where, and how closely.
#[derive(Clone, Copy)]
pub(super) struct Objective<'a> {
    pub(super) search_box: &'a SearchBox,
    pub(super) coordinates: &'a [Coordinate<'a>],
    pub(super) sample: &'a Sample,
    /// The relative fall in the squared miss at which a descent stops.
    pub(super) precision: f64,
    /// The most steps of a descent, for each coordinate.
    pub(super) patience: usize,
}

impl Objective<'_> {
    fn misses(&self, point: &[f64]) -> Option<DVector<f64>> {
        let model = self.search_box.model_at(point).ok()?;
        self.sample.misses(&model).ok().map(DVector::from_vec)
    }

    /// The best point found from `start`.
    ///
    /// The sine that keeps a coordinate in bounds is flat at them, which stalls the others too.
    /// So a coordinate that reaches a bound is held there while the rest go on.
    pub(super) fn descend(&self, start: &[f64]) -> Candidate {
        let mut best = self.run(start.to_vec(), (0..start.len()).collect());
        let mut held = 0;
        loop {
            let bounds: Vec<_> = self
                .coordinates
                .iter()
                .zip(&best.point)
                .map(|(coordinate, &value)| coordinate.bound_at(value))
                .collect();
            let free: Vec<usize> = (0..bounds.len())
                .filter(|&index| bounds[index].is_none())
                .collect();
            if bounds.len() - free.len() <= held || free.is_empty() {
                return best;
            }
            held = bounds.len() - free.len();
            let pinned = bounds
                .iter()
                .zip(&best.point)
                .map(|(bound, &value)| bound.unwrap_or(value))
                .collect();
            let next = self.run(pinned, free);
            if next.rms > best.rms * (1.0 + self.precision) {
                return best;
            }
            best = next;
        }
    }

    fn run(&self, start: Vec<f64>, free: Vec<usize>) -> Candidate {
        let origin = DVector::from_iterator(
            free.len(),
            free.iter().map(|&k| self.coordinates[k].encode(start[k])),
        );
        let zero = DVector::zeros(free.len());
        let mut descent = Descent {
            objective: self,
            start,
            free,
            origin,
            shift: zero.clone(),
            misses: None,
        };
        descent.set_params(&zero);
        let solver = LevenbergMarquardt::new()
            .with_scale_diag(false)
            .with_stepbound(FIRST_STEP)
            .with_ftol(self.precision)
            .with_xtol(LEAST_STEP)
            .with_patience(self.patience);
        let (descent, _) = solver.minimize(descent);
        Candidate {
            point: descent.point(&descent.shift),
            rms: descent.misses.map_or(PENALTY, |misses| misses.norm()),
        }
    }
}

/// The solver's view: its variables are the free coordinates' shifts from the start.
struct Descent<'a> {
    objective: &'a Objective<'a>,
    start: Vec<f64>,
    free: Vec<usize>,
    origin: DVector<f64>,
    shift: DVector<f64>,
    misses: Option<DVector<f64>>,
}

impl Descent<'_> {
    fn point(&self, shift: &DVector<f64>) -> Vec<f64> {
        let mut point = self.start.clone();
        for (slot, &index) in self.free.iter().enumerate() {
            point[index] =
                self.objective.coordinates[index].decode(self.origin[slot] + shift[slot]);
        }
        point
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Descent<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, shift: &DVector<f64>) {
        self.shift.copy_from(shift);
        self.misses = self.objective.misses(&self.point(shift));
    }

    fn params(&self) -> DVector<f64> {
        self.shift.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(
            self.misses
                .clone()
                .unwrap_or_else(|| DVector::repeat(self.objective.sample.len(), PENALTY)),
        )
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.misses.as_ref()?;
        let slope = |slot: usize, step: f64| {
            let mut shift = self.shift.clone();
            shift[slot] += step;
            Some((self.objective.misses(&self.point(&shift))? - here) / step)
        };
        let column = |slot| slope(slot, STEP).or_else(|| slope(slot, -STEP));
        let columns: Option<Vec<_>> = (0..self.free.len()).into_par_iter().map(column).collect();
        Some(DMatrix::from_columns(&columns?))
    }
}
