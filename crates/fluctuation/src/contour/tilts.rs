//! Where the contours cross the imaginary axis.
//!
//! The point `ξ = -ia` is named by its *tilt* `a`, as in an Esscher transform. There `ψ` is the
//! cumulant function `κ(a)`, which is real and convex. The contours cross within a range of tilts
//! on which `κ` stays under the real part of every time node, so that the symbol has no zero; on
//! which `|e^{-iξx}| = e^{-ax}` is small; and which holds neither of a payoff's poles, 0 and 1.
//!
//! Cost: usually 32 exponents.

use num_complex::Complex64;

use crate::error::FluctuationError;
use crate::problem::{Clock, End, Process, Work};

/// Tuned (cost): `ln |e^{-iξx}|` may rise to this. More widens the range, and loses more digits.
const KERNEL_LOG_GROWTH: f64 = 2.0;
/// A limit: no contour crosses further out, however thin the tails.
const MAX_TILT: f64 = 64.0;
/// Tuned (cost): a lower limit on the tilt gives way once it is this share of the upper one.
const MOST_SQUEEZED: f64 = 0.7;

/// Derived: `Re ψ` stays under `growth + CEILING/time`, and every time node has a real part of at
/// least `growth + 3/time` (the least damping), so no zero comes within `1/time` of a contour.
const CEILING: f64 = 2.0;
/// Tuned (cost): the same on the imaginary axis. The gap lets `Re ψ` rise a little along a contour.
const CEILING_ON_AXIS: f64 = 1.5;
/// Tuned (cost): for a killed clock, what those two keep free of the gap from `κ` up to the rate.
const KILLED_CLEARANCE: f64 = 0.03;
const KILLED_CLEARANCE_ON_AXIS: f64 = 0.25;

/// Tuned (cost): a level `x` counts as rarely reached if `ax` exceeds the first for a safe tilt
/// `a`. Tilts past the poles then count for the second times their width.
const RARE_LEVEL: f64 = 1.0;
const PAST_POLES_WORTH: f64 = 2.0;

/// Tuned (cost): an end of the range is sought at least this far out,
const LEAST_SEARCH: f64 = 0.5;
/// and at most this share of the way to the singularity that ends the model's strip.
const STRIP_SHARE: f64 = 0.9;
/// Tuned (cost): each tilt that is tried is this share as far out as the one before.
const BACKTRACK: f64 = 0.8;
/// A limit: this many batches of this many tilts come down to 1e-22 of the first distance.
const BATCHES: usize = 14;
const BATCH: usize = 16;
/// Tuned (cost): searches in a row, where the range lies around the least `κ` and may be narrow.
const CLOSE_SEARCHES: usize = 4;

/// An interval of tilts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TiltRange {
    pub low: f64,
    pub high: f64,
}

impl TiltRange {
    pub const WIDEST: Self = Self {
        low: -MAX_TILT,
        high: MAX_TILT,
    };

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// Narrows the range until `e^{-iξx}` is small on it.
    pub fn admit(&mut self, x: f64) {
        if x > 0.0 {
            self.low = self.low.max(-KERNEL_LOG_GROWTH / x);
        } else if x < 0.0 {
            self.high = self.high.min(-KERNEL_LOG_GROWTH / x);
        }
    }

    /// The same for `e^{(1 - iξ)x}` at an upper level `x`, as far as the lower levels allow.
    /// Admit those first.
    pub fn admit_asset(&mut self, x: f64) {
        let wanted = 1.0 - 2.0 * KERNEL_LOG_GROWTH / x;
        self.low = self.low.max(wanted.min(MOST_SQUEEZED * self.high));
    }

    /// The part of a safe range that is `wanted`. Safety comes first: if the two barely meet, as at
    /// a negative rate, this is the end of the safe range that is nearest to 0.
    fn preferring(self, wanted: Self) -> Self {
        let Self { mut low, mut high } = self;
        let is_far_above = low > 0.5 * wanted.high;
        let is_far_below = high < 0.5 * wanted.low.min(0.0);
        if is_far_above {
            high = high.min(low + wanted.high);
        } else if is_far_below {
            low = low.max(high + wanted.low);
        } else {
            low = low.max(wanted.low.min(MOST_SQUEEZED * high.max(0.0)));
            high = high.min(wanted.high);
        }
        Self { low, high }
    }

