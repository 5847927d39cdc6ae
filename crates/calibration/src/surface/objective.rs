//! What the fit minimises, with its gradient and its Gauss–Newton Hessian:
//!
//! ```text
//! ln(mean squared miss + floor²) + Σ (√s·CHANGE_WEIGHT·|xᵢ₊₁ - xᵢ|² + s·shareᵢ·awkwardness(xᵢ))
//! ```
//!
//! where `xᵢ` is piece `i`'s point and `s` the strictness. The logarithm makes each penalty a share
//! of the squared miss, so exact quotes are fitted exactly, and noisy ones are not chased.
//!
//! An expiry's log characteristic function is `Σ durationᵢ·ψᵢ`, so its Jacobian is one matrix product
//! of the exponents' derivatives, which all expiries share, with its own sensitivities. That costs
//! about 200 × quotes × coordinates of all pieces.

use nalgebra::{DMatrix, DVector};
use spitzer_models::Complex64;
use spitzer_products::Stop;

use super::law::{Law, Laws};
use super::pieces::Pieces;
use super::slice::{Slice, Smiled};

/// A factor of e in one coordinate, from one piece to the next, must buy this share of the squared
/// miss. Tuned on index chains.
const CHANGE_WEIGHT: f64 = 0.01;

/// The range of misses, in volatility, over which penalties are in proportion to the squared miss.
#[derive(Debug, Clone, Copy)]
pub(super) struct Noise {
    /// Smaller misses are lost in the spreads or the quadrature.
    pub floor: f64,
    /// Larger ones are the family's own fault, and no reason to neglect the term structure.
    pub ceiling: f64,
}

impl Noise {
    /// The logarithm above, continued as a straight line beyond the ceiling, and its slope.
    fn score(self, mean_square: f64) -> (f64, f64) {
        let total = mean_square + self.floor.powi(2);
        let knee = total.min(self.ceiling.max(self.floor).powi(2));
        (knee.ln() + (total - knee) / knee, 1.0 / knee)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Objective<'a> {
    pub laws: &'a Laws<'a>,
    pub slices: &'a [Slice],
    pub noise: Noise,
    /// What multiplies the penalties: 1, or less where they would cost too much of the fit.
    pub strictness: f64,
    pub stop: &'a Stop,
}

/// The objective at some pieces, with what its derivatives need.
pub(super) struct Trial {
    pub pieces: Pieces,
    pub value: f64,
    pub smiles: Vec<Smiled>,
    mean_square: f64,
    laws: Vec<Law>,
}

impl Trial {
    pub fn rms(&self) -> f64 {
        self.mean_square.sqrt()
    }
}

/// The objective's change over a step `δ` is about `gradient·δ + δ·hessian·δ/2`.
pub(super) struct Quadratic {
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

impl Objective<'_> {
    /// There is none outside the family's domain, or after a stop.
    pub fn at(&self, pieces: Pieces) -> Option<Trial> {
        self.stop.check().ok()?;
        let laws = (0..pieces.len()).map(|piece| self.laws.at(pieces.point(piece)));
        let laws: Vec<Law> = laws.collect::<Option<_>>()?;
        let smiles = self.slices.iter().map(|slice| smile(slice, &pieces, &laws));
        let smiles: Vec<Smiled> = smiles.collect::<Option<_>>()?;

        let squares = smiles.iter().map(|smile| smile.misses.norm_squared());
        let mean_square = self.quote_weights().zip(squares).map(|(w, s)| w * s).sum();
        let mut value = self.noise.score(mean_square).0;
        let points = pieces.points.as_slice();
        for (before, after) in points.iter().zip(&points[pieces.dimension()..]) {
            value += self.change_weight() * (after - before).powi(2);
        }
        for (law, share) in laws.iter().zip(self.shares(&pieces)) {
            value += self.strictness
                * share
                * law.awkwardness.iter().map(|term| term * term).sum::<f64>();
        }
        value.is_finite().then_some(Trial {
            pieces,
            value,
            mean_square,
            smiles,
            laws,
        })
    }

    pub fn quadratic(&self, trial: &Trial) -> Option<Quadratic> {
        let pieces = &trial.pieces;
        let (size, dimension) = (pieces.points.len(), pieces.dimension());
        let mut quadratic = Quadratic {
            gradient: DVector::zeros(size),
            hessian: DMatrix::zeros(size, size),
        };

        // A row for each coordinate of each piece: the exponent's derivative at the nodes.
        let mut derivatives = DMatrix::zeros(size, 2 * self.laws.node_count());
        for (piece, (law, share)) in trial.laws.iter().zip(self.shares(pieces)).enumerate() {
            let mut jacobian = DMatrix::zeros(dimension, law.awkwardness.len());
            for index in 0..dimension {
                let slope = self.laws.derivative(law, pieces.point(piece), index)?;
                let parts = slope
                    .exponents
                    .iter()
                    .flat_map(|value| [value.re, value.im]);
                let mut row = derivatives.row_mut(piece * dimension + index);
                row.iter_mut()
                    .zip(parts)
                    .for_each(|(cell, part)| *cell = part);
                jacobian.row_mut(index).copy_from_slice(&slope.awkwardness);
            }
            let terms = DVector::from_column_slice(&law.awkwardness);
            quadratic.add_squares(
                self.strictness * share,
                piece * dimension,
                &jacobian,
                &terms,
            );
        }

        let slope = self.noise.score(trial.mean_square).1;
        let smiles = self.slices.iter().zip(&trial.smiles);
        for ((slice, smile), weight) in smiles.zip(self.quote_weights()) {
            let durations: Vec<f64> = pieces.durations(slice.maturity).collect();
            let shape = (durations.len() * dimension, 2 * slice.node_count());
            let mut jacobian = derivatives.view((0, 0), shape) * slice.sensitivities(smile);
            for (piece, duration) in durations.into_iter().enumerate() {
                jacobian
                    .rows_mut(piece * dimension, dimension)
                    .scale_mut(duration);
            }
            quadratic.add_squares(slope * weight, 0, &jacobian, &smile.misses);
        }

        for (before, after) in (dimension..size).enumerate() {
            let change = pieces.points[after] - pieces.points[before];
            quadratic.add_change(self.change_weight(), (before, after), change);
        }
        Some(quadratic)
    }

