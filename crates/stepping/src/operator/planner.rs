//! The choice of a contour for each law, and a memory of the kernels made.
//!
//! The widest cone needs the fewest nodes, but a transform may be huge along its edge, as Merton's
//! is. So each contour is tried, its kernel is checked against the transform, and the nodes are
//! brought closer or the cone is narrowed until the check holds.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use num_complex::Complex64;

use super::contour::{Contour, Shape};
use super::factors::{Factors, Stopped};
use super::kernel::Kernel;
use super::transition::StepLaw;
use super::{DOWN, UP};
use crate::error::{Result, SteppingError};
use crate::function::panel::{Widths, power_of_two_at_most};
use crate::law::{Exponent, Increment, Process};

/// The accuracies of rules are multiples of this, so that tables are shared.
const ACCURACY_STEP: u32 = 3;
/// A kernel's error runs to about this many times `e^{-2πd/h}`. Tuned on the built-in models.
const ERROR_FACTOR: f64 = 6.0;
/// No check can show less than this, times the sum of the weights.
const ROUNDING: f64 = 1.5e-15;
/// A kernel that misses by more than this factor needs a narrower cone, not closer nodes.
const NEAR_MISS: f64 = 3e3;
/// A sum of weights above this loses too many digits to cancellation.
const MOST_AMPLIFICATION: f64 = 60.0;
/// The edge of the cone crosses the real axis within this share of the strip.
const SHARE_OF_STRIP: f64 = 0.95;
/// The most that the logarithm of a transform may be there. For the factors, it also keeps the
/// poles of `Φ` outside.
const MOST_LOG_TRANSFORM: f64 = 1.0;
/// Two drifts' shifts that differ by less than this differ by the rounding of times.
const SAME_SHIFT: f64 = 2e-16;
/// The kernels that are remembered may take this many bytes.
const MEMORY_BYTES: usize = 6 << 20;

/// A step's kernel.
#[derive(Debug)]
pub(crate) struct Transition {
    durations: Vec<(usize, f64)>,
    pub kernel: Kernel,
    /// The part of the step that is left out of the kernel, besides the drift.
    pub centre: f64,
    /// Whether the centre cancels the drift, so that the kernel holds the whole step.
    has_drift: bool,
}

impl Transition {
    /// The part of the increment that the kernel leaves out.
    pub fn shift_left(&self, increment: &Increment) -> f64 {
        if self.has_drift {
            0.0
        } else {
            increment.shift + self.centre
        }
    }
}

/// Makes kernels for the steps of one process.
#[derive(Debug)]
pub(crate) struct Planner {
    widths: Widths,
    /// The error allowed in a kernel's characteristic function.
    accuracy: f64,
    /// The widest cone still worth trying for factors. They need no bound on the exponent, only
    /// that `Φ` has no pole, so they start beyond the model's own cone.
    factor_cone: f64,
    /// Whether to put the drift into the kernel where it fits, so that meshes do not move.
    pub keeps_drift: bool,
    transitions: Vec<Transition>,
    /// Each with its exponent's index, its drift and its mean time.
    factors: Vec<((usize, f64, f64), Factors)>,
}

impl Planner {
    pub fn new(widths: Widths, accuracy: f64) -> Self {
        Self {
            widths,
            accuracy,
            factor_cone: FRAC_PI_2,
            keeps_drift: false,
            transitions: Vec::new(),
            factors: Vec::new(),
        }
    }

    /// The law of an increment that ends at `time`.
    pub fn transition(
        &mut self,
        process: &Process,
        increment: &Increment,
        time: f64,
    ) -> Result<&mut Transition> {
        let is_same = |known: &Transition| {
            let same_term = |(a, b): (&(usize, f64), &(usize, f64))| {
                a.0 == b.0 && is_same_duration(a.1, b.1, time)
            };
            let drift_gap = (known.centre + increment.shift).abs();
            (!known.has_drift || drift_gap <= SAME_SHIFT)
                && known.durations.len() == increment.durations.len()
                && known
                    .durations
                    .iter()
                    .zip(&increment.durations)
                    .all(same_term)
        };
        let index = match self.transitions.iter().rposition(is_same) {
            Some(index) => index,
            None => {
                let transition = self.plan_transition(process, increment)?;
                self.limit_memory();
                self.transitions.push(transition);
                self.transitions.len() - 1
            }
        };
        Ok(&mut self.transitions[index])
    }

    /// The factors at an exponential time of this mean, under the law just before `time`.
    pub fn factors(
        &mut self,
        process: &Process,
        time: f64,
        mean_time: f64,
    ) -> Result<&mut Factors> {
        let (index, drift) = process.law_before(time);
        let is_same = |(key, _): &((usize, f64, f64), Factors)| {
            key.0 == index && key.1 == drift && is_same_duration(key.2, mean_time, time)
        };
        let place = match self.factors.iter().rposition(is_same) {
            Some(place) => place,
            None => {
                let factors = self.plan_factors(&process.exponents[index], drift, mean_time)?;
                self.limit_memory();
                self.factors.push(((index, drift, mean_time), factors));
                self.factors.len() - 1
            }
        };
        Ok(&mut self.factors[place].1)
    }

