//! One run for passages: the exit law for each corridor, then each reward's transform, inverted in time.

use num_complex::Complex64;

use super::exit::{Exit, Route, passage};
use super::{Passage, Reward};
use crate::engine::{Block, Frame, Needs, Plan, Row, Sum, Table, TimeRule, Travel, dot, size};
use crate::solver::{Effort, Reading};
use crate::{Clock, Direction, Functional, Process, Work};

pub(super) fn read(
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
            passage.route.add_to(&mut needs, effort);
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
    Some(sums.into_iter().map(|sum| sum.reading(rule.magnification, plan.least_size())).collect())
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
