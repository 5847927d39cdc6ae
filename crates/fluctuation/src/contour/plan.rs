//! The choice of contours: how far each may bend, and which way.
//!
//! | shape | when | main contours |
//! |---|---|---|
//! | apart | usually | that for moves up bends down, and that for moves down bends up |
//! | drift-dominated | with finite variation, or a drift that dwarfs the volatility | both bend away from the side that the drift favours, where the symbol has zeros all over |
//!
//! In the second shape a third, the *early* contour, does bend to the drift's side. It carries the
//! terms from before the drift alone reaches a level, whose sum has no poles.
//! The planner narrows a family of each shape until it is safe, and takes the cheaper.
//!
//! Cost: 150 to 1,000 exponents. See docs/theory/contours.md and drift.md.

use super::constraints::{Constraints, Style};
use super::envelope::Safety;
use super::family::{Family, widest_angle};
use super::path::{Contour, Decay};
use crate::problem::{Direction, Process, Work};

/// Derived: the other shape is not tried while contours apart cost under this over the widest angle
/// squared. It would cost 15 of those at best, with its early contour.
const UNBEATABLE_COST: f64 = 15.0;
/// Tuned (cost): a check takes contours apart only if they cost this share of the other shape.
const CHECK_PREFERENCE: f64 = 0.1;
/// Tuned (cost): the logarithm of how much `e^{tψ₀}` may grow on the edges of its strip,
const DELAYED_LOG_GROWTH: f64 = 2.0;
/// and the share of that which it may take on the imaginary axis.
const DELAYED_SHARE_ON_AXIS: f64 = 0.75;
/// Tuned (cost): the sources' strip reaches this share of the way to the edge on their targets'
/// side. The targets, which are poles of the Cauchy kernel, lie at one half.
const SOURCE_REACH: f64 = 0.42;
/// Tuned (errors): with an early contour, the least size that an integral's terms count as. Its two
/// parts cancel, so they are larger than their sum shows.
const LEAST_SCALE_WITH_EARLY: f64 = 4.0;

/// Derived: two main contours on one side cut it into thirds, so that each is as far from the other
/// as from its edge.
const THIRD: f64 = 1.0 / 3.0;

#[derive(Debug, Clone)]
enum Shape {
    Apart,
    DriftDominated {
        drift_side: Direction,
        /// There is none if no level lies that way.
        early: Option<Contour>,
    },
}

/// The contours for one law.
#[derive(Debug, Clone)]
pub(crate) struct ContourPlan {
    /// `Δ`, the years between dates.
    pub interval: Option<f64>,
    /// What happens after this time does not matter.
    pub horizon: f64,
    /// For each direction, the contour on which moves that way are integrated.
    pub main: [Contour; 2],
    /// For each direction, the contour over which `ln Φ` is integrated to give a factor on `main`.
    pub sources: [Contour; 2],
    shape: Shape,
    family: Family,
}

impl ContourPlan {
    /// The cheapest safe contours, if there are any.
    pub fn new(process: &Process, constraints: &Constraints, work: &mut Work) -> Option<Self> {
        let mut planner = Planner {
            process,
            constraints,
            work,
        };
        let mut apart = planner.widest(f64::INFINITY, None)?;
        let preference = match constraints.style {
            Style::Usual => {
                let widest = widest_angle(process, constraints);
                if planner.narrow_apart(&mut apart, UNBEATABLE_COST / (widest * widest)) {
                    return Some(planner.plan_apart(&apart));
                }
                1.0
            }
            Style::Check => CHECK_PREFERENCE,
        };

        let drift_side = Direction::of(process.drift);
        let dominated = planner.drift_dominated_family(drift_side);
        let cost_to_beat = match &dominated {
            Some(family) => preference * cost_drift_dominated(family, drift_side),
            None => f64::INFINITY,
        };
        if cost_apart(&apart) <= cost_to_beat && planner.narrow_apart(&mut apart, cost_to_beat) {
            return Some(planner.plan_apart(&apart));
        }
        dominated.map(|family| planner.plan_drift_dominated(&family, drift_side))
    }

