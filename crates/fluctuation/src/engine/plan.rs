//! The choice of contours: how far each may bend, and which way.
//!
//! All belong to one family of hyperbolas. Usually one bends up and one down. If the drift dwarfs the
//! volatility, or the paths have finite variation, the symbol has zeros all over the side that the drift
//! favours. Then both bend the other way, and a third, the spur, carries the terms that need that side.

use spitzer_transforms::Hyperbola;

use super::profile::{FADED, Profile, Safety};
use super::{Lane, Limits, Reach, Window};
use crate::{Direction, Process, Work};

/// What the contours must allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Brief {
    pub step: Option<f64>,
    pub limits: Limits,
    pub window: Window,
    /// The furthest level in each direction.
    pub distances: [f64; 2],
    /// What happens after this time does not matter.
    pub horizon: f64,
    /// The share of the widest bend to start from.
    pub bend: f64,
}

impl Brief {
    pub fn new(step: Option<f64>, limits: Limits, horizon: f64, bend: f64) -> Self {
        Self {
            step,
            limits,
            window: Window::ANY,
            distances: [0.0; 2],
            horizon,
            bend,
        }
    }

    /// Makes room for a factor `e^{-iξx}`.
    pub fn admit(&mut self, x: f64) {
        self.window.admit(x);
        let distance = &mut self.distances[Direction::of(x)];
        *distance = distance.max(x.abs());
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub step: Option<f64>,
    pub horizon: f64,
    /// Each direction's main contour.
    pub lanes: [Lane; 2],
    /// The contour over which `ln Φ` is integrated, for the factor on each direction's sheet.
    pub sources: [Lane; 2],
    /// The drift's direction, if both main contours bend away from it.
    pub split: Option<Direction>,
    pub spur: Option<Lane>,
    /// The range of tilts that the contours cross in.
    tilts: (f64, f64),
}

/// The widest bend: beyond it the poles and cuts on the imaginary axis come too close.
const WIDEST: f64 = 1.15;
const NARROWEST: f64 = 1e-3;
/// How many nats a delayed term may grow on the edges of its strip.
const DELAY_GROWTH: f64 = 2.0;

/// A family of hyperbolas that crosses the imaginary axis within a range of tilts.
#[derive(Debug, Clone, Copy)]
struct Family {
    tilts: (f64, f64),
    /// How far each direction's side may bend, as a positive angle.
    angles: [f64; 2],
    /// Once `Re ψ` is under this along a curve, the rest of the curve does not matter.
    floor: f64,
}

impl Family {
    fn centre_and_scale(&self) -> (f64, f64) {
        let (below, above) = (
            self.angles[Direction::Up].sin(),
            self.angles[Direction::Down].sin(),
        );
        let scale = (self.tilts.1 - self.tilts.0) / (below + above);
        (-self.tilts.0 - scale * above, scale)
    }

    /// The angle of the curve at `share` of the way to the edge on `side`.
    fn angle(&self, side: Direction, share: f64) -> f64 {
        -side.sign() * share * self.angles[side]
    }

    fn curve(&self, side: Direction, share: f64) -> Hyperbola {
        let (centre, scale) = self.centre_and_scale();
        Hyperbola::new(centre, scale, self.angle(side, share))
    }

    fn lane(
        &self,
        process: &Process,
        side: Direction,
        share: f64,
        width: f64,
        work: &mut Work,
    ) -> Lane {
        let (centre, scale) = self.centre_and_scale();
        let sample = |curve| Profile::new(process, curve, self.floor, work);
        Lane::new(
            centre,
            scale,
            self.angle(side, share),
            width * self.angles[side],
            sample,
        )
    }

    /// Narrows each side until it is safe, unless the family comes to cost more than `most`.
    fn narrow(
        &mut self,
        most: f64,
        cost: impl Fn(&Self) -> f64,
        mut safe: impl FnMut(&Self, Direction) -> bool,
    ) -> bool {
        // Narrowing one side reshapes the other, so both must pass in a row.
        let (mut side, mut passes, mut narrowed) = (Direction::Up, 0, [false; 2]);
        while passes < 2 {
            if self.angles[side] == 0.0 || safe(self, side) {
                (side, passes) = (side.opposite(), passes + 1);
                continue;
            }
            // The first step is the smaller, since a side that is unsafe at its widest is often only just so.
            self.angles[side] *= if std::mem::replace(&mut narrowed[side], true) {
                0.8
            } else {
                0.89
            };
            passes = 0;
            if self.angles[side] < NARROWEST || cost(self) > most {
                return false;
            }
        }
        true
    }

