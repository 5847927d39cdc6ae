//! Passages that the drift alone completes only after the clock has ended.
//!
//! Where the drift dominates, the paths with few jumps all arrive at about `t = x/μ`. So a result
//! has a kink there, whose strength at the frequency `ω` goes as `|e^{tψ₀(ω/μ)}|`, and the time
//! inversion may need a stretched rule to tell it from `T`.
//!
//! If `t` is after `T`, the delayed terms add nothing at `T`, and may be dropped: the series is cut
//! a little before `t`. That puts a jump in place of the kink, but spares the drift's main contour,
//! shortens the early one, and halves the cost of a time node. The stretch that the jump needs is
//! known beforehand, so no run is spent on finding it.
//!
//! Only the cost depends on these forecasts: the error is measured as always. The numbers are
//! *tuned (cost)*, on 250 random passages under VG, CGMY with Y up to 1, and Kou with no diffusion.

use num_complex::Complex64;

use crate::adapt::Resolution;
use crate::inversion::TimeRule;
use crate::problem::{Clock, Process, Work};

/// A kink's strength is read at this frequency, over the time: the middle of the usual window.
const FREQUENCY: f64 = 40.0;
/// The logarithms of the effective sizes of a kink of full strength, and of the jump at the cut.
const KINK_LOG_SIZE: f64 = -8.0;
const JUMP_LOG_SIZE: f64 = -8.0;
/// The cut is this share of the way from `T` to the arrival.
const CUT_SHARE: f64 = 0.9;
/// It is made if it takes under this many times the time nodes,
const NODES_WORTH_PAYING: f64 = 2.0;
/// and a stretch under this. Nearer to `T`, the forecasts are too rough.
const MOST_STRETCH: f64 = 6.0;

/// A cut that leaves no delayed terms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct EarlyCut {
    /// The time of the cut, after which the transforms are those of another function.
    pub horizon: f64,
    /// The stretch that the first run then needs.
    pub stretch: f64,
}

impl EarlyCut {
    /// The cut, if one pays, for moves the first of which the drift completes at `arrival`. The
    /// plan's own cut is at `horizon`.
    pub fn new(
        process: &Process,
        clock: &Clock,
        arrival: f64,
        horizon: f64,
        first: &Resolution,
        work: &mut Work,
    ) -> Option<Self> {
        let time = clock.time();
        if arrival >= horizon {
            return Some(Self {
                horizon,
                stretch: first.stretch,
            });
        }
        if arrival <= time {
            return None;
        }
        let xi = Complex64::from(FREQUENCY / (time * process.drift));
        let log_strength = arrival * process.model.exponent(xi).re;
        work.exponents += 1;
        let horizon = time + CUT_SHARE * (arrival - time);
        let for_kink = TimeRule::stretched_for(clock, first, arrival, KINK_LOG_SIZE + log_strength);
        let for_jump = TimeRule::stretched_for(clock, first, horizon, JUMP_LOG_SIZE);

        let nodes = |resolution| TimeRule::node_count(clock, resolution) as f64;
        let pays = for_jump.stretch < MOST_STRETCH
            && nodes(&for_jump) < NODES_WORTH_PAYING * nodes(&for_kink);
        pays.then_some(Self {
            horizon,
            stretch: for_jump.stretch,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{VG, process};

    #[test]
    fn the_cut_is_made_before_a_sharp_kink_and_never_before_the_end() {
        let sharp = "cgmy(c=0.4, g=3, m=15, y=0.05)";
        let cut = |model, dates, arrival| {
            let clock = Clock::fixed(1.0, Some(dates));
            let first = Resolution::first(1e-10);
            EarlyCut::new(
                &process(model, 0.13),
                &clock,
                arrival,
                2.0,
                &first,
                &mut Work::default(),
            )
        };
        let early = cut(sharp, 252, 1.4).unwrap();
        assert!(1.0 < early.horizon && early.horizon < 1.4 && early.stretch > 2.0);
        assert_eq!(cut(sharp, 252, 0.9), None);
        assert_eq!(cut(sharp, 252, 1.01), None);
        assert_eq!(cut(VG, 252, 1.4), None);
        assert_eq!(
            cut(VG, 252, 3.0),
            Some(EarlyCut {
                horizon: 2.0,
                stretch: 1.0
            })
        );
        // With few dates the time nodes fill the circle, and a jump costs nothing.
        assert_eq!(cut(VG, 12, 1.01).unwrap().stretch, 1.0);
    }
}
