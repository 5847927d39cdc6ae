//! The Wiener–Hopf factors, as sums of exponentials.
//!
//! At an exponential time of rate `q`, the position is the sum of two independent moves: one with
//! the law of the supremum, and one with that of the infimum. With `Φ(s) = q/(q - μs - κ(s))`,
//! Cauchy's formula splits `ln Φ` into the logarithms of their transforms:
//!
//! ```text
//! ln φ∓(±s) = -s Σⱼ wⱼ ln Φ(∓λⱼ)/(λⱼ + s),        φ±(±λⱼ) = Φ(±λⱼ)/φ∓(±λⱼ).
//! ```
//!
//! The weights are `cⱼ± = 2wⱼ φ±(±λⱼ)`. The cost is the square of the number of nodes.

use num_complex::Complex64;

use super::contour::Contour;
use super::kernel::Kernel;
use super::transition::{MOST_NODES, check_frequencies, largest_gap};
use super::{DOWN, SIGNS, UP};
use crate::law::Exponent;

/// The fastest rate that is kept. The factors serve prices of eight digits or so.
const FASTEST_RATE: f64 = 1e14;
/// Cauchy's sums run this many times further, lest their end spoil the last weights.
const OVERRUN: f64 = 100.0;

/// A Lévy process stopped at an exponential time.
pub(super) struct Stopped<'a> {
    pub exponent: &'a Exponent,
    pub drift: f64,
    pub mean_time: f64,
}

/// The laws of the supremum and of the infimum.
#[derive(Debug)]
pub(crate) struct Factors {
    pub kernels: [Kernel; 2],
    /// The law of their sum, the position.
    pub position: Kernel,
    /// `E e^{infimum}`.
    pub mean_exp_infimum: f64,
    contour: Contour,
    rates: Vec<Complex64>,
    weights: [Vec<Complex64>; 2],
    /// `ln φ⁺(-λⱼ)` and `ln φ⁻(λⱼ)`.
    far_side_logarithms: [Vec<Complex64>; 2],
    /// The last quotient made on each side, with its gap.
    quotients: [Option<(f64, Kernel)>; 2],
}