    /// The size of the Cauchy matrix, to a constant factor, with one contour on each side.
    fn cost_apart(&self) -> f64 {
        4.0 / (self.angles[0] * self.angles[1])
    }

    /// The same with both on the side opposite `split`.
    fn cost_together(&self, split: Direction) -> f64 {
        let (free, spur) = (self.angles[split.opposite()], self.angles[split]);
        3.0 / free * (3.0 / free + if spur > 0.0 { 2.0 / spur } else { 0.0 })
    }
}

impl Plan {
    /// The cheapest safe contours, if there are any.
    pub fn new(process: &Process, brief: &Brief, work: &mut Work) -> Option<Self> {
        let (mut apart, widest) = (
            Self::widest_family(process, brief, f64::INFINITY, work)?,
            Self::widest(process, brief),
        );
        // A check on other contours goes the other way if that is at all affordable.
        let (ideal, favour) = (
            15.0 / (widest * widest),
            if brief.bend < 1.0 { 0.1 } else { 1.0 },
        );
        if favour == 1.0 && Self::narrow_apart(process, brief, &mut apart, ideal, work) {
            return Some(Self::apart(process, brief, &apart, work));
        }
        let split = Direction::of(process.drift);
        let together = Self::narrow_together(process, brief, split, work);
        let most = together.map_or(f64::INFINITY, |family| favour * family.cost_together(split));
        if apart.cost_apart() <= most && Self::narrow_apart(process, brief, &mut apart, most, work)
        {
            return Some(Self::apart(process, brief, &apart, work));
        }
        let (family, free) = (together?, split.opposite());
        let share = |side| if side == free { 2.0 / 3.0 } else { 1.0 / 3.0 };
        let mut lanes =
            Direction::BOTH.map(|side| family.lane(process, free, share(side), 1.0 / 3.0, work));
        let sources = Direction::BOTH.map(|side| lanes[side.opposite()].clone());
        let mut spur =
            (family.angles[split] > 0.0).then(|| family.lane(process, split, 0.5, 0.5, work));
        spur.iter_mut()
            .chain([&mut lanes[split]])
            .for_each(|lane| lane.swell = DELAY_GROWTH);
        Some(Self {
            spur,
            split: Some(split),
            ..Self::with_lanes(brief, &family, lanes, sources)
        })
    }

    /// Contours that bend apart, for integrals with no factors, and how many times the ideal they cost.
    pub fn bent_apart(process: &Process, brief: &Brief, work: &mut Work) -> Option<(Self, f64)> {
        let mut family = Self::widest_family(process, brief, f64::INFINITY, work)?;
        let ideal = family.cost_apart();
        Self::narrow_apart(process, brief, &mut family, f64::INFINITY, work).then(|| {
            let lanes = Direction::BOTH.map(|side| family.lane(process, side, 0.5, 0.5, work));
            (
                Self::with_lanes(brief, &family, lanes.clone(), lanes),
                family.cost_apart() / ideal,
            )
        })
    }

    /// Whether this plan, made for one brief, also meets another.
    pub fn serves(&self, made_for: &Brief, brief: &Brief) -> bool {
        (made_for.step, made_for.limits, made_for.horizon)
            == (brief.step, brief.limits, brief.horizon)
            && brief.window.holds(self.tilts)
            && self
                .split
                .is_none_or(|split| brief.distances[split] <= made_for.distances[split])
    }

    /// The least size that an integral's terms count as. Contours are cut where terms are small against 1,
    /// and a split's two parts cancel, so they are larger than their sum shows.
    pub fn least_size(&self) -> f64 {
        if self.spur.is_some() { 4.0 } else { 1.0 }
    }

    /// A bound on `|ξ|` where any contour crosses the imaginary axis.
    pub fn furthest_crossing(&self) -> f64 {
        self.tilts.1.max(-self.tilts.0).max(1.0)
    }

    /// The sheet beyond which a pole at this tilt lies.
    pub fn side_of(&self, tilt: f64) -> Direction {
        Direction::of(2.0 * tilt - self.tilts.0 - self.tilts.1)
    }