    /// It is eased less than the rest, as likeness costs the fit little.
    fn change_weight(&self) -> f64 {
        self.strictness.sqrt() * CHANGE_WEIGHT
    }

    /// For each slice, the weight of one of its squared misses in the mean over all quotes.
    fn quote_weights(&self) -> impl Iterator<Item = f64> {
        let total: usize = self.slices.iter().map(|slice| slice.stands_for).sum();
        let weight = move |slice: &Slice| slice.stands_for as f64 / (slice.len() * total) as f64;
        self.slices.iter().map(weight)
    }

    /// The mean of each piece's share of the time, which counts a trade's steps, and of the expiries,
    /// which keeps the short pieces in sight.
    fn shares(&self, pieces: &Pieces) -> Vec<f64> {
        let horizon = pieces.ends[pieces.len() - 1];
        let durations = pieces.durations(horizon);
        let mut shares: Vec<f64> = durations.map(|duration| 0.5 * duration / horizon).collect();
        for slice in self.slices {
            let piece = pieces.durations(slice.maturity).count() - 1;
            shares[piece] += 0.5 / self.slices.len() as f64;
        }
        shares
    }
}

fn smile(slice: &Slice, pieces: &Pieces, laws: &[Law]) -> Option<Smiled> {
    let mut logs = vec![Complex64::ZERO; slice.node_count()];
    for (law, duration) in laws.iter().zip(pieces.durations(slice.maturity)) {
        for (log, exponent) in logs.iter_mut().zip(&law.exponents) {
            *log += duration * exponent;
        }
    }
    if laws.iter().all(|law| law.is_gaussian) {
        Some(slice.flat_misses(logs[0].re))
    } else {
        slice.misses(logs)
    }
}

impl Quadratic {
    /// Adds `weight·|terms|²`. The Jacobian has a column for each term, and a row for each
    /// coordinate from `first` on.
    fn add_squares(
        &mut self,
        weight: f64,
        first: usize,
        jacobian: &DMatrix<f64>,
        terms: &DVector<f64>,
    ) {
        let rows = jacobian.nrows();
        let mut gradient = self.gradient.rows_mut(first, rows);
        gradient.gemv(2.0 * weight, jacobian, terms, 1.0);
        let mut hessian = self.hessian.view_mut((first, first), (rows, rows));
        hessian.gemm(2.0 * weight, jacobian, &jacobian.transpose(), 1.0);
    }

    /// Adds `weight·change²`, where the change is from one coordinate to another.
    fn add_change(&mut self, weight: f64, (before, after): (usize, usize), change: f64) {
        let weight = 2.0 * weight;
        self.gradient[before] -= weight * change;
        self.gradient[after] += weight * change;
        self.hessian[(before, before)] += weight;
        self.hessian[(after, after)] += weight;
        self.hessian[(before, after)] -= weight;
        self.hessian[(after, before)] -= weight;
    }
}

#[cfg(test)]
mod tests {
    use spitzer_models::Family;

    use super::*;
    use crate::surface::testing::smile;

    #[test]
    fn the_gradient_is_the_objectives_for_every_family() {
        let smiles = [0.05, 0.2, 0.3, 1.0].map(|years| smile(years, 9, |x| 0.2 - 0.02 * x));
        let slices = smiles.each_ref().map(|smile| Slice::new(smile, 9).unwrap());
        for family in Family::built_in() {
            let search_box = family.search_box(0.2, 0.3);
            let laws = Laws::new(&search_box, slices[0].node_count(), 0.2);
            let objective = Objective {
                laws: &laws,
                slices: &slices,
                noise: Noise {
                    floor: 1e-4,
                    ceiling: 0.03,
                },
                strictness: 0.7,
                stop: &Stop::default(),
            };
            let mut pieces = Pieces::alike(vec![0.05, 0.3, 1.0], &laws.starts()[0]);
            for (index, place) in pieces.points.iter_mut().enumerate() {
                *place += 0.1 * (1.0 + index as f64).sin();
            }
            let trial = objective.at(pieces.clone()).unwrap();
            let gradient = objective.quadratic(&trial).unwrap().gradient;
            for (index, slope) in gradient.iter().enumerate() {
                let moved = |step: f64| {
                    let mut pieces = pieces.clone();
                    pieces.points[index] += step;
                    objective.at(pieces).unwrap().value
                };
                let miss = (moved(1e-4) - moved(-1e-4)) / 2e-4 - slope;
                assert!(
                    miss.abs() < 1e-4 * gradient.amax(),
                    "{} {index}",
                    family.name()
                );
            }
        }
    }
}