    /// Contours apart, for integrals with no factors, and how many times the widest ones they cost.
    pub fn without_factors(
        process: &Process,
        constraints: &Constraints,
        work: &mut Work,
    ) -> Option<(Self, f64)> {
        let mut planner = Planner {
            process,
            constraints,
            work,
        };
        let mut family = planner.widest(f64::INFINITY, None)?;
        let least_cost = cost_apart(&family);
        if !planner.narrow_apart(&mut family, f64::INFINITY) {
            return None;
        }
        let main = Direction::BOTH.map(|side| planner.middle_contour(&family, side));
        let plan = planner.plan(&family, main.clone(), main, Shape::Apart);
        Some((plan, cost_apart(&family) / least_cost))
    }

    /// The plan for moves none of which the drift alone completes before `horizon`. The drift's
    /// main contour then has no nodes, which leaves its sources the whole of the free side.
    pub fn without_delayed_terms(&self, process: &Process, horizon: f64, work: &mut Work) -> Self {
        let mut plan = self.clone();
        plan.horizon = horizon;
        if let Some(side) = self.drift_side() {
            plan.sources[side] = self
                .family
                .contour(process, side.opposite(), 0.5, 0.5, work);
        }
        plan
    }

    /// The drift's direction, if the plan is drift-dominated.
    pub fn drift_side(&self) -> Option<Direction> {
        match self.shape {
            Shape::Apart => None,
            Shape::DriftDominated { drift_side, .. } => Some(drift_side),
        }
    }

    /// The early contour, which belongs to the drift's side.
    pub fn early(&self) -> Option<&Contour> {
        match &self.shape {
            Shape::Apart => None,
            Shape::DriftDominated { early, .. } => early.as_ref(),
        }
    }

    /// Whether this plan, made for some constraints, also meets others.
    pub fn serves(&self, made_for: &Constraints, asked: &Constraints) -> bool {
        let reaches = |side: Direction| asked.distances[side] <= made_for.distances[side];
        made_for.interval == asked.interval
            && made_for.bound == asked.bound
            && made_for.horizon == asked.horizon
            && asked.tilts.contains(self.family.tilts)
            && self.drift_side().is_none_or(reaches)
    }

    /// The least size that an integral's terms count as. Contours are cut where terms are small
    /// against 1, however small the result is.
    pub fn least_scale(&self) -> f64 {
        if self.early().is_some() {
            LEAST_SCALE_WITH_EARLY
        } else {
            1.0
        }
    }

    /// A bound on `|ξ|` where any contour crosses the imaginary axis.
    pub fn furthest_crossing(&self) -> f64 {
        self.family.tilts.high.max(-self.family.tilts.low).max(1.0)
    }

    /// The side beyond whose main contour the point at this tilt lies.
    pub fn side_of(&self, tilt: f64) -> Direction {
        Direction::of(2.0 * tilt - self.family.tilts.low - self.family.tilts.high)
    }

    /// The decay of an integrand's variation: on the drift's side, a change of drift brings a
    /// factor `ξ`.
    pub fn varied(&self, mut decay: Decay) -> Decay {
        if decay.x != 0.0 && self.drift_side() == Some(Direction::of(decay.x)) {
            decay.power += 1;
        }
        decay
    }

    /// The side on which an integral with no factor `e^{-iξx}` is simplest.
    pub fn free_side(&self) -> Direction {
        self.drift_side()
            .map_or(Direction::Down, Direction::opposite)
    }
}

/// Derived: a contour's nodes go as the reciprocal of its strip's half-width, which here is half
/// its side's angle. The cost is the size of the Cauchy matrix, to a constant factor.
fn cost_apart(family: &Family) -> f64 {
    4.0 / (family.angles[Direction::Up] * family.angles[Direction::Down])
}

/// The same for two strips of a third of the free side's angle, and one of half the other's.
fn cost_drift_dominated(family: &Family, drift_side: Direction) -> f64 {
    let main = 3.0 / family.angles[drift_side.opposite()];
    let early_angle = family.angles[drift_side];
    let early = if early_angle > 0.0 {
        2.0 / early_angle
    } else {
        0.0
    };
    main * (main + early)
}

