//! First-order changes of the factors, under a change `δψ` of the exponent.
//!
//! `δ ln U` is the same Cauchy integral as `ln U`, of `δΦ/Φ = -q·δG/Φ`. The own factor is
//! `1/(Φ·opposite)`, so its change follows by the product rule. See docs/theory/greeks.md.
//!
//! Cost: one more Cauchy integral for each perturbation, with no logarithm or exponential.

use std::ops::Range;

use num_complex::Complex64;

use super::discretisation::Discretisation;
use super::factors::Factors;
use super::fourier_kernel::FourierKernel;
use super::nodes::SideNodes;
use super::symbol::Symbol;
use crate::inversion::TimeNode;
use crate::linalg::{Matrix, reciprocal};
use crate::problem::{Direction, Perturbation, Work};

/// A perturbation at the nodes of both sides.
pub(crate) struct SampledPerturbation<'a> {
    pub perturbation: &'a Perturbation,
    /// The change in each side's symbol.
    pub symbols: [Symbol; 2],
    discretisation: &'a Discretisation<'a>,
    /// `δψ`.
    exponents: [Vec<Complex64>; 2],
    /// The change in the far sources' part of `ln U`.
    far_logarithms: [Vec<Complex64>; 2],
}

impl<'a> SampledPerturbation<'a> {
    pub fn new(
        discretisation: &'a Discretisation<'a>,
        perturbation: &'a Perturbation,
        work: &mut Work,
    ) -> Self {
        let exponents = discretisation.sides.each_ref().map(|side| {
            let mut values = perturbation.exponents(&side.nodes, work);
            // At the poles the change is known exactly, and on the circle Ψ is 0.
            for pole in side.layout.poles.clone() {
                let tilt = -side.nodes[pole].im;
                values[pole] = (tilt * perturbation.growth - perturbation.killing).into();
            }
            values[side.layout.circle.clone()].fill(Complex64::ZERO);
            values
        });
        let symbols = Direction::BOTH.map(|side| {
            let nodes = &discretisation.sides[side];
            nodes
                .symbol
                .change(&nodes.setting, &nodes.layout, &exponents[side])
        });
        let far_logarithms = Direction::BOTH.map(|side| {
            let far = discretisation.sides[side].layout.far_sources.clone();
            if far.is_empty() {
                return Vec::new();
            }
            let slopes = Slopes::new(
                &discretisation.sides[side],
                &[discretisation.typical_time],
                far,
            );
            slopes
                .log_factor_change(discretisation, &symbols[side])
                .values
        });
        Self {
            perturbation,
            symbols,
            discretisation,
            exponents,
            far_logarithms,
        }
    }

    /// The change in a Fourier kernel on this side, which has one only if it is the drift's.
    pub fn of_kernel(&self, side: Direction, kernel: &FourierKernel) -> Option<FourierKernel> {
        kernel.change(&self.discretisation.sides[side], &self.exponents[side])
    }
}

/// `∂ ln Φ/∂G = -q/Φ` at some of a side's sources, with a row for each time node.
struct Slopes {
    side: Direction,
    sources: Range<usize>,
    rows: usize,
    values: Matrix,
}

impl Slopes {
    fn new(nodes: &SideNodes, times: &[TimeNode], sources: Range<usize>) -> Self {
        let values = Matrix::tabulate(
            times,
            &nodes.symbol.generator[sources.clone()],
            #[inline(always)]
            |time, generator| -time.q * reciprocal(time.symbol(generator)),
        );
        Self {
            side: nodes.side,
            sources,
            rows: times.len(),
            values,
        }
    }

    /// These sources' part of `δ ln U`, given the change in the side's symbol.
    fn log_factor_change(&self, discretisation: &Discretisation, change: &Symbol) -> Matrix {
        let nodes = &discretisation.sides[self.side];
        let weighted_change = |source: usize| nodes.weights[source] * change.generator[source];
        let weights: Vec<_> = self.sources.clone().map(weighted_change).collect();
        let mut weighted = self.values.clone();
        weighted.multiply_rows(&weights);
        // With no logarithm or exponential, a value counts as half.
        discretisation.count_values(self.rows * (self.sources.len() + nodes.layout.targets()) / 2);
        discretisation.project(self.side, self.sources.clone(), weighted, self.rows)
    }
}

/// What all the changes of one block's factors have in common.
pub(crate) struct Linearisation<'a> {
    factors: &'a Factors<'a>,
    slopes: [Slopes; 2],
}

