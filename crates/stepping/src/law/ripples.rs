//! Ripples in a law, which steps of random length hide.
//!
//! Jumps of nearly one size make `|Ψ|` fall and rise again, to a peak at some frequency `ω`. Over a
//! time `t` that is cut into exponential steps of mean `Δ`, the drift blurs that frequency by
//!
//! ```text
//! exp(-tΔθ²/2),        θ = μω + Im κ(iω).
//! ```
//!
//! That has no series in `Δ`, so runs that all miss the ripple agree on a wrong limit.

use num_complex::Complex64;

use super::process::Exponent;

/// Peaks are sought at this many frequencies, from 1 up by this ratio: to about 2,400.
const FREQUENCIES: i32 = 160;
const FREQUENCY_RATIO: f64 = 1.05;
/// A ripple shows in a run's changes if `tΔθ²` is under this. Chosen: it then keeps a third of its size.
const MOST_BLUR: f64 = 2.0;

/// The peaks of a process's characteristic function away from 0.
#[derive(Debug, Clone, Default)]
pub struct Ripples {
    peaks: Vec<Peak>,
}

#[derive(Debug, Clone, Copy)]
struct Peak {
    frequency: f64,
    /// The exponent there, with its drift.
    exponent: Complex64,
    /// Its least real part since the peak before.
    trough: f64,
}

impl Ripples {
    pub(super) fn add(&mut self, exponent: &Exponent, drift: f64) {
        let frequency = |index: i32| Complex64::new(0.0, FREQUENCY_RATIO.powi(index));
        let points: Vec<Complex64> = (0..FREQUENCIES).map(frequency).collect();
        let mut values = points.clone();
        exponent.apply(&mut values);
        let mut trough = 0f64;
        for (near, s) in values.windows(3).zip(&points[1..]) {
            trough = trough.min(near[0].re);
            if near[0].re < near[1].re && near[1].re >= near[2].re {
                self.peaks.push(Peak {
                    frequency: s.im,
                    exponent: near[1] + drift * s,
                    trough,
                });
                trough = 0.0;
            }
        }
    }

    /// The most that they may add to the expectation of a function of size 1, up to the `horizon`,
    /// without showing in exponential steps of this mean.
    pub fn hidden(&self, horizon: f64, mean_time: f64) -> f64 {
        let size = |peak: &Peak| {
            let hidden_from = MOST_BLUR / (mean_time * peak.exponent.im.powi(2));
            if hidden_from < horizon {
                let rise =
                    (hidden_from * peak.exponent.re).exp() - (hidden_from * peak.trough).exp();
                rise / peak.frequency
            } else {
                0.0
            }
        };
        self.peaks.iter().map(size).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use crate::Process;

    #[test]
    fn only_narrow_jumps_ripple_and_short_steps_show_them() {
        let hidden = |model: &str, mean_time: f64| {
            let process = Process::new([(1.0, &model.parse().unwrap(), 0.0)]).unwrap();
            process.ripples().hidden(1.0, mean_time)
        };
        let merton = |deviation: f64| {
            format!("merton(sigma=0.04, intensity=7, jump_mean=-0.22, jump_std={deviation})")
        };
        assert!(hidden(&merton(0.03), 0.02) > 1e-3);
        assert!(hidden(&merton(0.03), 0.002) < 0.5 * hidden(&merton(0.03), 0.02));
        assert_eq!(hidden(&merton(0.03), 1e-5), 0.0);
        let broad = "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)";
        assert_eq!(hidden(broad, 0.02), 0.0);
        assert_eq!(hidden("vg(sigma=0.1, theta=-0.3, nu=0.5)", 0.02), 0.0);
    }
}