struct Planner<'a> {
    process: &'a Process,
    constraints: &'a Constraints,
    work: &'a mut Work,
}

impl Planner<'_> {
    fn widest(&mut self, slack: f64, level: Option<f64>) -> Option<Family> {
        Family::widest(self.process, self.constraints, slack, level, self.work)
    }

    /// The test that keeps the symbol's zeros out of a family.
    fn no_zeros(&self, family: &Family) -> Safety {
        Safety {
            drift: self.process.drift,
            ceiling: self.constraints.bound.ceiling,
            floor: family.floor,
        }
    }

    /// Narrows a family until neither edge meets a zero, unless it comes to cost more than `most`.
    fn narrow_apart(&mut self, family: &mut Family, most: f64) -> bool {
        let no_zeros = self.no_zeros(family);
        family.narrow(
            |family| cost_apart(family) <= most,
            |family, side| no_zeros.holds(self.process, family.curve(side, 1.0), self.work),
        )
    }

    /// A family with no zeros on the free side, and with `e^{tψ₀}` small wherever it is integrated.
    fn drift_dominated_family(&mut self, drift_side: Direction) -> Option<Family> {
        let Self {
            process,
            constraints,
            ..
        } = *self;
        let distance = constraints.distances[drift_side];
        let needs_early = distance > 0.0;
        // The terms hold `e^{tψ₀}` for times up to the date after the drift alone has arrived.
        let arrival = (distance / process.drift.abs()).min(constraints.horizon);
        let delay = arrival + constraints.interval.unwrap_or(0.0);
        let slack = if needs_early {
            DELAYED_LOG_GROWTH / delay
        } else {
            f64::INFINITY
        };

        let mut family = self.widest(DELAYED_SHARE_ON_AXIS * slack, constraints.nearest_level)?;
        if process.drift == 0.0 {
            return None;
        }
        family.floor = f64::NEG_INFINITY;
        if !needs_early {
            family.angles[drift_side] = 0.0;
        }
        let no_zeros = self.no_zeros(&family);
        let small_delayed = Safety {
            drift: 0.0,
            ceiling: constraints.bound.driftless + slack,
            floor: family.floor,
        };
        let is_safe = |family: &Family, side: Direction| {
            let mut holds =
                |safety: Safety, share| safety.holds(process, family.curve(side, share), self.work);
            if side == drift_side {
                holds(small_delayed, 1.0)
            } else {
                holds(no_zeros, 1.0) && (!needs_early || holds(small_delayed, 2.0 * THIRD))
            }
        };
        let is_found = family.narrow(|_| true, is_safe);
        is_found.then_some(family)
    }

    /// The contour whose strip is the whole of one side.
    fn middle_contour(&mut self, family: &Family, side: Direction) -> Contour {
        family.contour(self.process, side, 0.5, 0.5, self.work)
    }

    fn plan_apart(&mut self, family: &Family) -> ContourPlan {
        let main = Direction::BOTH.map(|side| self.middle_contour(family, side));
        // With no factor `e^{-iξx}`, the sources' strip runs from the far edge almost to the
        // targets.
        let sources = Direction::BOTH.map(|side| {
            let far_side = side.opposite();
            let overlap = SOURCE_REACH * family.angles[side] / family.angles[far_side];
            let share = 0.5 * (1.0 - overlap);
            let width = 0.5 * (1.0 + overlap);
            family.contour(self.process, far_side, share, width, self.work)
        });
        self.plan(family, main, sources, Shape::Apart)
    }

    fn plan_drift_dominated(&mut self, family: &Family, drift_side: Direction) -> ContourPlan {
        let free_side = drift_side.opposite();
        let mut main = Direction::BOTH.map(|side| {
            let share = if side == free_side {
                2.0 * THIRD
            } else {
                THIRD
            };
            family.contour(self.process, free_side, share, THIRD, self.work)
        });
        let sources = Direction::BOTH.map(|side| main[side.opposite()].clone());
        main[drift_side].edge_log_growth = DELAYED_LOG_GROWTH;
        let early = (family.angles[drift_side] > 0.0).then(|| {
            let mut contour = self.middle_contour(family, drift_side);
            contour.edge_log_growth = DELAYED_LOG_GROWTH;
            contour
        });
        self.plan(
            family,
            main,
            sources,
            Shape::DriftDominated { drift_side, early },
        )
    }

    fn plan(
        &self,
        family: &Family,
        main: [Contour; 2],
        sources: [Contour; 2],
        shape: Shape,
    ) -> ContourPlan {
        ContourPlan {
            interval: self.constraints.interval,
            horizon: self.constraints.horizon,
            main,
            sources,
            shape,
            family: *family,
        }
    }
}