    fn limit_memory(&mut self) {
        // Each search runs through them all, so their number is limited too.
        const MOST_KERNELS: usize = 64;
        let steps = self.transitions.iter().map(|transition| &transition.kernel);
        let factors = self
            .factors
            .iter()
            .flat_map(|(_, factors)| factors.kernels.iter().chain([&factors.position]));
        let kernels: Vec<usize> = steps.chain(factors).map(Kernel::bytes).collect();
        if kernels.len() > MOST_KERNELS || kernels.iter().sum::<usize>() > MEMORY_BYTES {
            self.transitions.clear();
            self.factors.clear();
        }
    }

    fn plan_transition(&self, process: &Process, increment: &Increment) -> Result<Transition> {
        let terms = increment.durations.iter();
        let mut law = StepLaw {
            terms: terms
                .map(|&(index, duration)| (&process.exponents[index], duration))
                .collect(),
            centre: 0.0,
        };
        let exponents: Vec<&Exponent> = law.terms.iter().map(|(exponent, _)| *exponent).collect();
        let cones = exponents.iter().map(|exponent| exponent.cone());
        let cone = cones.fold(f64::INFINITY, f64::min);
        let mut best: Option<Transition> = None;
        // A transform that fades before it grows again needs no cone further out than that.
        let centred = centre_of(&law, cone).map(|centre| (centre, cone.max(FRAC_PI_4)));
        let with_drift = self.keeps_drift.then_some((-increment.shift, cone));
        for (centre, cone) in with_drift.into_iter().chain(centred).chain([(0.0, cone)]) {
            law.centre = centre;
            let found = self.search(
                &exponents,
                cone,
                |points| law.logarithms(points),
                |contour| law.kernel(contour),
                |kernel| (kernel.error, kernel.amplification()),
            );
            let Some((kernel, holds)) = found else {
                continue;
            };
            if best
                .as_ref()
                .is_none_or(|best| kernel.error < best.kernel.error)
            {
                best = Some(Transition {
                    durations: increment.durations.clone(),
                    kernel,
                    centre,
                    has_drift: self.keeps_drift && centre == -increment.shift,
                });
            }
            if holds {
                break;
            }
        }
        best.ok_or(SteppingError::NoContour)
    }

    fn plan_factors(&mut self, exponent: &Exponent, drift: f64, mean_time: f64) -> Result<Factors> {
        let stopped = Stopped {
            exponent,
            drift,
            mean_time,
        };
        let found = self.search(
            &[exponent],
            self.factor_cone,
            |points| stopped.logarithms(points),
            |contour| stopped.factors(contour),
            |factors| {
                let [up, down] = &factors.kernels;
                (
                    (up.error + down.error).max(factors.position.error),
                    up.amplification() + down.amplification(),
                )
            },
        );
        let (factors, _) = found.ok_or(SteppingError::NoContour)?;
        self.factor_cone = factors.cone().max(exponent.cone()).min(self.factor_cone);
        Ok(factors)
    }

    /// The first thing that `build` makes whose error holds, or else the best; and whether it held.
    /// `quality` gives a thing's error and the sum of its weights.
    fn search<T>(
        &self,
        exponents: &[&Exponent],
        cone: f64,
        logarithms: impl Fn(&[Complex64]) -> Vec<Complex64>,
        build: impl Fn(Contour) -> Option<T>,
        quality: impl Fn(&T) -> (f64, f64),
    ) -> Option<(T, bool)> {
        let crossing = crossing(exponents, logarithms)?;
        let wanted = (ERROR_FACTOR / self.accuracy.max(ROUNDING * ERROR_FACTOR))
            .ln()
            .ceil() as u32;
        let wanted = wanted.next_multiple_of(ACCURACY_STEP);

        let mut best: Option<(T, f64)> = None;
        let mut next = Some(Shape::within(cone, wanted));
        while let Some(shape) = next {
            let unit = self.widths.unit;
            let scale = power_of_two_at_most(unit * crossing / shape.cone().sin()) / unit;
            next = shape.narrower().map(|mut narrower| {
                narrower.log_accuracy = wanted;
                narrower
            });
            let Some(built) = build(Contour { shape, scale }) else {
                continue;
            };
            let (error, amplification) = quality(&built);
            if amplification > MOST_AMPLIFICATION {
                continue;
            }
            let miss = error / self.accuracy.max(ROUNDING * amplification);
            if miss <= 1.0 {
                return Some((built, true));
            }
            if miss < NEAR_MISS && shape.log_accuracy == wanted {
                let mut closer = shape;
                closer.log_accuracy += (miss.ln() as u32 + 2).next_multiple_of(ACCURACY_STEP);
                next = Some(closer);
            }
            if best.as_ref().is_none_or(|(_, least)| error < *least) {
                best = Some((built, error));
            }
        }
        best.map(|(built, _)| (built, false))
    }
}

