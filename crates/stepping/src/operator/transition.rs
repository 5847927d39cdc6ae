//! The law of one step, without its drift, as a sum of exponentials.
//!
//! Cauchy's formula for `Ψ(s) = E e^{sZ}` gives the weights `cⱼ± = 2wⱼ Ψ(±λⱼ)`. The sum ends where
//! `Ψ` has faded. It is then checked against `Ψ` itself at real frequencies.

use num_complex::Complex64;

use super::contour::Contour;
use super::kernel::Kernel;
use super::{SIGNS, UP};
use crate::law::Exponent;

/// The fastest rate of a law that never fades. What lies beyond it changes a wave of frequency `ω`
/// by about `ω` over this.
const FASTEST_RATE: f64 = 1e18;
/// The most nodes of a contour.
pub(super) const MOST_NODES: usize = 2400;
/// The nodes that are sampled at a time.
const BATCH: usize = 24;
/// The ratio between the frequencies of the check. Tuned: at 4, peaks of the error were missed.
const CHECK_RATIO: f64 = 2.3;
/// No check is made above this frequency, which no panel that matters resolves.
const HIGHEST_CHECK: f64 = 1e8;

/// A step's `ln Ψ(s)`, less `centre·s`.
pub(super) struct StepLaw<'a> {
    pub terms: Vec<(&'a Exponent, f64)>,
    pub centre: f64,
}

impl StepLaw<'_> {
    pub fn logarithms(&self, points: &[Complex64]) -> Vec<Complex64> {
        let mut sums: Vec<Complex64> = points.iter().map(|s| -self.centre * s).collect();
        for (exponent, duration) in &self.terms {
            let mut values = points.to_vec();
            exponent.apply(&mut values);
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += duration * value;
            }
        }
        sums
    }

    fn ripple(&self, s: Complex64) -> f64 {
        let term = |(exponent, duration): &(&Exponent, f64)| duration * exponent.ripple(s);
        self.terms.iter().map(term).sum()
    }

    /// The kernel on this contour, with its error. There is none if `Ψ` is huge on it.
    pub fn kernel(&self, contour: Contour) -> Option<Kernel> {
        let most = contour.count_up_to(FASTEST_RATE).min(MOST_NODES);
        let faded = -f64::from(contour.shape.log_accuracy);
        let mut more_rates = contour.rates();
        let mut rates = Vec::new();
        let mut logarithms = [Vec::new(), Vec::new()];
        let mut count = 0;
        while count == rates.len() && count < most {
            let first = rates.len();
            rates.extend(more_rates.by_ref().take(BATCH));
            for (side, sign) in logarithms.iter_mut().zip(SIGNS) {
                let points: Vec<Complex64> =
                    rates[first..].iter().map(|rate| sign * rate).collect();
                side.extend(self.logarithms(&points));
            }
            let has_faded = |node: usize| {
                logarithms.iter().zip(SIGNS).all(|(side, sign)| {
                    side[node].re < faded && side[node].re + self.ripple(sign * rates[node]) < faded
                })
            };
            count = (first..rates.len())
                .find(|node| has_faded(*node))
                .unwrap_or(rates.len());
        }

        let rule: Vec<Complex64> = contour.weights().take(count).collect();
        let weights = logarithms.map(|mut side| {
            side.truncate(count);
            spitzer_kernels::exp(&mut side);
            side.iter()
                .zip(&rule)
                .map(|(value, weight)| value * weight)
                .collect::<Vec<_>>()
        });
        let last_rate = rates[weights[UP].len().saturating_sub(1)].norm();
        let mut kernel = Kernel::new(contour, &rates, weights);

        let frequencies = check_frequencies(contour, last_rate);
        let points: Vec<Complex64> = frequencies
            .iter()
            .map(|w| Complex64::new(0.0, *w))
            .collect();
        let mut exact = self.logarithms(&points);
        spitzer_kernels::exp(&mut exact);
        let found = kernel.characteristic_function(&frequencies);
        kernel.error = largest_gap(&found, &exact, &frequencies, FASTEST_RATE)?;
        Some(kernel)
    }
}

/// Frequencies from below the contour's scale to above its last rate.
pub(super) fn check_frequencies(contour: Contour, last_rate: f64) -> Vec<f64> {
    let lowest = contour.scale / (CHECK_RATIO * CHECK_RATIO);
    let highest = (last_rate * CHECK_RATIO).min(HIGHEST_CHECK.max(contour.scale));
    std::iter::successors(Some(lowest), |frequency| Some(frequency * CHECK_RATIO))
        .take_while(|frequency| *frequency <= highest)
        .collect()
}

/// The largest gap, beyond what ending the sum at `fastest_rate` explains; `None` if not a number.
pub(super) fn largest_gap(
    found: &[Complex64],
    exact: &[Complex64],
    frequencies: &[f64],
    fastest_rate: f64,
) -> Option<f64> {
    let mut largest = 0f64;
    for ((found, exact), frequency) in found.iter().zip(exact).zip(frequencies) {
        let gap = (found - exact).l1_norm() - frequency / fastest_rate;
        if !gap.is_finite() {
            return None;
        }
        largest = largest.max(gap);
    }
    Some(largest)
}
