//! One run for an extreme's law: each leg inverted in time at every node, then one integral for each question.

use num_complex::Complex64;

use crate::clock::End;
use crate::engine::{Block, Frame, Needs, Plan, Reach, Row, Sum, TimeRule, Travel, size};
use crate::functional::integrate;
use crate::solver::{Effort, Reading};
use crate::{Direction, Extreme, Functional, Process, Work};

pub(super) struct Run<'a> {
    pub process: &'a Process,
    pub extreme: &'a Extreme,
    pub plan: &'a Plan,
    pub growth: f64,
}

/// One leg's characteristic function on each sheet with its poles, then on a split sheet once for each delay.
struct Leg {
    on_sheets: [Vec<Sum>; 2],
    delayed: Vec<Vec<Sum>>,
}

impl Run<'_> {
    pub fn read(&self, asked: &[Functional], effort: &Effort, work: &mut Work) -> Option<Vec<Reading>> {
        let integrals: Vec<_> =
            asked.iter().map(|&asked| self.extreme.integral(asked, self.plan.free_direction())).collect();
        let passed = [0.0, 1.0].map(|tilt| self.plan.side_of(tilt) == Direction::Down);
        // An empty tail stands for the integral on a contour beyond both poles.
        let passed_for =
            |functional: &Functional, integral: &Option<(Direction, Reach)>| match (functional.level(), integral) {
                (Some(x), None) => [x > 0.0 || x == 0.0 && self.extreme.legs[Direction::Up].is_none(); 2],
                _ => passed,
            };
        let asset = asked
            .iter()
            .zip(&integrals)
            .any(|(asked, integral)| asked.needs_asset_pole(passed_for(asked, integral)[1]));
        let mut needs = Needs { asset, ..Needs::default() };
        integrals.iter().flatten().for_each(|&(direction, reach)| needs.add(direction, reach));
        needs.sums = self.plan.split.map_or(0, |split| needs.reaches[split].len());

        let rules = self.extreme.legs.map(|leg| Some(TimeRule::new(&leg?, self.growth, effort)));
        // The split leg's nodes decide how the delayed terms are written.
        let leading = self.plan.split.and_then(|split| rules[split].as_ref()).or(rules.iter().flatten().next())?;
        let effort = Effort { allowance: effort.allowance / rules.iter().flatten().count() as f64, ..*effort };
        let frame = Frame::new(self.process, self.plan, &needs, leading, &effort)?;
        work.exponents += frame.exponents_evaluated();
        let travels: Vec<_> = integrals
            .iter()
            .map(|integral| integral.map(|(direction, reach)| frame.sheets[direction].travel(reach)))
            .collect();
        let delays: Vec<&Travel> = travels.iter().flatten().filter(|travel| !travel.delayed.is_empty()).collect();
        let legs = Direction::BOTH.map(|direction| {
            let delays = if self.plan.split == Some(direction) { &delays[..] } else { &[] };
            Some(self.invert(&frame, rules[direction].as_ref()?, direction, delays, work))
        });

        let both = |direction: Direction, node: usize| {
            let mut values = legs.iter().flatten().map(|leg| leg.on_sheets[direction][node]);
            let first = values.next().unwrap_or_default();
            values.fold(first, Sum::times)
        };
        let asset = if needs.asset { both(frame.pole(1.0).0, frame.pole(1.0).1) } else { Sum::default() };
        let at_poles = [Sum { mass: 0.0, ..Sum::exact(Complex64::ONE) }, asset];
        let weigh = |direction: Direction, power: i32, value: &dyn Fn(usize) -> Sum| -> Vec<Sum> {
            let sheet = &frame.sheets[direction];
            let term =
                |node: usize| value(node).scaled(sheet.weights[node] * Functional::kernel(power, sheet.nodes[node]));
            sheet.contour.clone().map(term).collect()
        };
        let mut terms: [[Option<Vec<Sum>>; 3]; 2] = Default::default();
        let mut delayed =
            self.plan.split.and_then(|split| legs[split].as_ref()).into_iter().flat_map(|leg| &leg.delayed);

        let mut readings = Vec::with_capacity(asked.len());
        for ((functional, integral), travel) in asked.iter().zip(&integrals).zip(&travels) {
            let mut sum = Sum::default();
            if let (Some((direction, Reach { power, .. })), Some(travel)) = (*integral, travel) {
                let terms = terms[direction][(power + 1) as usize]
                    .get_or_insert_with(|| weigh(direction, power, &|node| both(direction, node)));
                sum = integrate(&travel.direct, terms);
                if !travel.delayed.is_empty()
                    && let Some(profile) = delayed.next()
                {
                    let other = legs[direction.opposite()].as_ref();
                    let value = |node: usize| {
                        other.map_or(profile[node], |leg| profile[node].times(leg.on_sheets[direction][node]))
                    };
                    sum += integrate(&travel.delayed, &weigh(direction, power, &value));
                }
                work.node_values += (travel.direct.len() + travel.delayed.len()) as u64;
            }
            let result = functional.assemble(sum, at_poles, passed_for(functional, integral));
            readings.push(result.reading(leading.magnification, integral.map_or(0.0, |_| self.plan.least_size())));
        }
        Some(readings)
    }

    fn invert(&self, frame: &Frame, rule: &TimeRule, leg: Direction, delays: &[&Travel], work: &mut Work) -> Leg {
        let widths = frame.sheets.each_ref().map(|sheet| sheet.contour.end);
        // The other factor at 0 is 1 or 1/Φ(0), by which side of the contours 0 lies on. Killing multiplies by Φ(0).
        let (is_killed, is_one) = (matches!(self.extreme.clock.end, End::Killed { .. }), self.plan.side_of(0.0) == leg);
        let scale = |row: &Row| match (is_killed, is_one) {
            (true, true) => row.rest,
            (false, false) => row.rest.inv(),
            _ => Complex64::ONE,
        };
        let sums = frame.invert(rule, work, |block: &Block| {
            let own = block.own(leg);
            let mut sums = Vec::with_capacity(widths[0] + widths[1] + delays.len() * widths[leg]);
            for direction in Direction::BOTH {
                let table = if direction == leg { &own } else { &block.opposite[direction] };
                sum_rows(&mut sums, block.rows, &table.values, widths[direction], scale);
            }
            for travel in delays {
                sum_rows(&mut sums, block.rows, &own.values, widths[leg], |row| scale(row) * travel.phase(row.s));
            }
            frame.count(delays.len() * own.values.len() / 5);
            sums
        });
        let (up, rest) = sums.split_at(widths[0]);
        let (down, delayed) = rest.split_at(widths[1]);
        Leg {
            on_sheets: [up.to_vec(), down.to_vec()],
            delayed: delayed.chunks(widths[leg].max(1)).map(<[Sum]>::to_vec).collect(),
        }
    }
}