    /// The reach of an integrand, or of its variation: on a split sheet, a change of drift brings a factor `ξ`.
    pub fn reach_for(&self, reach: Reach, is_varied: bool) -> Reach {
        let is_split = reach.x != 0.0 && self.split == Some(Direction::of(reach.x));
        Reach {
            power: reach.power + i32::from(is_varied && is_split),
            ..reach
        }
    }

    /// Whether the contours run below the pole at 0, and below that at `-i`.
    pub fn passed_poles(&self) -> [bool; 2] {
        [0.0, 1.0].map(|tilt| self.side_of(tilt) == Direction::Down)
    }

    /// The direction in which an integral with no factor `e^{-iξx}` is simplest.
    pub fn free_direction(&self) -> Direction {
        self.split.map_or(Direction::Down, Direction::opposite)
    }

    fn widest(process: &Process, brief: &Brief) -> f64 {
        brief.bend * (0.92 * process.model.cone()).min(WIDEST)
    }

    fn widest_family(
        process: &Process,
        brief: &Brief,
        slack: f64,
        work: &mut Work,
    ) -> Option<Family> {
        let (low, high) = brief.limits.range(process, brief.window, slack, work)?;
        let floor = brief.step.map_or(f64::NEG_INFINITY, |step| -FADED / step);
        let trim = 0.5 * (1.0 - brief.bend) * (high - low);
        Some(Family {
            tilts: (low + trim, high - trim),
            angles: [Self::widest(process, brief); 2],
            floor,
        })
    }

    fn narrow_apart(
        process: &Process,
        brief: &Brief,
        family: &mut Family,
        most: f64,
        work: &mut Work,
    ) -> bool {
        let safety = Safety {
            drift: process.drift,
            ceiling: brief.limits.ceiling,
            floor: family.floor,
        };
        family.narrow(most, Family::cost_apart, |family, side| {
            safety.holds(process, family.curve(side, 1.0), work)
        })
    }

    fn narrow_together(
        process: &Process,
        brief: &Brief,
        split: Direction,
        work: &mut Work,
    ) -> Option<Family> {
        let needs_spur = brief.distances[split] > 0.0;
        // Terms on the spur hold `e^{tψ₀}` until the drift alone has covered the distance.
        let delay = (brief.distances[split] / process.drift.abs()).min(brief.horizon)
            + brief.step.unwrap_or(0.0);
        let slack = if needs_spur {
            DELAY_GROWTH / delay
        } else {
            f64::INFINITY
        };
        let mut family = Self::widest_family(process, brief, 0.75 * slack, work)
            .filter(|_| process.drift != 0.0)?;
        (family.angles[split], family.floor) = (
            family.angles[split] * f64::from(needs_spur),
            f64::NEG_INFINITY,
        );
        let drifting = Safety {
            drift: process.drift,
            ceiling: brief.limits.ceiling,
            floor: family.floor,
        };
        let driftless = Safety {
            drift: 0.0,
            ceiling: brief.limits.driftless + slack,
            ..drifting
        };
        let safe = |family: &Family, side: Direction| {
            let mut holds =
                |safety: Safety, share| safety.holds(process, family.curve(side, share), work);
            if side == split {
                return holds(driftless, 1.0);
            }
            holds(drifting, 1.0) && (!needs_spur || holds(driftless, 2.0 / 3.0))
        };
        family
            .narrow(f64::INFINITY, |_| 0.0, safe)
            .then_some(family)
    }

    fn apart(process: &Process, brief: &Brief, family: &Family, work: &mut Work) -> Self {
        let lanes = Direction::BOTH.map(|side| family.lane(process, side, 0.5, 0.5, work));
        // With no factor `e^{-iξx}`, a source's strip runs from the far edge almost up to the targets.
        let sources = Direction::BOTH.map(|side| {
            let overlap = 0.42 * family.angles[side] / family.angles[side.opposite()];
            family.lane(
                process,
                side.opposite(),
                0.5 * (1.0 - overlap),
                0.5 * (1.0 + overlap),
                work,
            )
        });
        Self::with_lanes(brief, family, lanes, sources)
    }

    fn with_lanes(brief: &Brief, family: &Family, lanes: [Lane; 2], sources: [Lane; 2]) -> Self {
        Self {
            step: brief.step,
            horizon: brief.horizon,
            lanes,
            sources,
            split: None,
            spur: None,
            tilts: family.tilts,
        }
    }
}
