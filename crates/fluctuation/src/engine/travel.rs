//! The factor `e^{-iξx}` on a sheet.
//!
//! On the drift's side of a split plan, `1/Φ = Σ (qΨ)ᵏ` is cut at the time the drift takes to cover `x`.
//! The later terms decay on the main contour. The earlier ones decay on the spur, and their sum has no poles.

use num_complex::Complex64;

use super::sheet::{Setting, Sheet};
use super::{Lumps, Plan, Reach};
use crate::Process;

/// How the terms of `1/Φ` divide between the spur and the main contour, for one distance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Delay {
    /// When the main contour's terms start.
    time: f64,
    /// How far past `x` the drift has gone by then.
    lead: f64,
    /// Whether that is before the horizon. If not, the main contour carries nothing.
    pub matters: bool,
    /// In continuous time the delayed terms do not decay on either contour, but beyond the symbol's
    /// zeros they cancel. They are switched off smoothly at this radius.
    cutoff: f64,
}

impl Delay {
    pub fn new(process: &Process, plan: &Plan, x: f64, cutoff: f64) -> Self {
        let arrival = x / process.drift;
        let (time, matters) = (arrival.min(plan.horizon), arrival < plan.horizon);
        let time = plan
            .step
            .map_or(time, |step| ((time / step).floor() + 1.0) * step);
        let exact = matters && plan.step.is_none();
        let (lead, cutoff) = if exact {
            (0.0, cutoff)
        } else {
            (process.drift * time - x, f64::INFINITY)
        };
        Self {
            time,
            lead,
            matters,
            cutoff,
        }
    }

    /// The same, `step` sooner. Taking the step off the lead would lose an `x` that is tiny beside it.
    pub fn earlier(&self, process: &Process, x: f64, step: f64) -> Self {
        let time = self.time - step;
        Self {
            time,
            lead: if step == 0.0 {
                self.lead
            } else {
                process.drift * time - x
            },
            ..*self
        }
    }

    /// The logarithm of the delayed term's size, after the time inversion has undone its damping.
    pub fn log_size(&self, xi: Complex64, crest: f64, growth_rate: f64) -> f64 {
        self.time * (crest - growth_rate) - xi.im * self.lead + (2.0 - xi.re / self.cutoff).min(0.0)
    }
}

/// `e^{-iξx}` on a sheet's contour nodes, for the time node `s`: `direct + e^{-i·Im s·delay}·delayed`.
#[derive(Debug, Clone)]
pub(crate) struct Travel {
    /// As long as it is not negligible.
    pub direct: Vec<Complex64>,
    /// Empty unless the sheet is split.
    pub delayed: Vec<Complex64>,
    delay: f64,
}

impl Travel {
    pub fn phase(&self, s: Complex64) -> Complex64 {
        Complex64::cis(-s.im * self.delay)
    }

    /// Its values at the time node `s`.
    #[inline(always)]
    pub fn write(&self, s: Complex64, values: &mut [Complex64]) {
        values[..self.direct.len()].copy_from_slice(&self.direct);
        if !self.delayed.is_empty() {
            let phase = self.phase(s);
            values
                .iter_mut()
                .zip(&self.delayed)
                .for_each(|(value, delayed)| *value += phase * delayed);
        }
    }
}

impl Sheet<'_> {
    /// The change in a travel, given those in `ψ`, with the time of its cut held fixed.
    pub fn travel_change(&self, travel: &Travel, exponents: &[Complex64]) -> Option<Travel> {
        let scaled = |values: &[Complex64], time: f64| {
            let steps = self
                .contour
                .clone()
                .map(|node| self.setting.plan.step.filter(|_| self.is_divided(node)));
            let rates = steps
                .zip(&exponents[self.contour.start..])
                .map(|(step, change)| (time - step.unwrap_or(0.0)) * change);
            values
                .iter()
                .zip(rates)
                .map(|(value, rate)| value * rate)
                .collect()
        };
        let Travel {
            ref direct,
            ref delayed,
            delay,
        } = *travel;
        self.is_split().then(|| Travel {
            direct: scaled(direct, 0.0),
            delayed: scaled(delayed, delay),
            delay,
        })
    }

    /// The part of a functional's integral that lies on the tail, if any does. `kernel` is that of the power.
    pub fn lumps(&self, reach: Reach, travel: &Travel, kernel: &[Complex64]) -> Option<Lumps> {
        let (
            tail,
            Setting {
                plan, precision, ..
            },
        ) = (self.tail.as_ref()?, self.setting);
        let count = plan.lanes[self.direction]
            .count_for(reach, precision)
            .checked_sub(self.contour.len())?;
        let near = travel
            .direct
            .iter()
            .zip(kernel)
            .map(|(wave, kernel)| (wave * kernel).re)
            .sum();
        Some(tail.lumps(reach.x, reach.power, count, near))
    }

    /// The factor that goes with `1/Φ` in a passage over the distance `reach.x`.
    pub fn travel(&self, reach: Reach) -> Travel {
        let Setting {
            process,
            plan,
            precision,
            abscissa,
            cutoff,
            ..
        } = self.setting;
        let shift = |xi: &Complex64| Complex64::new(xi.im, -xi.re) * reach.x;
        let nodes = self.contour_nodes();
        if !self.is_split() {
            let lane = &plan.lanes[self.direction];
            let count = lane.count_for(reach, precision);
            let mut direct: Vec<_> = nodes.iter().take(count).map(shift).collect();
            spitzer_kernels::exp(&mut direct);
            return Travel {
                direct,
                delayed: Vec::new(),
                delay: 0.0,
            };
        }

        let delay = Delay::new(process, plan, reach.x, cutoff);
        let spur = self.spur;
        let (mut direct, mut delayed) = (Vec::with_capacity(spur), Vec::with_capacity(nodes.len()));
        let count = if delay.matters { nodes.len() } else { spur };
        for (index, (xi, &driftless)) in nodes.iter().zip(&self.driftless).take(count).enumerate() {
            let exponent = process.add_drift(*xi, driftless);
            let divided = plan
                .step
                .filter(|step| index < spur && (exponent * *step).re > 1.0)
                .unwrap_or(0.0);
            if index < spur {
                direct.push(shift(xi) - divided * exponent);
            }
            let lead =
                Complex64::new(-xi.im, xi.re) * delay.earlier(process, reach.x, divided).lead;
            delayed.push((delay.time - divided) * driftless - delay.time * abscissa + lead);
        }
        spitzer_kernels::exp(&mut direct);
        spitzer_kernels::exp(&mut delayed);
        delayed[..spur]
            .iter_mut()
            .for_each(|value| *value = -*value);
        if delay.cutoff.is_finite() {
            let mut fades: Vec<_> = nodes.iter().map(|xi| -xi / delay.cutoff).collect();
            spitzer_kernels::exp(&mut fades);
            for (value, fade) in delayed.iter_mut().zip(fades) {
                // 1 - u⁸, which is 1 to eighth order at small ξ.
                let u = 1.0 - fade;
                *value *= fade * (1.0 + u) * (1.0 + u * u) * (1.0 + u * u * u * u);
            }
        }
        Travel {
            direct,
            delayed,
            delay: delay.time,
        }
    }
}
