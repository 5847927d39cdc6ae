//! Expectations over the paths that leave a corridor.

use num_complex::Complex64;

use crate::clock::{Clock, End};
use crate::engine::{Block, Brief, Frame, Limits, Needs, Plan, Reach, Row, Sum, Table, TimeRule, Travel, dot, size};
use crate::exit::{Exit, Route, passage};
use crate::solver::{Effort, Reading};
use crate::{Direction, Estimate, FluctuationError, Functional, Process, Solver, Tolerance, Work};

/// What is collected on the paths that leave a corridor before the clock ends, at the time `τ`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Reward {
    /// 1, which gives the probability of leaving; on a killed clock, that is `E e^{-rate·τ}`.
    One,
    /// `e^X` when the clock ends; on a killed clock, `e^{-rate·τ} e^X` at `τ`.
    Exponential,
    /// `e^{rate·(T - τ)}`: 1 paid at `τ`, with interest until the clock's fixed end `T`.
    Compounded(f64),
    /// `(e^{X_T - x} - 1)⁺`, for a level `x` inside the corridor and a clock with a fixed end.
    Call(f64),
    /// `(1 - e^{X_T - x})⁺`, likewise.
    Put(f64),
    /// The density of `τ` at the clock's fixed end; with dates, the probability that `τ` is the last of them.
    Arrival,
}

/// The expectation of a [`Reward`] on the paths that are seen at or past a level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Passage {
    route: Route,
    reward: Reward,
}

impl Passage {
    /// The passage from 0 to `lower` or `upper`.
    ///
    /// # Errors
    /// Unless there is a level, `lower < 0 < upper` within ±600, and a call's or put's level is between them.
    pub fn new(lower: Option<f64>, upper: Option<f64>, reward: Reward) -> Result<Self, FluctuationError> {
        let require = FluctuationError::require;
        require("lower", 0.0, lower.or(upper).is_some(), "given, or upper, or both")?;
        let lower = lower.map(|x| require("lower", x, x < 0.0 && x > -600.0, "below 0 and above -600")).transpose()?;
        let upper = upper.map(|x| require("upper", x, x > 0.0 && x < 600.0, "above 0 and below 600")).transpose()?;
        match reward {
            Reward::Call(x) | Reward::Put(x) => {
                require("strike", x, x > lower.unwrap_or(-600.0) && x < upper.unwrap_or(600.0), "inside the corridor")?
            }
            Reward::Compounded(rate) => require("rate", rate, true, "a finite number")?,
            _ => 0.0,
        };
        Ok(Self { route: Route { levels: [upper, lower], order: 0 }, reward })
    }

    /// Its derivative in the starting point, with the levels fixed. Applying this twice gives the second.
    pub fn derivative(self) -> Self {
        Self { route: Route { order: self.route.order.saturating_add(1), ..self.route }, ..self }
    }

    fn payoff(&self) -> Option<Functional> {
        match self.reward {
            Reward::Call(x) => Some(Functional::Call(x)),
            Reward::Put(x) => Some(Functional::Put(x)),
            _ => None,
        }
    }

    fn needs_asset(&self) -> bool {
        self.reward == Reward::Exponential || self.payoff().is_some()
    }

    /// The way from the level in `direction` back to the strike.
    fn way_back(&self, direction: Direction) -> Option<Reach> {
        Some(Reach { x: self.payoff()?.level()? - self.route.levels[direction]?, power: -1 })
    }
}

impl Solver {
    /// Expectations over the paths that leave corridors. They share their factors, and the cost does not
    /// grow with the number of dates.
    ///
    /// # Errors
    /// If a killed clock has two levels, a reward that needs a fixed end, or a rate that makes the result infinite.
    pub fn passage(
        &mut self,
        process: &Process,
        clock: &Clock,
        questions: &[(Passage, Tolerance)],
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let passages = || questions.iter().map(|(passage, _)| passage);
        let growth_of = |passage: &Passage| match passage.reward {
            Reward::Compounded(rate) => rate,
            _ if passage.needs_asset() => process.growth,
            _ => 0.0,
        };
        let growth = passages().map(growth_of).fold(0.0, f64::max);
        let (limits, grown) = match clock.end {
            End::Fixed { time, .. } => (Limits::until(process, time, growth), (growth * time).exp()),
            End::Killed { rate } => {
                let simple = |passage: &Passage| {
                    matches!(passage.reward, Reward::One | Reward::Exponential) && passage.route.levels.contains(&None)
                };
                if !passages().all(simple) {
                    let allowed = "finite for two levels, and for a reward that is paid at the end";
                    return Err(FluctuationError::not_fixed(allowed));
                }
                (Limits::killed(process, rate)?, 1.0)
            }
        };
        let mut estimates = Vec::with_capacity(questions.len());
        for questions in questions.chunks(48) {
            let mut brief = Brief::new(clock.step, limits, 2.0 * clock.time(), self.bend());
            let mut share = 1.0f64;
            for (passage, tolerance) in questions {
                let ways_back = Direction::BOTH.into_iter().filter_map(|direction| passage.way_back(direction));
                passage.route.reaches().chain(ways_back).for_each(|reach| brief.admit(reach.x));
                let strike = passage.payoff().and_then(Functional::level).unwrap_or(0.0);
                share = share.min(tolerance.share_of(grown * (-strike).exp().max(1.0)));
            }
            if clock.time().is_finite() {
                let with_asset = questions.iter().filter(|(passage, _)| passage.needs_asset());
                with_asset
                    .filter_map(|(passage, _)| passage.route.levels[Direction::Up])
                    .for_each(|x| brief.window.admit_asset(x));
            }
            let plan = Plan::new(process, &brief, &mut self.work);
            estimates.extend(self.refine(questions, share, |asked, effort, work| {
                read(process, plan.as_ref()?, clock, growth, asked, effort, work)
            }));
        }
        Ok(estimates)
    }
}