/// Appends each column's inverse transform in time, the rows multiplied by `scale`.
fn sum_rows(sums: &mut Vec<Sum>, rows: &[Row], table: &[Complex64], width: usize, scale: impl Fn(&Row) -> Complex64) {
    if let [row] = rows {
        let scale = scale(row);
        return sums.extend(table.iter().map(|entry| scale * entry).map(|value| row.share(value, size(value))));
    }
    // A pair of rows has conjugate weights, so real multiples of its sum and difference do for both.
    let mut columns = vec![[Complex64::ZERO; 4]; width];
    spitzer_kernels::vectorised(
        #[inline(always)]
        || {
            for (row, pair) in rows.iter().step_by(2).zip(table.chunks_exact(2 * width.max(1))) {
                let scale = scale(row);
                let Sum { value, rough, mass } = row.share(scale, size(scale));
                for ((column, first), second) in columns.iter_mut().zip(&pair[..width]).zip(&pair[width..]) {
                    let (sum, turned) = (first + second, Complex64::new(second.im - first.im, first.re - second.re));
                    for (total, weight) in column.iter_mut().zip([value, rough[0], rough[1]]) {
                        *total += weight.re * sum + weight.im * turned;
                    }
                    column[3] +=
                        mass * Complex64::new(first.re.abs() + second.re.abs(), first.im.abs() + second.im.abs());
                }
            }
        },
    );
    sums.extend(columns.into_iter().map(|[value, rough @ .., mass]| Sum { value, rough, mass: mass.re + mass.im }));
}
