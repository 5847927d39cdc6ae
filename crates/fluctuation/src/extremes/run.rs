//! One run for an extreme's law: each leg inverted in time at every node, then one integral for each query.

use std::borrow::Cow;
use std::cell::OnceCell;

use num_complex::Complex64;

use super::leg::{Leg, Legs, Place, product};
use crate::engine::{Frame, Lumps, Needs, Plan, Reach, Shift, Sum, TimeRule, Travel, integrate};
use crate::solver::{Effort, Reading};
use crate::variation::Changes;
use crate::{Direction, Extreme, Functional, Process, Query, Work};

pub(super) struct Run<'a> {
    pub process: &'a Process,
    pub extreme: &'a Extreme,
    pub plan: &'a Plan,
    pub growth: f64,
    pub changes: &'a Changes,
}

/// A query's integral.
#[derive(Debug, Clone, Copy)]
struct Integral {
    /// Its level's place among those of the run.
    level: usize,
    power: i32,
}

/// A level, with its factor `e^{-iξx}`.
struct Level {
    sheet: Direction,
    x: f64,
    travel: Travel,
    /// For each power, the integral's part on the sheet's tail.
    lumps: [OnceCell<Option<Box<Lumps>>>; 3],
    /// Its place among the levels whose travels have a delay.
    delay: Option<usize>,
}

impl Run<'_> {
    pub fn read(
        &self,
        asked: &[Query<Functional>],
        effort: &Effort,
        work: &mut Work,
    ) -> Result<Vec<Reading>, crate::Shortfall> {
        let (changes, variations) = self.changes.needed_by(asked);
        let (reaches, integrals) = self.integrals(asked);
        let needs_pole = |(query, integral): (&Query<Functional>, &Option<Integral>)| {
            query
                .subject
                .needs_asset_pole(self.passed(query.subject, *integral)[1])
        };
        let asset = asked.iter().zip(&integrals).any(needs_pole);
        let [up, down] = self.extreme.legs;
        let shorter_leg = up.zip(down).map(|(up, down)| up.time().min(down.time()));
        let mut needs = Needs {
            asset,
            variations: changes.len(),
            is_law: true,
            shorter_leg,
            ..Needs::default()
        };
        reaches
            .iter()
            .for_each(|&(sheet, reach)| needs.add(sheet, reach));
        needs.sums = self
            .plan
            .split
            .map_or(0, |split| needs.reaches[split].len());

        let rules = self
            .extreme
            .legs
            .map(|leg| Some(TimeRule::new(&leg?, self.growth, effort)));
        // The split leg's nodes decide how the delayed terms are written.
        let leading = self
            .plan
            .split
            .and_then(|split| rules[split].as_ref())
            .or(rules.iter().flatten().next())
            .ok_or(crate::Shortfall::NoContours)?;
        let effort = effort.allowing(effort.allowance / rules.iter().flatten().count() as f64);
        let frame = Frame::new(self.process, self.plan, &needs, leading, &effort)?;
        work.exponents += frame.exponents_evaluated();
        let shifts: Vec<_> = changes
            .iter()
            .map(|change| Shift::new(&frame, change, work))
            .collect();
        let levels = levels(&frame, &reaches);
        let delays: Vec<_> = levels
            .iter()
            .filter(|level| level.delay.is_some())
            .map(|level| &level.travel)
            .collect();
        let source = Legs {
            frame: &frame,
            shifts: &shifts,
            is_killed: self.extreme.clock.killed_at().is_some(),
        };
        let legs = Direction::BOTH.map(|direction| {
            let delays = if self.plan.split == Some(direction) {
                &delays[..]
            } else {
                &[]
            };
            Some(source.invert(rules[direction].as_ref()?, direction, delays, work))
        });

        let law = Law::new(&frame, &legs, &shifts);
        let read = |((query, integral), variation): (
            (&Query<Functional>, Option<Integral>),
            Option<usize>,
        )| {
            let sum = integral.map_or_else(Sum::default, |Integral { level, power }| {
                let level = &levels[level];
                work.node_values +=
                    (level.travel.direct.len() + level.travel.delayed.len()) as u64 / 4;
                law.integral(level, power, variation)
            });
            let total = Sum {
                mass: 0.0,
                ..Sum::exact(f64::from(variation.is_none()).into())
            };
            let (side, node) = frame.pole(1.0);
            let mean = if asset {
                law.on_sheet(side, variation)[node]
            } else {
                Sum::default()
            };
            let result =
                query
                    .subject
                    .assemble(sum, [total, mean], self.passed(query.subject, integral));
            result.reading(
                leading.magnification,
                integral.map_or(0.0, |_| self.plan.least_size()),
            )
        };
        Ok(asked
            .iter()
            .zip(integrals)
            .zip(variations)
            .map(read)
            .collect())
    }

    /// The distinct levels, each with the furthest reach that is needed there, and each query's integral.
    fn integrals(
        &self,
        asked: &[Query<Functional>],
    ) -> (Vec<(Direction, Reach)>, Vec<Option<Integral>>) {
        let mut reaches: Vec<(Direction, Reach)> = Vec::with_capacity(asked.len());
        let integral = |query: &Query<Functional>| {
            let (sheet, own) = self
                .extreme
                .integral(query.subject, self.plan.free_direction())?;
            let reach = self.plan.reach_for(own, query.variation.is_some());
            match reaches.last_mut().filter(|(_, last)| last.x == reach.x) {
                Some((_, last)) => last.power = last.power.max(reach.power),
                None => reaches.push((sheet, reach)),
            }
            Some(Integral {
                level: reaches.len() - 1,
                power: own.power,
            })
        };
        let integrals = asked.iter().map(integral).collect();
        (reaches, integrals)
    }

    /// The poles that a functional's contour runs below. An empty tail stands for one beyond both.
    fn passed(&self, functional: Functional, integral: Option<Integral>) -> [bool; 2] {
        match (functional.level(), integral) {
            (Some(x), None) => {
                [x > 0.0 || x == 0.0 && self.extreme.legs[Direction::Up].is_none(); 2]
            }
            _ => self.plan.passed_poles(),
        }
    }
}

