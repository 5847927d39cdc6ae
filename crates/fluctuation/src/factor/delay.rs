//! Where the series `1/Φ = Σ (qΨ)ⁿ` is cut, for a passage over the distance `x` along the drift
//! `μ`.
//!
//! The term `n` has `e^{-iξx}Ψⁿ = e^{iξ(μnΔ - x)}e^{nΔψ₀}`. Until the drift alone has covered `x`
//! it decays on the early contour, and afterwards on the main one. So the cut is at the *delay*
//! `t = kΔ` with `k = ⌊x/μΔ⌋ + 1`, or at `t = x/μ` in continuous time. See docs/theory/drift.md.

use super::setting::Setting;
use crate::contour::Sample;

/// Derived: far out, the factor that switches delayed terms off is `8e^{-ξ/cutoff}`, and 8 is about
/// `e²`.
const LOG_CUTOFF_ORDER: f64 = 2.0;

/// The delayed term `e^{-iξx}e^{t(ψ - s)}`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Delay {
    /// `t`.
    pub time: f64,
    /// `μt - x`: how far past the level the drift has gone by then.
    pub lead: f64,
    /// Whether the drift arrives before the horizon. If not, the cut is made there, and the main
    /// contour carries nothing.
    pub arrives: bool,
    /// In continuous time the lead is 0, so the term does not decay on either contour. But beyond
    /// the symbol's zeros its two integrals cancel, and it is switched off smoothly at this radius.
    pub cutoff: f64,
}

impl Delay {
    pub fn new(setting: &Setting, x: f64) -> Self {
        let drift = setting.process.drift;
        let arrival = x / drift;
        let arrives = arrival < setting.plan.horizon;
        let mut time = arrival.min(setting.plan.horizon);
        match setting.plan.interval {
            Some(interval) => time = ((time / interval).floor() + 1.0) * interval,
            None if arrives => {
                return Self {
                    time,
                    lead: 0.0,
                    arrives,
                    cutoff: setting.cutoff,
                };
            }
            None => {}
        }
        Self {
            time,
            lead: drift * time - x,
            arrives,
            cutoff: f64::INFINITY,
        }
    }

    /// The term over `Ψ`, which is the same one date sooner. In continuous time it is unchanged.
    pub fn one_date_sooner(self, setting: &Setting, x: f64) -> Self {
        let Some(interval) = setting.plan.interval else {
            return self;
        };
        let time = self.time - interval;
        // Taking μΔ off the lead instead would lose an `x` that is tiny beside it.
        Self {
            time,
            lead: setting.process.drift * time - x,
            ..self
        }
    }

    /// The logarithm of the term's size, after the time inversion has undone its damping.
    pub fn log_size(&self, sample: Sample, growth: f64) -> f64 {
        let switch = (LOG_CUTOFF_ORDER - sample.xi.re / self.cutoff).min(0.0);
        self.time * (sample.driftless - growth) - sample.xi.im * self.lead + switch
    }
}
