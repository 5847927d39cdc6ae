//! How hard one run tries, and how the next run's effort follows from what the last one left.

use super::Reading;

/// The settings of one run. Every step and cut-off follows from them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Effort {
    /// Each contour's steps and cut-offs aim at an error of `e^{-precision}`.
    pub precision: f64,
    /// The same for the time inversion.
    pub time_precision: f64,
    /// The time inversion multiplies rounding errors by `e^{damping}`.
    pub damping: f64,
    /// How many times the usual number of time nodes.
    pub stretch: f64,
    /// The period, over the time, of a stretched inversion's far nodes, if they may be thinned.
    pub short_period: Option<f64>,
    /// Whether the last refinement left the stretch as it was.
    is_calm: bool,
    /// The run is not started if it would cost more.
    pub allowance: f64,
}

/// How many nats finer a run is than the one that it is checked against.
const GAIN: f64 = 3.0;
const MAX_PRECISION: f64 = 40.0;
const LEAST_PRECISION: f64 = 7.0;
const LEAST_DAMPING: f64 = 3.0;
const MAX_STRETCH: f64 = 4e3;
/// Successive runs take the first two in turn, and a coarser check the third, so that what leaks into one shows in
/// their gap.
const SHORT_PERIODS: [f64; 3] = [1.5, 1.63, 1.78];
/// The share of the terms' size that rounding may take, before the time inversion magnifies it.
const ROUNDING_ROOM: f64 = 2.5e-14;

/// How many nats each part of the worst open result's error is above its tolerance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Excess {
    window: f64,
    rounding: f64,
    planned: f64,
}

impl Excess {
    /// `readings` come with the errors allowed in them.
    pub fn of<'a>(readings: impl Iterator<Item = (&'a Reading, f64)>, effort: &Effort) -> Self {
        let worst = readings.fold([0.0f64; 3], |worst, (reading, allowed)| {
            let parts = [
                reading.window_error(effort),
                reading.rounding_error(),
                reading.planned_error(effort),
            ];
            std::array::from_fn(|part| worst[part].max(parts[part] / allowed))
        });
        let [window, rounding, planned] = worst.map(f64::ln);
        Self {
            window,
            rounding,
            planned,
        }
    }
}

impl Effort {
    /// The first run's, for a tolerance that is `share` of the terms' size.
    pub(super) fn first(share: f64, allowance: f64) -> Self {
        let share = share.clamp(1e-14, 1e-3);
        let (precision, damping) = (
            2.0 - share.ln(),
            (share / ROUNDING_ROOM).ln().max(LEAST_DAMPING),
        );
        Self {
            precision,
            time_precision: precision,
            damping,
            stretch: 1.0,
            short_period: Some(SHORT_PERIODS[0]),
            is_calm: false,
            allowance,
        }
    }

    /// With none of the short cuts that a check on other contours is there to test.
    pub(super) fn unthinned(self) -> Self {
        Self {
            short_period: None,
            ..self
        }
    }

    pub(crate) fn allowing(self, allowance: f64) -> Self {
        Self { allowance, ..self }
    }

    /// With finer contours, and the same time inversion.
    pub(super) fn finer(self) -> Self {
        Self {
            precision: self.precision + GAIN,
            ..self
        }
    }

    /// With a time inversion as fine as the next run's would be.
    pub(super) fn ahead_in_time(self, is_varied: bool) -> Self {
        // A variation brings a factor of the time, which lets more through the window.
        Self {
            time_precision: self.precision + GAIN + if is_varied { 2.0 } else { 0.0 },
            ..self
        }
    }

    /// With a time inversion of a few nodes, good to a digit or two.
    pub(crate) fn sketch(self) -> Self {
        Self {
            time_precision: 2.0 * LEAST_DAMPING,
            damping: LEAST_DAMPING,
            ..self
        }
    }

    /// One that this could be checked against.
    pub(super) fn coarser(self) -> Self {
        let short_period = self.short_period.map(|_| SHORT_PERIODS[2]);
        Self {
            precision: self.precision - GAIN,
            time_precision: self.time_precision - GAIN,
            short_period,
            ..self
        }
    }

    /// A cheaper one, if any is worth running.
    pub(super) fn lesser(self) -> Option<Self> {
        let precision = 0.8 * self.precision;
        let damping = self.damping.min(0.5 * precision).max(LEAST_DAMPING);
        (self.precision > LEAST_PRECISION).then_some(Self {
            precision,
            time_precision: precision,
            damping,
            ..self
        })
    }

    /// The effort after `round` refinements have left this excess, unless nothing is left to try.
    pub(super) fn next(
        mut self,
        Excess {
            window,
            rounding,
            planned,
        }: Excess,
        round: usize,
    ) -> Option<Self> {
        // The first run's window is expected to fall short, by less than the next run gains. Later it must leave room.
        let falls_short = window > if round == 0 { GAIN - 0.7 } else { -1.4 };
        // A gap far under the bound on rounding may be nothing but rounding, which less damping will remove.
        let stretches = falls_short && !(window < rounding - 3.5 && self.damping > LEAST_DAMPING);
        let can_stretch = stretches && self.stretch <= MAX_STRETCH;
        if self.precision >= MAX_PRECISION && self.damping <= LEAST_DAMPING && !can_stretch {
            return None;
        }
        // Many rounds without a known cause point to rounding too.
        if rounding > -1.2 || round > 3 && !stretches {
            self.damping = (self.damping - (rounding + 2.0).max(1.0)).max(LEAST_DAMPING);
        }
        let wanted = (planned + 1.0).max(if round > 0 && stretches { 0.7 } else { GAIN });
        let gain = wanted.min(MAX_PRECISION - self.precision).max(0.3);
        self.precision += gain;
        // An inversion that was ahead need only differ, unless its window is in doubt.
        let time_gain = if window < -1.4 { 0.3 } else { gain };
        self.time_precision = self.precision.max(self.time_precision + time_gain);
        // If runs disagree twice though their windows are good, the thinning may be why.
        let may_thin = stretches || !self.is_calm;
        self.is_calm = !stretches;
        self.short_period = self
            .short_period
            .filter(|_| may_thin)
            .map(|_| SHORT_PERIODS[round % 2]);
        if stretches {
            let is_far_off = round > 1 && window > 9.0;
            self.stretch *= if is_far_off { 3.0 } else { 2.0 };
        }
        Some(self)
    }

    /// Whether the time inversion magnifies rounding errors as little as it can.
    pub(super) fn is_least_damped(&self) -> bool {
        self.damping <= LEAST_DAMPING
    }
}