    /// The best part that holds neither 0 nor 1: the widest, unless a passage to `level` is rare.
    /// Past the poles on that side, its terms are as small as its chance; elsewhere they cancel
    /// against a residue of size 1, and their rounding limits the time inversion's damping.
    fn between_poles(self, level: Option<f64>) -> Option<Self> {
        let gaps = [(f64::NEG_INFINITY, 0.0), (0.0, 1.0), (1.0, f64::INFINITY)];
        let worth = |part: &Self| {
            let is_past_poles = |x: f64| {
                let (near, far) = if x > 0.0 {
                    (part.low - 1.0, part.high)
                } else {
                    (-part.high, -part.low)
                };
                near >= 0.0 && far * x.abs() > RARE_LEVEL
            };
            if level.is_some_and(is_past_poles) {
                PAST_POLES_WORTH * part.width()
            } else {
                part.width()
            }
        };
        gaps.into_iter()
            .map(|(low, high)| Self {
                low: self.low.max(low),
                high: self.high.min(high),
            })
            .filter(|part| part.low < part.high)
            .max_by(|a, b| worth(a).total_cmp(&worth(b)))
    }
}

/// The bounds on the exponent's real part that keep the symbol's zeros out of the contours' way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ExponentBound {
    /// `Re ψ` stays under this along every contour.
    pub ceiling: f64,
    /// `κ` stays under this in the range of tilts.
    on_axis: f64,
    /// What `Re ψ₀`, the exponent without its drift, is measured against.
    pub driftless: f64,
    /// Tilts that are known to be safe, from which the search starts.
    known: TiltRange,
}

impl ExponentBound {
    /// For this clock, and results that grow at the rate `growth` until a fixed end.
    pub fn new(process: &Process, clock: &Clock, growth: f64) -> Result<Self, FluctuationError> {
        match clock.end {
            End::Fixed { time, .. } => Ok(Self::until(process, time, growth)),
            End::Killed { rate } => Self::killed(process, rate),
        }
    }

    /// For an inversion at `time`.
    pub fn until(process: &Process, time: f64, growth: f64) -> Self {
        let high = if process.growth <= growth { 1.0 } else { 0.0 };
        Self {
            ceiling: growth + CEILING / time,
            on_axis: growth + CEILING_ON_AXIS / time,
            driftless: growth + CEILING / time,
            known: TiltRange { low: 0.0, high },
        }
    }

    fn killed(process: &Process, rate: f64) -> Result<Self, FluctuationError> {
        let tilt = if rate > 0.0 {
            0.0
        } else if rate > process.growth {
            1.0
        } else {
            tilt_of_least_cumulant(process)
        };
        let least = process.cumulant(tilt);
        if rate <= least {
            return Err(FluctuationError::Infinite { rate, least });
        }
        let room = rate - least;
        Ok(Self {
            ceiling: rate - KILLED_CLEARANCE * room,
            on_axis: rate - KILLED_CLEARANCE_ON_AXIS * room,
            driftless: rate,
            known: TiltRange {
                low: tilt,
                high: tilt,
            },
        })
    }

    /// The widest range that is safe, clear of the poles, and as far as possible within `wanted`.
    /// On it `ψ₀` is at most `slack` above [`ExponentBound::driftless`]. `level` is as in
    /// `between_poles`.
    pub(super) fn safe_range(
        &self,
        process: &Process,
        wanted: TiltRange,
        slack: f64,
        level: Option<f64>,
        work: &mut Work,
    ) -> Option<TiltRange> {
        let search = Search {
            process,
            ceiling: self.on_axis,
            driftless_ceiling: self.driftless + slack,
        };
        let mut known = self.known;
        let driftless_at_one = process.growth - process.drift;
        if driftless_at_one > search.driftless_ceiling {
            known.high = known.low;
        }
        let (strip_low, strip_high) = process.model.strip();
        let safe = TiltRange {
            low: search.end(known.low, wanted.low, strip_low, work),
            high: search.end(known.high, wanted.high, strip_high, work),
        };
        safe.preferring(wanted).between_poles(level)
    }
}

/// A search for the tilts at which the cumulant function, with and without its drift, is low.
struct Search<'a> {
    process: &'a Process,
    ceiling: f64,
    driftless_ceiling: f64,
}