/// Durations are differences of times, and carry their rounding.
fn is_same_duration(a: f64, b: f64, time: f64) -> bool {
    (a - b).abs() <= (4.0 * f64::EPSILON * time).min(1e-9 * a)
}

/// How far from 0, on both sides, the transform is finite and of moderate size.
fn crossing(
    exponents: &[&Exponent],
    logarithms: impl Fn(&[Complex64]) -> Vec<Complex64>,
) -> Option<f64> {
    const FARTHEST: f64 = 1e9;
    const NEAREST: f64 = 1e-12;
    let strips = exponents.iter().flat_map(|exponent| exponent.strip());
    let mut distance = SHARE_OF_STRIP * strips.fold(FARTHEST, f64::min);
    while distance > NEAREST {
        let values = logarithms(&[distance.into(), (-distance).into()]);
        let is_moderate = |value: Complex64| value.re < MOST_LOG_TRANSFORM && value.im.abs() < 1.0;
        if is_moderate(values[UP]) && is_moderate(values[DOWN]) {
            return Some(distance);
        }
        distance *= 0.5;
    }
    None
}

/// Where the step is centred, if that is many of its widths from 0. Its transform then turns many
/// times before it fades, and would need a narrow cone. Or if the model's own `cone` is narrow.
fn centre_of(law: &StepLaw, cone: f64) -> Option<f64> {
    const FADING: f64 = -8.0;
    const MANY_RADIANS: f64 = 6.0;
    let is_narrow = cone < FRAC_PI_4;
    let octaves = if is_narrow { 50 } else { 24 };
    let frequencies: Vec<Complex64> = (0..octaves)
        .map(|k| Complex64::new(0.0, 2f64.powi(k)))
        .collect();
    let values = law.logarithms(&frequencies);
    let fading = values.iter().position(|value| value.re < FADING)?;
    let phase = values[fading].im;
    (is_narrow || phase.abs() > MANY_RADIANS).then(|| phase / frequencies[fading].im)
}

#[cfg(test)]
mod tests {
    use spitzer_models::Model;

    use super::*;

    fn process(model: &str, growth: f64) -> Process {
        Process::new([(1.0, &model.parse::<Model>().unwrap(), growth)]).unwrap()
    }

    #[test]
    fn kernels_give_the_characteristic_function_between_the_checked_frequencies() {
        let frequencies: Vec<f64> = (0..150).map(|k| 0.05 * 1.09f64.powi(k)).collect();
        for model in [
            "gaussian(sigma=0.2)",
            "merton(sigma=0.1, intensity=3, jump_mean=-0.2, jump_std=0.05)",
            "kou(sigma=0, intensity=3, p_up=0.3, eta_up=40, eta_down=12)",
            "vg(sigma=0.12, theta=-0.3, nu=0.3)",
            "vg(sigma=0.05, theta=-0.9, nu=0.002)",
            "nig(alpha=36, beta=-24, delta=0.8)",
            "cgmy(c=1.5, g=2, m=1.2, y=0.75)",
            "cgmy(c=0.02, g=4, m=20, y=1.5)",
            "tempered_stable(c_up=0.8, m=15, y_up=0.3, c_down=0.03, g=2.4, y_down=1.006)",
        ] {
            let process = process(model, 0.03);
            for step in [1e-6, 0.004, 3.0] {
                let mut planner = Planner::new(Widths { unit: 1.0 }, 1e-12);
                let increment = process.increment(0.0, step);
                let transition = planner.transition(&process, &increment, step).unwrap();
                let found = transition.kernel.characteristic_function(&frequencies);
                assert!(transition.kernel.error < 1e-12, "{model} {step}");
                for (found, frequency) in found.iter().zip(&frequencies) {
                    let s = Complex64::new(0.0, *frequency);
                    let exact = (step * process.exponents[0].at(s) - transition.centre * s).exp();
                    assert!((found - exact).norm() < 2e-12, "{model} {step} {frequency}");
                }
            }
        }
    }

    #[test]
    fn the_gaussian_factors_are_exponential_laws() {
        let process = process("gaussian(sigma=0.2)", 0.05);
        let mut planner = Planner::new(Widths { unit: 0.75 }, 1e-12);
        let factors = planner.factors(&process, 1.0, 0.1).unwrap();
        // The roots of 0.02s² + 0.03s = 10.
        let root = (0.03f64.powi(2) + 0.8).sqrt();
        let rates = [(root - 0.03) / 0.04, (-root - 0.03) / 0.04];
        for (kernel, rate) in factors.kernels.iter().zip(rates) {
            let found = kernel.characteristic_function(&[7.0])[0];
            assert!((found - rate / Complex64::new(rate, -7.0)).norm() < 1e-11);
        }
        assert!((factors.mean_exp_infimum - rates[DOWN] / (rates[DOWN] - 1.0)).abs() < 1e-12);
    }
}
