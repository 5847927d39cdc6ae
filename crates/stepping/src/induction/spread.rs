//! How far the process can have gone by a time, and how concentrated its law can be.
//!
//! Doob's inequality bounds the tails of the running extremes, `P(max X ≥ z) ≤ e^{K(λ) - λz}` for any
//! `λ` in the strip, where `K(λ)` is the largest `ln E e^{λX}` so far. The inversion formula bounds
//! the density by `(1/π) ∫₀^∞ |Ψ|`, and an interval of width `w` feels only frequencies up to about
//! `1/w` (Esseen's inequality).

use num_complex::Complex64;

use crate::function::panel::octave;
use crate::law::Exponent;
use crate::operator::SIGNS;
use crate::problem::Problem;

/// The frequencies that are sampled are `2ᵏ` for this many `k`, from `LOWEST_OCTAVE`.
const OCTAVES: usize = 46;
const LOWEST_OCTAVE: i32 = -3;
/// The slopes `λ` that are tried fall from this share of the strip, by this ratio, to this least.
const SHARE_OF_STRIP: f64 = 0.97;
const SLOPE_RATIO: f64 = 0.7;
const STEEPEST_SLOPE: f64 = 1e5;
const GENTLEST_SLOPE: f64 = 0.01;
/// Slopes whose `K(λ)` lies outside this range are never the best for the chances that matter.
const USEFUL_CUMULANTS: [f64; 2] = [0.5, 80.0];

/// The exponents where every time needs them.
pub(super) struct Samples {
    /// The slopes tried on each side, steepest first.
    slopes: [Vec<f64>; 2],
    /// For each exponent and side, `κ(±λ)` plus the most that a drift adds, and no less than 0.
    cumulants: Vec<[Vec<f64>; 2]>,
    /// For each exponent, `κ(iω)` with its real part raised to the envelope.
    waves: Vec<[Complex64; OCTAVES]>,
}

/// The law's bounds over a range of times.
pub(super) struct Spread {
    pub times: [f64; 2],
    /// `(λ, K(λ))` on each side.
    tails: [Vec<(f64, f64)>; 2],
    /// `|Ψ|` at each frequency.
    moduli: [f64; OCTAVES],
    /// A bound on the density of the part of the law below each frequency.
    densities: [f64; OCTAVES],
    /// Where the law peaks, from the drift's path.
    pub centre: f64,
}

fn frequency(index: usize) -> f64 {
    2f64.powi(index as i32 + LOWEST_OCTAVE)
}

/// The index of the highest frequency that is at most `frequency`.
fn index_below(frequency: f64) -> usize {
    (octave(frequency) - LOWEST_OCTAVE).clamp(0, OCTAVES as i32 - 1) as usize
}

impl Samples {
    pub fn new(problem: &Problem) -> Self {
        let exponents = &problem.process.exponents;
        let [least_drift, most_drift] = problem.process.drift_range();
        let slopes = [0, 1].map(|side| {
            let strips = exponents.iter().map(|exponent| exponent.strip()[side]);
            let steepest = SHARE_OF_STRIP * strips.fold(STEEPEST_SLOPE, f64::min);
            let gentlest = GENTLEST_SLOPE.min(0.1 * steepest);
            std::iter::successors(Some(steepest), |slope| Some(slope * SLOPE_RATIO))
                .take_while(|slope| *slope > gentlest)
                .collect::<Vec<_>>()
        });
        let cumulants_of = |exponent: &Exponent| {
            [(0, most_drift), (1, least_drift)].map(|(side, drift)| {
                let points = slopes[side].iter().map(|slope| SIGNS[side] * slope);
                let mut values: Vec<Complex64> = points.clone().map(Complex64::from).collect();
                exponent.apply(&mut values);
                let with_drift = |(value, s): (&Complex64, f64)| match value.re + drift * s {
                    sum if sum.is_finite() => sum.max(0.0),
                    _ => f64::MAX,
                };
                values.iter().zip(points).map(with_drift).collect()
            })
        };
        let waves_of = |exponent: &Exponent| {
            let points = std::array::from_fn(|index| Complex64::new(0.0, frequency(index)));
            let mut values: [Complex64; OCTAVES] = points;
            exponent.apply(&mut values);
            for (value, point) in values.iter_mut().zip(points) {
                value.re = (value.re + exponent.ripple(point)).min(0.0);
            }
            values
        };
        Self {
            cumulants: exponents.iter().map(cumulants_of).collect(),
            waves: exponents.iter().map(waves_of).collect(),
            slopes,
        }
    }

    /// The bounds that hold from `times[0]` to `times[1]`.
    pub fn spread(&self, problem: &Problem, times: [f64; 2]) -> Spread {
        // Once |Ψ| is below this, the phase there locates the peak.
        const FADING: f64 = -8.0;
        // Below this |Ψ| is negligible, and stays so.
        const FADED: f64 = -60.0;
        let durations = problem.process.increment(0.0, times[0]).durations;
        let mut moduli = [0.0; OCTAVES];
        let mut centre = None;
        for (index, modulus) in moduli.iter_mut().enumerate() {
            let logarithm = self.log_transform(problem, &durations, index);
            if logarithm.re < FADING {
                centre.get_or_insert(logarithm.im / frequency(index));
            }
            if logarithm.re < FADED {
                break;
            }
            *modulus = logarithm.re.exp();
        }
        // An upper sum for the integral, over 2 rather than π to allow for the cut at 1/w.
        let mut integral = frequency(0);
        let densities = std::array::from_fn(|index| {
            integral += frequency(index) * moduli[index];
            0.5 * integral
        });
        Spread {
            times,
            tails: [0, 1].map(|side| self.tail(problem, side, times[1])),
            moduli,
            densities,
            centre: centre.unwrap_or(0.0),
        }
    }