fn levels(frame: &Frame, reaches: &[(Direction, Reach)]) -> Vec<Level> {
    let mut delays = 0..;
    let level = |&(sheet, reach): &(Direction, Reach)| {
        let travel = frame.sheets[sheet].travel(reach);
        frame.count(travel.direct.len() + travel.delayed.len());
        let delay = if travel.delayed.is_empty() {
            None
        } else {
            delays.next()
        };
        Level {
            sheet,
            x: reach.x,
            travel,
            lumps: Default::default(),
            delay,
        }
    };
    reaches.iter().map(level).collect()
}

/// The law's characteristic function and the integrals' kernels, each computed when it is first needed.
struct Law<'a> {
    frame: &'a Frame<'a>,
    legs: &'a [Option<Leg>; 2],
    shifts: &'a [Shift<'a>],
    /// On each sheet: unvaried, then under each variation.
    products: Vec<[OnceCell<Cow<'a, [Sum]>>; 2]>,
    kernels: [[OnceCell<Vec<Complex64>>; 3]; 2],
}

impl<'a> Law<'a> {
    fn new(frame: &'a Frame<'a>, legs: &'a [Option<Leg>; 2], shifts: &'a [Shift<'a>]) -> Self {
        Self {
            frame,
            legs,
            shifts,
            products: vec![Default::default(); 1 + shifts.len()],
            kernels: Default::default(),
        }
    }

    fn on_sheet(&self, sheet: Direction, variation: Option<usize>) -> &[Sum] {
        self.products[variation.map_or(0, |place| 1 + place)][sheet]
            .get_or_init(|| product(self.legs, Place { sheet, delay: None }, variation))
    }

    fn integral(&self, level: &Level, power: i32, variation: Option<usize>) -> Sum {
        let Level {
            sheet,
            x,
            delay,
            ref travel,
            ..
        } = *level;
        let start = self.frame.sheets[sheet].contour.start;
        let kernel = self.kernels[sheet][(power + 1) as usize]
            .get_or_init(|| self.frame.sheets[sheet].kernel(power));
        let along = |travel: &Travel, variation: Option<usize>| {
            let direct = integrate(
                &travel.direct,
                kernel,
                &self.on_sheet(sheet, variation)[start..],
            );
            let delayed = delay.map(|_| product(self.legs, Place { sheet, delay }, variation));
            delayed.map_or(direct, |delayed| {
                direct + integrate(&travel.delayed, kernel, &delayed[start..])
            })
        };
        let change =
            variation.and_then(|place| self.shifts[place].of_travel(self.frame, sheet, travel));
        let lumps = level.lumps[(power + 1) as usize].get_or_init(|| {
            self.frame.sheets[sheet]
                .lumps(Reach { x, power }, travel, kernel)
                .map(Box::new)
        });
        let tail = lumps
            .as_ref()
            .map(|lumps| lumps.integrate(&self.on_sheet(sheet, variation)[..start]));
        along(travel, variation)
            + tail.unwrap_or_default()
            + change.map_or_else(Sum::default, |change| along(&change, None))
    }
}
