//! Where the contours cross the imaginary axis. A point `ξ = -ia` there is named by `a`, the tilt.

use num_complex::Complex64;

use crate::{FluctuationError, Process, Work};

/// How many nats `e^{-iξx}` may grow where a contour crosses on its wrong side.
const GROWTH: f64 = 2.0;

/// The tilts that keep the integrands no larger than the results.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    low: f64,
    high: f64,
}

impl Window {
    pub const ANY: Self = Self {
        low: -64.0,
        high: 64.0,
    };

    pub fn holds(&self, (low, high): (f64, f64)) -> bool {
        self.low <= low && high <= self.high
    }

    /// Makes room for a factor `e^{-iξx}`.
    pub fn admit(&mut self, x: f64) {
        if x > 0.0 {
            self.low = self.low.max(-GROWTH / x);
        } else if x < 0.0 {
            self.high = self.high.min(-GROWTH / x);
        }
    }

    /// Makes room for `e^{(1 - iξ)x}` at an upper level `x`, as far as the lower levels admitted before allow.
    pub fn admit_asset(&mut self, x: f64) {
        self.low = self.low.max((1.0 - 2.0 * GROWTH / x).min(0.7 * self.high));
    }
}

/// The bound on `Re ψ` that keeps the symbol's zeros out of the contours' way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limits {
    /// `Re ψ` stays below this.
    pub ceiling: f64,
    /// The lowest and highest tilts known to be well inside.
    anchors: (f64, f64),
    /// `Re ψ` where the contours' strip meets the imaginary axis.
    edge: f64,
    /// What `Re ψ₀`, the exponent without its drift, is measured against.
    pub driftless: f64,
}

impl Limits {
    /// For a time inversion at `time`, of something that grows at the rate `growth`.
    pub fn until(process: &Process, time: f64, growth: f64) -> Self {
        let anchors = (0.0, if process.growth <= growth { 1.0 } else { 0.0 });
        Self {
            ceiling: growth + 2.0 / time,
            anchors,
            edge: growth + 1.5 / time,
            driftless: growth + 2.0 / time,
        }
    }

    /// For a process killed at `rate`.
    pub fn killed(process: &Process, rate: f64) -> Result<Self, FluctuationError> {
        let anchor = match rate {
            _ if rate > 0.0 => 0.0,
            _ if rate > process.growth => 1.0,
            _ => least_cumulant(process),
        };
        let least = process.cumulant(anchor);
        if rate <= least {
            return Err(FluctuationError::Infinite { rate, least });
        }
        let room = rate - least;
        Ok(Self {
            ceiling: rate - 0.03 * room,
            anchors: (anchor, anchor),
            edge: rate - 0.25 * room,
            driftless: rate,
        })
    }

    /// The widest range of tilts that is clear of the zeros, and of the payoffs' poles at 0 and 1.
    /// `slack` also bounds the exponent without its drift, at that much above [`Limits::driftless`].
    pub fn range(
        &self,
        process: &Process,
        window: Window,
        slack: f64,
        work: &mut Work,
    ) -> Option<(f64, f64)> {
        let strip = process.model.strip();
        let mut walk = |from: f64, wanted: f64, strip_end: f64| {
            let sign = strip_end.signum();
            let far = (sign * (wanted - from))
                .max(0.5)
                .min(0.9 * (strip_end - from).abs());
            let passes = if from == 0.0 || from == 1.0 { 1 } else { 4 };
            let end = from + sign * far;
            (0..passes).fold(from, |from, _| {
                self.furthest(process, from, end, slack, work)
            })
        };
        // With the drift left out, the tilt 1 need not be inside.
        let top = if process.growth - process.drift <= self.driftless + slack {
            self.anchors.1
        } else {
            self.anchors.0
        };
        let (low, high) = (
            walk(self.anchors.0, window.low, strip.0),
            walk(top, window.high, strip.1),
        );
        let (low, high) = if low > 0.5 * window.high {
            (low, high.min(low + window.high))
        } else if high < 0.5 * window.low.min(0.0) {
            (low.max(high + window.low), high)
        } else {
            (
                low.max(window.low.min(0.7 * high.max(0.0))),
                high.min(window.high),
            )
        };
        let gaps = [
            (low, high.min(0.0)),
            (low.max(0.0), high.min(1.0)),
            (low.max(1.0), high),
        ];
        gaps.into_iter()
            .filter(|(low, high)| low < high)
            .max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))
    }

    /// The tilt nearest `end` that is inside, to within a fifth of its distance from `from`.
    fn furthest(&self, process: &Process, from: f64, end: f64, slack: f64, work: &mut Work) -> f64 {
        const TRIES: usize = 16;
        let mut distance = end - from;
        for _ in 0..14 {
            let tilts: [f64; TRIES] = std::array::from_fn(|_| {
                let tilt = from + distance;
                distance *= 0.8;
                tilt
            });
            let mut driftless = tilts.map(|tilt| Complex64::new(0.0, -tilt));
            process.model.exponents(&mut driftless);
            work.exponents += TRIES as u64;
            let inside = |(tilt, value): &(f64, Complex64)| {
                value.re + process.drift * tilt <= self.edge && value.re <= self.driftless + slack
            };
            if let Some((tilt, _)) = tilts.into_iter().zip(driftless).find(inside) {
                return tilt;
            }
        }
        from
    }
}

/// The tilt at which the cumulant function, which is convex, is least.
fn least_cumulant(process: &Process) -> f64 {
    let strip = process.model.strip();
    let (mut low, mut high) = (0.99 * strip.0.max(-1e6), (0.01 + 0.99 * strip.1).min(1e6));
    for _ in 0..100 {
        let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
        let (at_left, at_right) = (process.cumulant(left), process.cumulant(right));
        // Where both overflow, the least lies towards 0.
        if at_left < at_right || at_left >= 1e300 && at_right >= 1e300 && left > 0.0 {
            high = right;
        } else {
            low = left;
        }
    }
    0.5 * (low + high)
}
