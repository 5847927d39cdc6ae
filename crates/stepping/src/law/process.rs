//! A process with independent increments.
//!
//! The crate writes exponents in the variable of the moment generating function:
//! `E e^{sX_t} = e^{t(μs + κ(s))}`, where `κ(s) = ψ₀(-is)` has no drift.

use num_complex::Complex64;
use spitzer_models::Model;

use super::ripples::Ripples;
use super::withdrawal::Withdrawal;
use crate::error::{Result, require};

/// A model's exponent `κ(s)`, or its dual's, `κ(1 - s) - κ(1)`.
#[derive(Debug, Clone)]
pub(crate) struct Exponent {
    model: Model,
    /// The model's `κ(1)`.
    at_one: f64,
    is_dual: bool,
}

impl Exponent {
    /// The model's frequency `ξ` that stands for `s`.
    fn frequency(&self, s: Complex64) -> Complex64 {
        let power = if self.is_dual { 1.0 - s } else { s };
        Complex64::new(power.im, -power.re)
    }

    /// Replaces each `s` by `κ(s)`.
    pub fn apply(&self, values: &mut [Complex64]) {
        for value in values.iter_mut() {
            *value = self.frequency(*value);
        }
        self.model.exponents(values);
        if self.is_dual {
            for value in values {
                *value -= self.at_one;
            }
        }
    }

    pub fn at(&self, s: Complex64) -> Complex64 {
        let mut value = [s];
        self.apply(&mut value);
        value[0]
    }

    /// How far `Re κ` may rise again, further from the real axis than `s`.
    pub fn ripple(&self, s: Complex64) -> f64 {
        let xi = self.frequency(s);
        self.model.ripple(Complex64::new(xi.re.abs(), xi.im))
    }

    /// How far `κ` is finite above 0, and below 0.
    pub fn strip(&self) -> [f64; 2] {
        let (low, high) = self.model.strip();
        if self.is_dual {
            [1.0 - low, high - 1.0]
        } else {
            [high, -low]
        }
    }

    /// How far a ray may turn from the imaginary axis.
    pub fn cone(&self) -> f64 {
        self.model.cone()
    }
}

/// A time in which the process is Lévy.
#[derive(Debug, Clone, Copy)]
struct Stretch {
    end: f64,
    exponent: usize,
    drift: f64,
}

/// The move between two times, withdrawals aside.
#[derive(Debug, Clone, Default)]
pub(crate) struct Increment {
    /// The index of each exponent that takes part, and for how long.
    pub durations: Vec<(usize, f64)>,
    /// How far the drift moves the process.
    pub shift: f64,
}

/// A process that is Lévy on each of some stretches of time, and may suffer [`Withdrawal`]s.
/// The last stretch goes on for ever.
#[derive(Debug, Clone)]
pub struct Process {
    pub(crate) exponents: Vec<Exponent>,
    stretches: Vec<Stretch>,
    pub(crate) withdrawals: Vec<(f64, Withdrawal)>,
}