    /// `ln Ψ` at a frequency. Over exponential times `Ψ` is a power of `1/(1 - Δκ)`.
    fn log_transform(
        &self,
        problem: &Problem,
        durations: &[(usize, f64)],
        index: usize,
    ) -> Complex64 {
        let step = problem.longest_random_step;
        let term = |&(exponent, duration): &(usize, f64)| {
            let wave = self.waves[exponent][index];
            if step > 0.0 {
                Complex64::from(-duration / step * (-step * wave.re).ln_1p())
            } else {
                duration * wave
            }
        };
        durations.iter().map(term).sum()
    }

    fn tail(&self, problem: &Problem, side: usize, time: f64) -> Vec<(f64, f64)> {
        // Up to this, -ln(1 - x) is under 2x, which bounds an exponential time's cumulant.
        const MOST_PER_RANDOM_STEP: f64 = 0.75;
        let step = problem.longest_random_step;
        let durations = problem.process.increment(0.0, time + step).durations;
        let mut lines = Vec::new();
        for (index, slope) in self.slopes[side].iter().enumerate() {
            let term = |&(exponent, duration): &(usize, f64)| {
                let yearly = self.cumulants[exponent][side][index];
                match step * yearly {
                    0.0 => duration * yearly,
                    ..=MOST_PER_RANDOM_STEP => 2.0 * duration * yearly,
                    _ => f64::INFINITY,
                }
            };
            let cumulant: f64 = durations.iter().map(term).sum();
            if cumulant <= USEFUL_CUMULANTS[1] {
                lines.push((*slope, cumulant));
            }
            if cumulant <= USEFUL_CUMULANTS[0] {
                break;
            }
        }
        lines
    }

    /// The width of the finest feature of the law at `time`; 0 if it has an atom.
    pub fn feature_width(&self, problem: &Problem, time: f64) -> f64 {
        let durations = problem.process.increment(0.0, time).durations;
        let is_blurred = |index: &usize| self.log_transform(problem, &durations, *index).re < -1.0;
        (0..OCTAVES)
            .find(is_blurred)
            .map_or(0.0, |index| frequency(index).recip())
    }
}

impl Spread {
    /// The chance of having gone `distance` to this side.
    pub fn tail(&self, side: usize, distance: f64) -> f64 {
        let logarithms = self.tails[side]
            .iter()
            .map(|(slope, cumulant)| cumulant - slope * distance);
        let least = logarithms.fold(0.0, f64::min);
        if least < 0.0 { least.exp() } else { 1.0 }
    }

    /// The distance to this side that is passed with a chance of `e^{-log_odds}` at most.
    pub fn reach(&self, side: usize, log_odds: f64) -> f64 {
        // No bounded function of a price changes further out than this.
        const FARTHEST: f64 = 1e6;
        let distances = self.tails[side]
            .iter()
            .map(|(slope, cumulant)| (cumulant + log_odds) / slope);
        distances.fold(FARTHEST, f64::min)
    }

    /// The most chance that an interval of this width can hold.
    pub fn concentration(&self, width: f64) -> f64 {
        (width * self.densities[index_below(2.0 / width)]).min(1.0)
    }

    /// `|Ψ|` at the lowest frequency that a panel of this width does not resolve.
    pub fn unresolved(&self, width: f64) -> f64 {
        // Derived: sixteen Legendre terms give e^{iωx} to 1e-8 when ωw is 8.
        const RESOLVED_RADIANS: f64 = 8.0;
        self.moduli[index_below(RESOLVED_RADIANS / width)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::Process;

    #[test]
    fn the_bounds_hold_the_normal_law_closely() {
        let model = "gaussian(sigma=0.2)".parse().unwrap();
        let process = Process::new([(1.0, &model, 0.02)]).unwrap();
        let problem = Problem::new(process, 1.0, &[0.0], 1).unwrap();
        let spread = Samples::new(&problem).spread(&problem, [0.25, 0.25]);
        for deviations in [0.5, 2.0, 4.0, 7.0] {
            // By reflection, the maximum passes a level twice as often as the end point.
            let passed = libm::erfc(deviations / 2f64.sqrt());
            let bound = spread.tail(0, 0.1 * deviations);
            assert!(passed <= bound && bound <= 30.0 * passed);
        }
        assert!((0.7..0.9).contains(&spread.reach(1, 25.0)));
        for width in [1e-6, 0.01, 0.1, 0.3, 5.0] {
            let held = libm::erf(0.5 * width / (0.1 * 2f64.sqrt()));
            assert!((held..4.0 * held).contains(&spread.concentration(width)));
        }
    }
}