#[cfg(test)]
mod tests {
    use spitzer_transforms::Hyperbola;

    use super::*;
    use crate::contour::tilts::ExponentBound;
    use crate::testing::{GAUSSIAN, KOU, MODELS, VG, exponent, process};

    fn constraints(process: &Process, levels: &[f64], style: Style) -> Constraints {
        let mut constraints =
            Constraints::new(None, ExponentBound::until(process, 1.0, 0.0), 2.0, style);
        for &x in levels {
            constraints.admit(x);
        }
        constraints
    }

    fn plan(process: &Process, levels: &[f64], style: Style) -> ContourPlan {
        ContourPlan::new(
            process,
            &constraints(process, levels, style),
            &mut Work::default(),
        )
        .unwrap()
    }

    /// The largest `Re ψ` on both edges of a contour's strip, at points that the planner never saw.
    fn highest_on_edges(process: &Process, contour: &Contour) -> f64 {
        let strip = contour.strip;
        let mut highest = f64::NEG_INFINITY;
        for angle in [
            strip.angle - strip.half_width,
            strip.angle + strip.half_width,
        ] {
            for xi in Hyperbola::new(strip.centre, strip.scale, angle)
                .rule(0.03, 700)
                .0
            {
                highest = highest.max(exponent(process, xi).re);
            }
        }
        highest
    }

    #[test]
    fn no_zero_of_the_symbol_lies_in_any_strip() {
        for model in MODELS {
            for drift in [-2.0, -0.1, 0.0, 0.3] {
                for style in [Style::Usual, Style::Check] {
                    let process = process(model, drift);
                    let plan = plan(&process, &[-0.2, 0.3], style);
                    // Every time node has a real part of 3 or more.
                    for contour in plan.main.iter().chain(&plan.sources) {
                        assert!(highest_on_edges(&process, contour) < 2.5, "{model} {drift}");
                    }
                    if let Some(early) = plan.early() {
                        let arrival = f64::min(0.2 / drift.abs(), 2.0);
                        let driftless = Process::new(process.model.clone(), 0.0).unwrap();
                        assert!(arrival * (highest_on_edges(&driftless, early) - 2.5) < 2.5);
                    }
                }
            }
        }
    }

    #[test]
    fn the_shape_follows_the_drift_and_the_levels() {
        let shape = |model, drift, x, style| {
            let plan = plan(&process(model, drift), &[x], style);
            (plan.drift_side(), plan.early().is_some())
        };
        assert_eq!(shape(KOU, 0.05, 0.2, Style::Usual), (None, false));
        assert_eq!(
            shape(KOU, 0.05, 0.2, Style::Check),
            (Some(Direction::Up), true)
        );
        assert_eq!(shape(VG, 0.0, 0.2, Style::Usual), (None, false));
        assert_eq!(
            shape(VG, 0.1, 0.2, Style::Usual),
            (Some(Direction::Up), true)
        );
        assert_eq!(
            shape(VG, -0.1, 0.2, Style::Usual),
            (Some(Direction::Down), false)
        );
        assert_eq!(
            shape(GAUSSIAN, -30.0, -0.2, Style::Usual),
            (Some(Direction::Down), true)
        );
    }

    #[test]
    fn a_plan_serves_nearer_levels_but_not_further_ones() {
        let process = process(VG, 0.1);
        let plan = plan(&process, &[0.2], Style::Usual);
        let asking = |x| constraints(&process, &[x], Style::Usual);
        assert!(plan.serves(&asking(0.2), &asking(0.1)));
        assert!(!plan.serves(&asking(0.2), &asking(0.21)));
    }
}