impl Process {
    /// The process from each stretch's end, its model, and the rate at which `E eˣ` grows in it.
    ///
    /// # Errors
    /// Unless there is a stretch, the ends rise from 0, and every drift is a finite number.
    pub fn new<'a>(stretches: impl IntoIterator<Item = (f64, &'a Model, f64)>) -> Result<Self> {
        let mut process = Self {
            exponents: Vec::new(),
            stretches: Vec::new(),
            withdrawals: Vec::new(),
        };
        for (end, model, growth) in stretches {
            let start = process.stretches.last().map_or(0.0, |last| last.end);
            require(end >= start, "a stretch's end", "no earlier than its start")?;
            if process
                .exponents
                .last()
                .is_none_or(|last| last.model != *model)
            {
                process.exponents.push(Exponent {
                    model: model.clone(),
                    at_one: -model.martingale_drift(0.0),
                    is_dual: false,
                });
            }
            let exponent = process.exponents.len() - 1;
            let drift = growth - process.exponents[exponent].at_one;
            require(drift.is_finite(), "a drift", "a finite number")?;
            process.stretches.push(Stretch {
                end,
                exponent,
                drift,
            });
        }
        require(!process.stretches.is_empty(), "stretches", "at least one")?;
        Ok(process)
    }

    /// `-X` under the measure whose density is `eˣ / E eˣ`: the log price of cash, to one who
    /// counts in shares. Withdrawals stay as they are.
    #[must_use]
    pub fn dual(mut self) -> Self {
        for exponent in &mut self.exponents {
            exponent.is_dual = !exponent.is_dual;
        }
        for stretch in &mut self.stretches {
            stretch.drift = -stretch.drift;
        }
        self
    }

    /// The process that makes the same increments up to `horizon` in the opposite order.
    /// Withdrawals stay as they are.
    #[must_use]
    pub fn reversed(mut self, horizon: f64) -> Self {
        let mut start = 0.0;
        let mut stretches = Vec::new();
        for stretch in &self.stretches {
            stretches.push(Stretch {
                end: horizon - start,
                ..*stretch
            });
            start = stretch.end;
            if start >= horizon {
                break;
            }
        }
        stretches.reverse();
        self.stretches = stretches;
        self
    }

    /// The same process with these withdrawals, each at its time.
    ///
    /// # Errors
    /// Unless the times do not fall and are 0 or above, and the amounts are finite and above 0.
    pub fn with_withdrawals(mut self, withdrawals: Vec<(f64, Withdrawal)>) -> Result<Self> {
        let mut last = 0.0;
        for &(time, withdrawal) in &withdrawals {
            let (_, amount) = withdrawal.sign_and_amount();
            require(
                time >= last,
                "a withdrawal's time",
                "no earlier than the last",
            )?;
            let is_positive = amount > 0.0 && amount.is_finite();
            require(is_positive, "a withdrawal", "a finite amount above 0")?;
            last = time;
        }
        self.withdrawals = withdrawals;
        Ok(self)
    }

    /// Whether a step of this length, under each of the models, blurs a jump over more than a
    /// small part of the way that the drift carries it. Values then stay smooth between edges.
    pub fn smooths_in(&self, step: f64) -> bool {
        // Tuned: on daily barriers under CGMY, rougher laws are cheaper in two coarse runs.
        const FADED: f64 = -12.0;
        const RADIANS_OF_DRIFT: f64 = 20.0;
        const HIGHEST_FREQUENCY: f64 = 1e5;
        self.stretches.iter().all(|stretch| {
            let frequency =
                (RADIANS_OF_DRIFT / (stretch.drift * step).abs()).min(HIGHEST_FREQUENCY);
            let exponent = &self.exponents[stretch.exponent];
            step * exponent.at(Complex64::new(0.0, frequency)).re < FADED
        })
    }

    /// The ripples of each of its models.
    pub fn ripples(&self) -> Ripples {
        let mut ripples = Ripples::default();
        for same in self.stretches.chunk_by(|a, b| a.exponent == b.exponent) {
            ripples.add(&self.exponents[same[0].exponent], same[0].drift);
        }
        ripples
    }

    pub(crate) fn increment(&self, from: f64, to: f64) -> Increment {
        let mut increment = Increment::default();
        let last = self.stretches.len() - 1;
        let first = self
            .stretches
            .partition_point(|stretch| stretch.end <= from);
        let mut start = from;
        for index in first.min(last)..=last {
            let stretch = self.stretches[index];
            let end = if index == last {
                to
            } else {
                stretch.end.min(to)
            };
            let duration = end - start;
            increment.shift += stretch.drift * duration;
            match increment.durations.last_mut() {
                Some((exponent, total)) if *exponent == stretch.exponent => *total += duration,
                _ => increment.durations.push((stretch.exponent, duration)),
            }
            start = end;
            if start >= to {
                break;
            }
        }
        increment
    }

    /// The index of the exponent, and the drift, just before `time`.
    pub(crate) fn law_before(&self, time: f64) -> (usize, f64) {
        let index = self.stretches.partition_point(|stretch| stretch.end < time);
        let stretch = self.stretches[index.min(self.stretches.len() - 1)];
        (stretch.exponent, stretch.drift)
    }

    /// The least and the greatest drift.
    pub(crate) fn drift_range(&self) -> [f64; 2] {
        let drifts = self.stretches.iter().map(|stretch| stretch.drift);
        let least = drifts.clone().fold(f64::INFINITY, f64::min);
        [least, drifts.fold(least, f64::max)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `ln E e^{s(X_to - X_from)}`.
    fn cumulant(process: &Process, from: f64, to: f64, s: f64) -> f64 {
        let increment = process.increment(from, to);
        let term =
            |&(index, duration): &(usize, f64)| duration * process.exponents[index].at(s.into()).re;
        increment.shift * s + increment.durations.iter().map(term).sum::<f64>()
    }

    fn two_stretches() -> Process {
        let first: Model = "nig(alpha=15, beta=-5, delta=0.5)".parse().unwrap();
        let second: Model = "gaussian(sigma=0.2)".parse().unwrap();
        Process::new([(1.0, &first, 0.03), (1.5, &second, -0.01)]).unwrap()
    }

    #[test]
    fn the_exponential_grows_at_the_rates_given_and_the_last_goes_on() {
        assert!((cumulant(&two_stretches(), 0.5, 3.0, 1.0) - (0.015 - 0.02)).abs() < 1e-15);
    }

    #[test]
    fn the_dual_is_the_mirror_under_the_tilted_measure() {
        let process = two_stretches();
        let expected = cumulant(&process, 0.0, 2.0, -2.0) - cumulant(&process, 0.0, 2.0, 1.0);
        assert!((cumulant(&process.dual(), 0.0, 2.0, 3.0) - expected).abs() < 1e-14);
    }

    #[test]
    fn the_reversed_process_makes_the_last_increments_first() {
        let process = two_stretches();
        let expected = cumulant(&process, 0.7, 2.0, 3.0);
        assert!((cumulant(&process.reversed(2.0), 0.0, 1.3, 3.0) - expected).abs() < 1e-14);
    }
}