impl Stopped<'_> {
    /// `ln Φ`.
    pub fn logarithms(&self, points: &[Complex64]) -> Vec<Complex64> {
        let mut values = points.to_vec();
        self.exponent.apply(&mut values);
        for (value, s) in values.iter_mut().zip(points) {
            *value = -self.mean_time * (*value + self.drift * s);
        }
        spitzer_kernels::ln_1p(&mut values);
        values.iter().map(|value| -value).collect()
    }

    /// The factors on this contour, with their error.
    pub fn factors(&self, contour: Contour) -> Option<Factors> {
        let count = contour.count_up_to(FASTEST_RATE).min(MOST_NODES);
        let summed = contour.count_up_to(FASTEST_RATE * OVERRUN).min(MOST_NODES);
        let rates: Vec<Complex64> = contour.rates().take(summed).collect();
        let rule: Vec<Complex64> = contour.weights().take(summed).collect();
        let whole = SIGNS.map(|sign| {
            let points: Vec<Complex64> = rates.iter().map(|rate| sign * rate).collect();
            self.logarithms(&points)
        });

        // With η = iλ and ξ = -is, each sum is over the nodes and their conjugates.
        let mut points = rates[..count].to_vec();
        points.push(Complex64::ONE);
        let nodes: Vec<Complex64> = rates.iter().map(|rate| Complex64::I * rate).collect();
        let targets: Vec<Complex64> = points.iter().map(|s| -Complex64::I * s).collect();
        let densities: Vec<Complex64> = whole
            .iter()
            .flat_map(|side| side.iter().zip(&rule))
            .map(|(logarithm, weight)| Complex64::I * 0.5 * weight * logarithm)
            .collect();
        let sums = spitzer_kernels::mirrored_cauchy_sums(&nodes, &densities, &targets);
        let far_side_logarithms = [UP, DOWN].map(|side| {
            let sums = &sums[side * points.len()..];
            points
                .iter()
                .zip(sums)
                .map(|(s, sum)| -s * sum)
                .collect::<Vec<_>>()
        });

        let weigh = |mut logarithms: Vec<Complex64>| -> Vec<Complex64> {
            spitzer_kernels::exp(&mut logarithms);
            let values = logarithms.into_iter().zip(&rule);
            values.map(|(value, weight)| value * weight).collect()
        };
        let weights = [(UP, DOWN), (DOWN, UP)].map(|(side, other)| {
            let quotient = |node: usize| whole[side][node] - far_side_logarithms[other][node];
            weigh((0..count).map(quotient).collect())
        });
        let mut kernels =
            [UP, DOWN].map(|side| one_sided(contour, &rates, side, weights[side].clone()));
        let mut position = Kernel::new(
            contour,
            &rates,
            whole.map(|side| weigh(side[..count].to_vec())),
        );
        let [error, position_error] = self.errors(contour, &kernels, &position)?;
        position.error = position_error;
        for kernel in &mut kernels {
            kernel.error = 0.5 * error;
        }
        Some(Factors {
            kernels,
            position,
            mean_exp_infimum: far_side_logarithms[DOWN][count].re.exp(),
            contour,
            rates,
            weights,
            far_side_logarithms,
            quotients: [None, None],
        })
    }

    /// How far `φ⁺φ⁻` is from `Φ` at real frequencies, as the weights give it; and the position's law.
    fn errors(
        &self,
        contour: Contour,
        kernels: &[Kernel; 2],
        position: &Kernel,
    ) -> Option<[f64; 2]> {
        let frequencies = check_frequencies(contour, FASTEST_RATE);
        let points: Vec<Complex64> = frequencies
            .iter()
            .map(|w| Complex64::new(0.0, *w))
            .collect();
        let mut exact = self.logarithms(&points);
        spitzer_kernels::exp(&mut exact);
        let [up, down] = kernels
            .each_ref()
            .map(|side| side.characteristic_function(&frequencies));
        let found: Vec<Complex64> = up.iter().zip(down).map(|(up, down)| up * down).collect();
        let gap =
            |found: &[Complex64]| largest_gap(found, &exact, &frequencies, FASTEST_RATE / OVERRUN);
        Some([
            gap(&found)?,
            gap(&position.characteristic_function(&frequencies))?,
        ])
    }
}

fn one_sided(
    contour: Contour,
    rates: &[Complex64],
    side: usize,
    weights: Vec<Complex64>,
) -> Kernel {
    let mut sides = [Vec::new(), Vec::new()];
    sides[side] = weights;
    Kernel::new(contour, rates, sides)
}

impl Factors {
    pub fn cone(&self) -> f64 {
        self.contour.shape.cone()
    }

    /// The operator `φ±/φ∓`, which is right on functions that vanish within `gap` of where it is
    /// read. On this side's exponentials the other factor is a number, `φ∓(±λⱼ)`.
    pub fn quotient_across(&mut self, side: usize, gap: f64) -> &mut Kernel {
        // Exponentials that decay by more than this across the gap are left out.
        const LOG_NEGLIGIBLE: f64 = 40.0;
        let weights = self.weights[side]
            .iter()
            .zip(&self.far_side_logarithms[1 - side])
            .zip(&self.rates)
            .take_while(|(_, rate)| rate.re * gap < LOG_NEGLIGIBLE)
            .map(|((weight, logarithm), _)| weight * (-logarithm).exp());
        let quotient = &mut self.quotients[side];
        quotient.take_if(|(made_for, _)| *made_for != gap);
        let make = || {
            (
                gap,
                one_sided(self.contour, &self.rates, side, weights.collect()),
            )
        };
        &mut quotient.get_or_insert_with(make).1
    }
}
