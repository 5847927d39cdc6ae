//! Which maximum, minimum or quantile is meant.

use crate::error::FluctuationError;
use crate::payoff::PayoffIntegral;
use crate::problem::{Clock, Direction, End, Functional, Process, quantile_rank};

/// Derived: a leg that is a smaller share of the time moves the quantile by about the square root
/// of that, which is under rounding.
const SHORTEST_LEG: f64 = 1e-34;

/// The maximum, the minimum or a quantile of the values that a process is seen to take, time 0
/// included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Extreme {
    /// The clocks of the maximum and of the minimum that it is the sum of.
    pub(crate) legs: [Option<Clock>; 2],
    pub(crate) clock: Clock,
}

impl Extreme {
    /// The maximum (up) or the minimum (down).
    pub fn new(direction: Direction, clock: Clock) -> Self {
        Self {
            legs: Direction::BOTH.map(|leg| (leg == direction).then_some(clock)),
            clock,
        }
    }

    /// The level that the process is below for a share `alpha` of the time. On dates it is the
    /// value of rank [`quantile_rank`].
    ///
    /// # Errors
    /// Unless `alpha` is from 0 to 1 and the clock ends at a fixed time.
    pub fn quantile(alpha: f64, clock: Clock) -> Result<Self, FluctuationError> {
        FluctuationError::require("alpha", alpha, (0.0..=1.0).contains(&alpha), "from 0 to 1")?;
        let End::Fixed { time, dates } = clock.end else {
            return Err(FluctuationError::not_fixed("finite for a quantile"));
        };
        let legs = match dates {
            None => [alpha, 1.0 - alpha]
                .map(|share| (share > SHORTEST_LEG).then(|| Clock::fixed(share * time, None))),
            Some(dates) => {
                let leg = |steps: u32| Clock {
                    end: End::Fixed {
                        time: time * f64::from(steps) / f64::from(dates),
                        dates: Some(steps),
                    },
                    interval: clock.interval,
                };
                let rank = quantile_rank(alpha, dates);
                [rank, dates - rank].map(|steps| (steps > 0).then(|| leg(steps)))
            }
        };
        Ok(Self { legs, clock })
    }

    /// Whether it may be exactly 0.
    pub(crate) fn may_have_atom(&self, process: &Process) -> bool {
        self.clock.interval.is_some() || process.has_finite_variation()
    }

    pub(super) fn longest_leg(&self) -> &Clock {
        let legs = self.legs.iter().flatten();
        legs.max_by(|a, b| a.time().total_cmp(&b.time()))
            .unwrap_or(&self.clock)
    }

    /// A functional's integral and the side that it is taken on, unless the law has no mass beyond
    /// its level. A level of 0 may be taken on either side, and goes on `free_side`.
    pub(super) fn integral(
        &self,
        functional: Functional,
        free_side: Direction,
    ) -> Option<(Direction, PayoffIntegral)> {
        let integral = PayoffIntegral::of(functional)?;
        if integral.x == 0.0 {
            let has_both_legs = self.legs.iter().all(Option::is_some);
            return has_both_legs.then_some((free_side, integral));
        }
        let side = Direction::of(integral.x);
        self.legs[side].map(|_| (side, integral))
    }
}