impl<'a> Linearisation<'a> {
    pub fn new(factors: &'a Factors<'a>) -> Self {
        let sides = factors.discretisation.sides.each_ref();
        let slopes =
            sides.map(|side| Slopes::new(side, factors.times, side.layout.near_sources.clone()));
        Self { factors, slopes }
    }

    pub fn along(&self, perturbation: &'a SampledPerturbation<'a>) -> Tangent<'a> {
        let log_opposite = Direction::BOTH.map(|side| {
            let symbol = &perturbation.symbols[side];
            let mut change =
                self.slopes[side].log_factor_change(self.factors.discretisation, symbol);
            change.add_to_rows(&perturbation.far_logarithms[side]);
            change
        });
        Tangent {
            factors: self.factors,
            perturbation,
            log_opposite,
        }
    }
}

/// The change of one block's factors under one perturbation.
pub(crate) struct Tangent<'a> {
    factors: &'a Factors<'a>,
    pub perturbation: &'a SampledPerturbation<'a>,
    /// On each side, the change in the logarithm of the opposite factor.
    pub log_opposite: [Matrix; 2],
}

impl Tangent<'_> {
    /// The change in the opposite factor on a side.
    pub fn opposite(&self, side: Direction) -> Matrix {
        let mut change = self.log_opposite[side].clone();
        change.multiply(&self.factors.opposite[side], 0);
        change
    }

    /// The change in a side's `own` factor: `-own·(δ ln opposite + own·opposite·δΦ)`.
    pub fn own(&self, side: Direction, own: &Matrix) -> Matrix {
        let symbol = &self.perturbation.symbols[side];
        let opposite = &self.factors.opposite[side];
        let mut change = self.log_opposite[side].clone();
        change.for_rows(
            #[inline(always)]
            |row, values| {
                let time = self.factors.times[row];
                let factors = own.row(row).iter().zip(opposite.row(row));
                let symbols = symbol.scale.iter().zip(&symbol.generator);
                for ((value, (own, opposite)), (&scale, &generator)) in
                    values.iter_mut().zip(factors).zip(symbols)
                {
                    let of_symbol = time.scaled_symbol(scale, generator);
                    *value = -own * (*value + own * opposite * of_symbol);
                }
            },
        );
        change
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contour::Decay;
    use crate::factor::fixture::Fixture;
    use crate::problem::{Clock, Variation};
    use crate::testing::{KOU, VG, assert_near};

    #[test]
    fn tangents_match_central_differences_on_the_same_nodes() {
        const STEP: f64 = 1e-7;
        let decay = Decay { x: 0.06, power: 0 };
        for (model, dates) in [(KOU, None), (KOU, Some(12)), (VG, Some(4))] {
            let fixture = |drift_change: f64| {
                let mut fixture =
                    Fixture::new(model, 0.1, Clock::fixed(1.0, dates), &[-0.2, decay.x]);
                fixture.process.drift += drift_change;
                fixture.process.growth += drift_change;
                fixture
            };
            let values = |fixture: &Fixture| {
                let discretisation = fixture.discretise();
                let factors = Factors::new(&discretisation, &fixture.rule.nodes[4..6]);
                let kernel = FourierKernel::new(&discretisation.sides[Direction::Up], decay);
                let own = factors.own(Direction::Up).values;
                [
                    own,
                    factors.opposite[Direction::Down].values.clone(),
                    kernel.direct,
                    kernel.delayed,
                ]
            };

            let base = fixture(0.0);
            let discretisation = base.discretise();
            let factors = Factors::new(&discretisation, &base.rule.nodes[4..6]);
            let perturbation =
                Perturbation::new(Variation::Drift(1.0), &base.process, None).unwrap();
            let sampled =
                SampledPerturbation::new(&discretisation, &perturbation, &mut Work::default());
            let tangent = Linearisation::new(&factors).along(&sampled);
            let kernel = FourierKernel::new(&discretisation.sides[Direction::Up], decay);
            let mut found = vec![
                tangent
                    .own(Direction::Up, &factors.own(Direction::Up))
                    .values,
                tangent.opposite(Direction::Down).values,
            ];
            if let Some(change) = sampled.of_kernel(Direction::Up, &kernel) {
                found.extend([change.direct, change.delayed]);
            }
            assert_eq!(found.len() == 4, model == VG);

            let above = values(&fixture(STEP));
            let below = values(&fixture(-STEP));
            for ((found, above), below) in found.iter().zip(above).zip(below) {
                assert_eq!(found.len(), above.len());
                for ((&found, above), below) in found.iter().zip(above).zip(below) {
                    assert_near(
                        found,
                        (above - below) / (2.0 * STEP),
                        1e-5 * (found.norm() + above.norm()),
                    );
                }
            }
        }
    }
}
