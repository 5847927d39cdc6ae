//! A family of hyperbolas with one centre and scale, which fills a region without crossing itself.
//!
//! Its two edges cross the imaginary axis at the ends of a range of tilts, and leave at the widest
//! angles that are safe. `Re ψ` is harmonic, so if it is under the ceiling on both edges it is so
//! between them, and every contour of the family is safe.
//!
//! Cost: one sampled curve for each angle tried; usually 2 to 10.

use spitzer_transforms::Hyperbola;

use super::constraints::Constraints;
use super::envelope::NEGLIGIBLE_DEPTH;
use super::path::{Contour, Strip};
use super::tilts::TiltRange;
use crate::problem::{Direction, Process, Work};

/// Tuned (cost): beyond this angle the poles and cuts on the imaginary axis come too close.
const WIDEST_ANGLE: f64 = 1.15;
/// Tuned (cost): the share of the model's cone to start from. On its very edge `ψ₀` does not decay.
const CONE_SHARE: f64 = 0.92;
/// A limit: a narrower side would need more nodes than a run may have.
const NARROWEST_ANGLE: f64 = 1e-3;
/// Tuned (cost): what an unsafe angle is multiplied by. The first step is the smaller, since a side
/// that is unsafe at its widest is often only just so.
const FIRST_NARROWING: f64 = 0.89;
const NARROWING: f64 = 0.8;

/// The angle that a search starts from.
pub(super) fn widest_angle(process: &Process, constraints: &Constraints) -> f64 {
    constraints.style.share() * (CONE_SHARE * process.model.cone()).min(WIDEST_ANGLE)
}

/// A family. Its side `Up` is the one that serves moves up: the lower half-plane.
#[derive(Debug, Clone, Copy)]
pub(super) struct Family {
    pub tilts: TiltRange,
    /// How far each side's edge bends, as a positive angle.
    pub angles: [f64; 2],
    /// Once `Re ψ` is under this along a curve, the rest of the curve does not matter.
    pub floor: f64,
}

impl Family {
    /// The family at its widest, before any test of its edges, if any tilt is safe.
    /// `slack` and `level` are as in `ExponentBound::safe_range`.
    pub fn widest(
        process: &Process,
        constraints: &Constraints,
        slack: f64,
        level: Option<f64>,
        work: &mut Work,
    ) -> Option<Self> {
        let safe = constraints
            .bound
            .safe_range(process, constraints.tilts, slack, level, work)?;
        let trim = 0.5 * (1.0 - constraints.style.share()) * safe.width();
        let floor = match constraints.interval {
            Some(interval) => -NEGLIGIBLE_DEPTH / interval,
            None => f64::NEG_INFINITY,
        };
        Some(Self {
            tilts: TiltRange {
                low: safe.low + trim,
                high: safe.high - trim,
            },
            angles: [widest_angle(process, constraints); 2],
            floor,
        })
    }

    /// The strip around the curve that is `share` of the way from flat to the edge on `side`. Its
    /// half-width is `width` of that whole way.
    fn strip(&self, side: Direction, share: f64, width: f64) -> Strip {
        let below = self.angles[Direction::Up].sin();
        let above = self.angles[Direction::Down].sin();
        let scale = self.tilts.width() / (below + above);
        Strip {
            centre: -self.tilts.low - scale * above,
            scale,
            angle: -side.sign() * share * self.angles[side],
            half_width: width * self.angles[side],
        }
    }

    /// The curve that is `share` of the way from flat to the edge on `side`.
    pub fn curve(&self, side: Direction, share: f64) -> Hyperbola {
        let strip = self.strip(side, share, 0.0);
        Hyperbola::new(strip.centre, strip.scale, strip.angle)
    }

    /// That curve as a contour, for integrands that are analytic from `share - width` to
    /// `share + width`.
    pub fn contour(
        &self,
        process: &Process,
        side: Direction,
        share: f64,
        width: f64,
        work: &mut Work,
    ) -> Contour {
        Contour::new(process, self.strip(side, share, width), self.floor, work)
    }

    /// Narrows each side until it is safe, and says whether both became so while the family was
    /// still affordable. If not, a later call goes on from where this one stopped.
    pub fn narrow(
        &mut self,
        is_affordable: impl Fn(&Self) -> bool,
        mut is_safe: impl FnMut(&Self, Direction) -> bool,
    ) -> bool {
        let mut side = Direction::Up;
        let mut narrowing = [FIRST_NARROWING; 2];
        // Narrowing one side reshapes the other, so both must pass in a row.
        let mut passes = 0;
        while passes < 2 {
            if self.angles[side] == 0.0 || is_safe(self, side) {
                side = side.opposite();
                passes += 1;
                continue;
            }
            self.angles[side] *= narrowing[side];
            narrowing[side] = NARROWING;
            passes = 0;
            if self.angles[side] < NARROWEST_ANGLE || !is_affordable(self) {
                return false;
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    const FAMILY: Family = Family {
        tilts: TiltRange {
            low: 1.0,
            high: 5.0,
        },
        angles: [1.0, 0.4],
        floor: 0.0,
    };

    #[test]
    fn the_edges_cross_at_the_ends_of_the_range_and_leave_at_their_angles() {
        for (side, tilt, angle) in [(Direction::Up, 5.0, -1.0), (Direction::Down, 1.0, 0.4)] {
            let edge = FAMILY.curve(side, 1.0);
            assert_near(-edge.point(1.0).im, tilt, 1e-14);
            assert_near(edge.point(1e12).arg(), angle, 1e-10);
        }
    }

    #[test]
    fn narrowing_stops_at_the_first_safe_angle_or_when_it_costs_too_much() {
        let is_safe = |family: &Family, side| family.angles[side] <= 0.5;
        let mut family = FAMILY;
        assert!(!family.narrow(|family| family.angles[0] > 0.75, is_safe));
        assert!(family.narrow(|_| true, is_safe));
        assert!(family.angles[0] <= 0.5 && family.angles[0] > 0.5 * NARROWING);
        assert_eq!(family.angles[1], 0.4);
        assert!(!family.narrow(|_| true, |_, _| false));
    }
}