fn read(
    process: &Process,
    plan: &Plan,
    clock: &Clock,
    growth: f64,
    asked: &[Passage],
    effort: &Effort,
    work: &mut Work,
) -> Option<Vec<Reading>> {
    let passed = [0.0, 1.0].map(|tilt| plan.side_of(tilt) == Direction::Down);
    let asset = asked
        .iter()
        .any(|passage| passage.payoff().map_or(passage.needs_asset(), |payoff| payoff.needs_asset_pole(passed[1])));
    let mut routes: Vec<Route> = Vec::new();
    let mut needs = Needs { asset, sums: 2 * asked.len(), ..Needs::default() };
    for passage in asked {
        if !routes.contains(&passage.route) {
            routes.push(passage.route);
            passage.route.add_to(&mut needs);
        }
        for direction in Direction::BOTH {
            passage.way_back(direction).into_iter().for_each(|reach| needs.add(direction.opposite(), reach));
        }
    }
    let rule = TimeRule::new(clock, growth, effort);
    let frame = Frame::new(process, plan, &needs, &rule, effort)?;
    work.exponents += frame.exponents_evaluated();
    let travels: Vec<_> = routes.iter().map(|route| route.travels(&frame)).collect();
    let ways_back: Vec<[Option<Travel>; 2]> = asked
        .iter()
        .map(|passage| {
            Direction::BOTH.map(|level| Some(frame.sheets[level.opposite()].travel(passage.way_back(level)?)))
        })
        .collect();
    let kernels = frame.sheets.each_ref().map(|sheet| -> Vec<Complex64> {
        sheet
            .contour
            .clone()
            .map(|node| 2.0 * sheet.weights[node] * Functional::kernel(-1, sheet.nodes[node]))
            .collect()
    });
    // Unlike the other errors, what the iteration leaves is not smooth in s, so the inversion magnifies it.
    let residual = (-effort.precision).exp() / rule.magnification * rule.rows.first()?.importance();

    let sums = frame.invert(&rule, work, |block| {
        let own = Direction::BOTH.map(|direction| block.own(direction));
        let mut sums = vec![Sum::exact(f64::NAN.into()); asked.len()];
        for (route, travels) in routes.iter().zip(&travels) {
            let on_route = || (0..asked.len()).filter(|&index| asked[index].route == *route);
            let with_excess = on_route().any(|index| asked[index].payoff().is_some());
            let Some(exit) = Exit::new(block, &own, *route, travels, residual, with_excess) else { continue };
            let transforms =
                [0.0, 1.0].map(|tilt| if tilt == 0.0 || needs.asset { exit.transform_at(tilt) } else { Vec::new() });
            // After the exit the process runs on freely, which divides the transform by the symbol.
            let invert = |pole: usize, divisor: &dyn Fn(&Row) -> Complex64| {
                block.rows.iter().zip(&transforms[pole]).fold(Sum::default(), |mut sum, (row, &(value, mass))| {
                    let factor = if clock.time().is_finite() { divisor(row).inv() } else { Complex64::ONE };
                    sum += row.share(value * factor, mass * size(factor));
                    sum
                })
            };
            let growing = |pole: usize, rate: f64| {
                let gain = clock.step.map_or(rate, |step| (rate * step).exp_m1());
                invert(pole, &|row| row.rest - row.q * gain)
            };
            let at_poles = [invert(0, &|row| row.rest), growing(1, process.growth)];
            for index in on_route() {
                sums[index] = match (asked[index].reward, asked[index].payoff()) {
                    (_, Some(payoff)) => {
                        let integral = back_to_strike(block, &own, &exit.excess, &ways_back[index], &kernels);
                        payoff.assemble(integral, at_poles, passed)
                    }
                    (Reward::Compounded(rate), _) => growing(0, rate),
                    (Reward::Arrival, _) => invert(0, &|_| Complex64::ONE),
                    (Reward::Exponential, _) => at_poles[1],
                    _ => at_poles[0],
                };
            }
        }
        sums
    });
    Some(sums.into_iter().map(|sum| sum.reading(rule.magnification, true)).collect())
}

/// The payoff's integral over what has left the corridor and then run on.
fn back_to_strike(
    block: &Block,
    own: &[Table; 2],
    excess: &[Table; 2],
    ways_back: &[Option<Travel>; 2],
    kernels: &[Vec<Complex64>; 2],
) -> Sum {
    let mut total = Sum::default();
    for level in Direction::BOTH {
        let Some(travel) = &ways_back[level] else { continue };
        let direction = level.opposite();
        let terms = passage(block, &own[direction], direction, travel, &kernels[direction]);
        for (index, row) in block.rows.iter().enumerate() {
            let (value, mass) = spitzer_kernels::vectorised(
                #[inline(always)]
                || dot(terms.row(index), excess[level].row(index)),
            );
            total += row.share(value, mass);
        }
    }
    total
}