impl Search<'_> {
    /// One end of the safe range, from the safe tilt `start` towards an end of the model's strip.
    fn end(&self, start: f64, wanted: f64, strip_end: f64, work: &mut Work) -> f64 {
        let sign = strip_end.signum();
        let distance = (sign * (wanted - start)).max(LEAST_SEARCH);
        let distance = distance.min(STRIP_SHARE * (strip_end - start).abs());
        let is_at_pole = start == 0.0 || start == 1.0;
        let searches = if is_at_pole { 1 } else { CLOSE_SEARCHES };
        let mut safe = start;
        for _ in 0..searches {
            safe = self.backtrack(safe, start + sign * distance, work);
        }
        safe
    }

    /// The first safe tilt on the way from `goal` back to `safe`.
    fn backtrack(&self, safe: f64, goal: f64, work: &mut Work) -> f64 {
        let mut distance = goal - safe;
        for _ in 0..BATCHES {
            let mut tilts = [0.0; BATCH];
            for tilt in &mut tilts {
                *tilt = safe + distance;
                distance *= BACKTRACK;
            }
            let mut exponents = tilts.map(|tilt| Complex64::new(0.0, -tilt));
            self.process.model.exponents(&mut exponents);
            work.exponents += BATCH as u64;
            for (tilt, driftless) in tilts.into_iter().zip(exponents) {
                let cumulant = driftless.re + self.process.drift * tilt;
                if cumulant <= self.ceiling && driftless.re <= self.driftless_ceiling {
                    return tilt;
                }
            }
        }
        safe
    }
}

/// The minimum of the convex `κ`, by ternary search.
fn tilt_of_least_cumulant(process: &Process) -> f64 {
    /// Limits: the search stays this share inside the strip, and within this tilt.
    const INSIDE: f64 = 0.01;
    const FURTHEST: f64 = 1e6;
    /// Derived: this many steps leave 2.5e-18 of the interval.
    const STEPS: usize = 100;
    const OVERFLOW: f64 = 1e300;

    let (strip_low, strip_high) = process.model.strip();
    let mut low = (1.0 - INSIDE) * strip_low.max(-FURTHEST);
    let mut high = (INSIDE + (1.0 - INSIDE) * strip_high).min(FURTHEST);
    for _ in 0..STEPS {
        let left = low + (high - low) / 3.0;
        let right = high - (high - low) / 3.0;
        let at_left = process.cumulant(left);
        let at_right = process.cumulant(right);
        // Where both overflow, the least lies towards 0.
        let both_overflow = at_left >= OVERFLOW && at_right >= OVERFLOW;
        if at_left < at_right || (both_overflow && left > 0.0) {
            high = right;
        } else {
            low = left;
        }
    }
    0.5 * (low + high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{GAUSSIAN, MODELS, assert_near, brownian_roots, process};

    fn range(process: &Process, clock: Clock, wanted: TiltRange) -> TiltRange {
        let bound = ExponentBound::new(process, &clock, 0.0).unwrap();
        bound
            .safe_range(process, wanted, f64::INFINITY, None, &mut Work::default())
            .unwrap()
    }

    #[test]
    fn the_range_holds_no_pole_and_keeps_the_cumulant_and_the_kernel_small() {
        for model in MODELS {
            for (time, x) in [(0.02, 0.01), (1.0, -0.4), (1.0, 0.4), (20.0, 2.0)] {
                let process = process(model, -0.05);
                let mut wanted = TiltRange::WIDEST;
                wanted.admit(x);
                let TiltRange { low, high } = range(&process, Clock::fixed(time, None), wanted);
                assert!(high <= 0.0 || low >= 1.0 || (0.0 <= low && high <= 1.0));
                for tilt in [low, high] {
                    assert!(time * process.cumulant(tilt) <= 1.5, "{model} {time}");
                    assert!(-tilt * x <= 2.0 + 1e-12, "{model} {x}");
                }
            }
        }
    }

    #[test]
    fn at_a_negative_rate_the_range_fills_most_of_the_gap_between_the_roots() {
        let [high, low] = brownian_roots(0.3, 0.2, (-0.1).into()).map(|root| root.re);
        let clock = Clock::killed(-0.1, None).unwrap();
        let found = range(&process(GAUSSIAN, 0.2), clock, TiltRange::WIDEST);
        assert!(TiltRange { low, high }.contains(found));
        assert!(found.width() > 0.7 * (high - low));
    }

    #[test]
    fn the_widest_part_gives_way_only_to_one_past_a_rare_level() {
        let part = |level| {
            TiltRange {
                low: -8.0,
                high: 7.0,
            }
            .between_poles(level)
            .unwrap()
        };
        assert_eq!(part(None).low, -8.0);
        assert_eq!(part(Some(0.01)).low, -8.0);
        assert_eq!(part(Some(-0.3)).low, -8.0);
        assert_eq!(part(Some(0.3)).low, 1.0);
    }

    #[test]
    fn the_least_brownian_cumulant_is_at_the_vertex() {
        assert_near(
            tilt_of_least_cumulant(&process(GAUSSIAN, 0.2)),
            -0.2 / 0.09,
            1e-6,
        );
    }
}
