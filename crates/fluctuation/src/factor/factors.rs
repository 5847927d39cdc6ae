//! The Wiener–Hopf factors on both sides, for a block of time nodes.
//!
//! On each side the opposite factor is the exponential of a Cauchy integral of `ln Φ`, and the
//! side's own factor is `1/(Φ·opposite)`. That continues the own factor past where its integral
//! converges, and makes its poles exactly the symbol's zeros.
//!
//! Cost: a logarithm at each source and an exponential at each target, besides the integral.

use super::discretisation::Discretisation;
use crate::inversion::TimeNode;
use crate::linalg::{Matrix, reciprocal};
use crate::problem::Direction;

/// The factors at each side's targets, with a row for each of the `times`.
pub(crate) struct Factors<'a> {
    pub discretisation: &'a Discretisation<'a>,
    pub times: &'a [TimeNode],
    /// `U₋` on the side up, and `U₊` on the side down.
    pub opposite: [Matrix; 2],
}

impl<'a> Factors<'a> {
    pub fn new(discretisation: &'a Discretisation<'a>, times: &'a [TimeNode]) -> Self {
        let opposite = Direction::BOTH.map(|side| {
            let near = discretisation.sides[side].layout.near_sources.clone();
            let mut factor = discretisation.log_factor(times, side, near);
            factor.add_to_rows(&discretisation.far_logarithms[side]);
            spitzer_kernels::exp(&mut factor.values);
            factor
        });
        Self {
            discretisation,
            times,
            opposite,
        }
    }

    /// `U₊` on the side up, or `U₋` on the side down. Where the symbol is rescaled so is this, and
    /// a `FourierKernel` undoes it.
    pub fn own(&self, side: Direction) -> Matrix {
        let symbol = &self.discretisation.sides[side].symbol;
        let mut factor = self.opposite[side].clone();
        factor.for_rows(
            #[inline(always)]
            |row, values| {
                let time = self.times[row];
                for ((value, &generator), &scale) in
                    values.iter_mut().zip(&symbol.generator).zip(&symbol.scale)
                {
                    *value = reciprocal(*value * time.scaled_symbol(scale, generator));
                }
            },
        );
        factor
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::factor::fixture::Fixture;
    use crate::linalg::times_i;
    use crate::payoff::Pole;
    use crate::problem::Clock;
    use crate::testing::{GAUSSIAN, KOU, MODELS, assert_near, brownian_roots, exponent};

    /// Checks both factors on both sides, at the first time nodes, against
    /// `shape(direction, s, iξ)`. That is the factor over its value at 0.
    fn assert_factors(
        fixture: &Fixture,
        shape: impl Fn(Direction, Complex64, Complex64) -> Complex64,
    ) {
        let discretisation = fixture.discretise();
        let times = &fixture.rule.nodes[..fixture.rule.nodes.len().min(12)];
        let factors = Factors::new(&discretisation, times);
        let (origin_side, _) = discretisation.find(Pole::Origin);
        for side in Direction::BOTH {
            let nodes = &discretisation.sides[side];
            let own = factors.own(side);
            for (direction, found) in [(side, &own), (side.opposite(), &factors.opposite[side])] {
                for (row, time) in times.iter().enumerate() {
                    let at_origin = if direction == origin_side {
                        time.s.inv()
                    } else {
                        Complex64::ONE
                    };
                    for (found, &xi) in found.row(row).iter().zip(&nodes.nodes) {
                        let expected = at_origin * shape(direction, time.s, times_i(xi));
                        assert_near(found / expected, 1.0, 1e-12 * (1.0 + xi.norm()));
                    }
                }
            }
        }
    }

    #[test]
    fn the_brownian_factors_are_those_of_exponential_laws() {
        for clock in [Clock::fixed(1.0, None), Clock::killed(0.3, None).unwrap()] {
            for drift in [-0.4, 0.05] {
                assert_factors(
                    &Fixture::new(GAUSSIAN, drift, clock, &[-0.2, 0.3]),
                    |direction, s, z| {
                        let root = brownian_roots(0.3, drift, s)[direction];
                        root / (root - z)
                    },
                );
            }
        }
    }

    #[test]
    fn kous_factors_are_rational_with_two_roots_on_each_side_of_each_pole() {
        let fixture = Fixture::new(KOU, 0.05, Clock::killed(0.7, None).unwrap(), &[-0.2, 0.3]);
        let cumulant =
            |a: f64| 0.05 * a + 0.005 * a * a + 3.0 * (12.0 / (40.0 - a) + 8.4 / (12.0 + a) - 1.0);
        let bisect = |mut under: f64, mut over: f64| {
            for _ in 0..80 {
                let middle = 0.5 * (under + over);
                if cumulant(middle) < 0.7 {
                    under = middle;
                } else {
                    over = middle;
                }
            }
            under
        };
        assert_factors(&fixture, |direction, _, z| {
            let pole = [40.0, -12.0][direction];
            let roots = [bisect(0.0, pole), bisect(pole, 100.0 * pole)];
            (1.0 - z / pole) / ((1.0 - z / roots[0]) * (1.0 - z / roots[1]))
        });
    }

    /// `own` is made from this identity, so here both factors come from their own integrals: each
    /// side's targets are replaced by points between the two sides.
    #[test]
    fn the_two_integrals_multiply_to_one_over_the_symbol() {
        for model in MODELS {
            for dates in [None, Some(50)] {
                let mut fixture = Fixture::new(model, 0.1, Clock::fixed(1.0, dates), &[-0.2, 0.3]);
                // Those points are nearer to the sources than the targets are, so the step is
                // finer.
                fixture.resolution.log_accuracy = 120.0;
                let mut discretisation = fixture.discretise();
                let points = [1.2, 3.0, 10.0].map(|exp_y| {
                    let [a, b] = fixture
                        .plan
                        .sources
                        .each_ref()
                        .map(|sources| sources.curve.point(exp_y));
                    0.5 * (a + b)
                });
                for side in &mut discretisation.sides {
                    side.nodes[..points.len()].copy_from_slice(&points);
                }
                let times = &fixture.rule.nodes[6..8];
                let [minus, plus] = Direction::BOTH.map(|side| {
                    discretisation.log_factor(
                        times,
                        side,
                        discretisation.sides[side].layout.sources(),
                    )
                });
                for (row, time) in times.iter().enumerate() {
                    for (column, xi) in points.into_iter().enumerate() {
                        let gap = time.s - exponent(&fixture.process, xi);
                        let symbol = if dates.is_some() {
                            1.0 - (-gap / 50.0).exp()
                        } else {
                            gap
                        };
                        let product = (plus.row(row)[column] + minus.row(row)[column]).exp();
                        assert_near(product * symbol, 1.0, 1e-11);
                    }
                }
            }
        }
    }
}
