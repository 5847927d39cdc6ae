//! One tail of an increment's distribution, at points evenly spaced in `ln x`, from the exponent alone.
//!
//! For `x > 0`, `P(X > x) = (1/π) Im ∫ e^{-iξx} (φ(ξ) - 1) dξ/ξ` along a ray from 0 that dips below the real axis.
//! The trapezoid rule in `ln |ξ|` sees every scale alike, so it holds for a law that is nearly an atom at 0,
//! as that of a short step of CGMY is.

use std::f64::consts::{FRAC_PI_4, PI};

use num_complex::Complex64;

use super::centred::Centring;
use crate::{Levy, ModelError};

/// How many steps in `ln x` make one in `ln |ξ|`. With a whole number, `e^{-iξx}` is one table for every `x`.
const STRIDE: usize = 48;
/// The smallest `x`, in deviations of the increment, and the logarithm of the mass left beyond the largest.
const NEAREST: f64 = 1e-6;
const LOG_MASS_LEFT: f64 = -34.0;
/// The flattest ray tried. The work grows as the inverse square of the angle.
const LEAST_ANGLE: f64 = 0.02;

/// Rising points `x > 0`, each with `P(sign·X > x)`, which falls. `X` is the centred increment, and
/// its exponent is tame within `cone`.
pub(super) fn tail<L: Levy + ?Sized>(
    model: &L,
    step: f64,
    (centring, cone): (Centring, f64),
    sign: f64,
) -> Result<Vec<(f64, f64)>, ModelError> {
    let refuse = || {
        let reason = format!(
            "its increment over {step} years is too lopsided to tabulate; simulate shorter steps"
        );
        ModelError::definition(model.name(), reason)
    };
    let exponents = |points: &mut [Complex64]| {
        points.iter_mut().for_each(|xi| *xi *= sign);
        let frequencies = points.to_vec();
        model.exponents(points);
        for (value, xi) in points.iter_mut().zip(frequencies) {
            *value = centring.apply(xi, *value * step);
        }
    };
    let deviation = (step * model.variance()).sqrt();
    let (low, high) = model.strip();
    let reach = (0.99 * if sign > 0.0 { high } else { -low }).min(40.0 / deviation);
    let bound = |weight: f64| {
        let mut cumulant = [Complex64::new(0.0, -weight)];
        exponents(&mut cumulant);
        (cumulant[0].re - LOG_MASS_LEFT) / weight
    };
    let nearest = NEAREST * deviation;
    let furthest = (0..60)
        .map(|k| bound(reach * 0.8_f64.powi(k)))
        .fold(f64::INFINITY, f64::min)
        .max(deviation);
    if !(nearest > 0.0 && furthest / nearest < 1e40) {
        return Err(refuse());
    }

    let lowest = 1e-12 / furthest;
    let ray = |angle: f64, spacing: f64, count: usize, first: f64| -> Vec<Complex64> {
        (0..count)
            .map(|k| Complex64::from_polar(first * (spacing * k as f64).exp(), -angle))
            .collect()
    };
    let span = |angle: f64| (40.0 / (angle.sin() * nearest * lowest)).ln();
    // The rule needs φ to stay small out to twice the ray's angle, which a large mean or clustered jumps prevent.
    let is_tame = |angle: &f64| {
        let mut edge = ray(2.0 * angle, 0.02, (span(*angle) / 0.02) as usize, lowest);
        exponents(&mut edge);
        edge.iter().all(|value| value.re < 3.0)
    };
    let angles = std::iter::successors(Some(0.45 * cone.min(FRAC_PI_4)), |angle| Some(0.8 * angle));
    let angle = angles
        .take_while(|angle| *angle >= LEAST_ANGLE)
        .find(is_tame)
        .ok_or_else(refuse)?;

    let spacing = angle / 4.5;
    let fine = spacing / STRIDE as f64;
    let mut values = ray(angle, spacing, (span(angle) / spacing) as usize, lowest);
    exponents(&mut values);
    spitzer_kernels::exp_m1(&mut values);
    let mut waves = ray(
        angle + 0.5 * PI,
        fine,
        values.len() * STRIDE,
        lowest * nearest,
    );
    spitzer_kernels::exp(&mut waves);

    let mut least = 1.0_f64;
    let points = (0..=((furthest / nearest).ln() / fine) as usize).map(|index| {
        let waves = waves.iter().skip(index).step_by(STRIDE);
        let sum: f64 = waves
            .zip(&values)
            .map(|(wave, value)| (wave * value).im)
            .sum();
        // Rounding must not make the tail rise, or go below 0.
        least = least.min(sum * spacing / PI).max(0.0);
        (nearest * (fine * index as f64).exp(), least)
    });
    if values.iter().all(|value| value.is_finite()) {
        Ok(points.collect())
    } else {
        Err(refuse())
    }
}
