//! The law of the first time, from today on, at which the price is seen at or past a level.
//!
//! The chance of a passage by some time is that of a touch which ends then, so each time takes a
//! run of its own.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_fluctuation::{Atom, Estimate};
use spitzer_products::{Knock, Monitoring, Observation, Pay, PricingError, SteppedLevels, Touch};

use super::differences::{CENTRAL, POINTS};
use super::world::World;
use crate::LawRow;

/// A time this near a date, as a share of it, differs from it only by rounding.
pub(super) const SAME_TIME: f64 = 1e-12;
/// When no times are given, up to so many dates are all given; of more, an even selection.
const MOST_DATES: usize = 400;
/// And so many times are spread over the windows, each of which takes seven runs.
const WINDOW_TIMES: f64 = 25.0;
/// A difference's step, as a share of the time since its window opened. The law changes on the
/// scale of that time, and this balances a truncation of its fourth power against errors of 1e-8.
const STEP: f64 = 0.02;

pub(super) fn solve(
    world: &World,
    monitoring: &Monitoring,
    levels: &SteppedLevels,
    at: Option<&[f64]>,
) -> Result<(Vec<LawRow>, Vec<Atom>), PricingError> {
    let watch = Watch {
        world,
        levels,
        observations: monitoring.observations().collect(),
    };
    let times = at.map_or_else(|| watch.default_times(), <[f64]>::to_vec);
    let points: Vec<_> = times.iter().map(|&time| watch.point(time)).collect();

    // Neighbouring dates need the same runs.
    let mut ends: Vec<_> = points.iter().flat_map(Point::ends).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let chances: Vec<_> = ends
        .par_iter()
        .map(|&end| watch.passage_by(end))
        .collect::<Result<_, _>>()?;
    let none = Estimate::rounded(0.0);
    let by = |end: Option<f64>| {
        end.map_or(none, |end| {
            chances[ends.partition_point(|&known| known < end)]
        })
    };

    let (mut rows, mut atoms) = (Vec::with_capacity(times.len()), Vec::new());
    for (&time, point) in times.iter().zip(&points) {
        let atom = point.before.map(|before| by(point.end) - by(before));
        let mut density = none;
        match point.step {
            Some(0.0) => density.error = f64::INFINITY,
            Some(step) => {
                density = CENTRAL.derivative(
                    &CENTRAL.offsets.map(|offset| by(Some(time + offset * step))),
                    step,
                )
            }
            None => {}
        }
        rows.push(LawRow::of(
            time,
            by(point.end),
            density,
            atom.unwrap_or(none),
        ));
        atoms.extend(
            atom.filter(|mass| mass.value > 0.0)
                .map(|mass| Atom::new(time, mass)),
        );
    }
    atoms.sort_by(|a, b| a.at.total_cmp(&b.at));
    atoms.dedup_by(|later, earlier| later.at == earlier.at);
    Ok((rows, atoms))
}

struct Watch<'a> {
    world: &'a World,
    levels: &'a SteppedLevels,
    observations: Vec<Observation>,
}

/// What the law at one time is made from. `None` for an instant stands for before the first.
struct Point {
    /// The last instant watched by that time.
    end: Option<f64>,
    /// If a date or a window starts at that time, the last instant watched before it.
    before: Option<Option<f64>>,
    /// Within a window, the step of the density's difference; 0 where there is no room for one.
    step: Option<f64>,
}

impl Point {
    fn ends(&self) -> impl Iterator<Item = f64> + use<> {
        let around = self
            .end
            .zip(self.step)
            .map(|(time, step)| CENTRAL.offsets.map(|offset| time + offset * step));
        let own = [self.end, self.before.flatten()].into_iter().flatten();
        own.chain(around.into_iter().flatten())
    }
}

impl Watch<'_> {
    fn point(&self, time: f64) -> Point {
        let begun = self
            .observations
            .partition_point(|item| item.start() <= time * (1.0 + SAME_TIME));
        let Some((&last, earlier)) = self.observations[..begun].split_last() else {
            return Point {
                end: None,
                before: None,
                step: None,
            };
        };
        let starts_now = time <= last.start() * (1.0 + SAME_TIME);
        let is_within = last.start() < last.end() && time <= last.end();
        let step = if starts_now {
            0.0
        } else {
            self.step_within(last, time)
        };
        Point {
            end: Some(if starts_now {
                last.start()
            } else {
                time.min(last.end())
            }),
            before: starts_now.then(|| earlier.last().map(|item| item.end())),
            step: is_within.then_some(step),
        }
    }

    /// A step whose seven points stay in the window. The last window is taken to go on.
    fn step_within(&self, window: Observation, time: f64) -> f64 {
        let step = STEP * (time - window.start());
        if self.observations.last() == Some(&window) {
            return step;
        }
        step.min((window.end() - time) / CENTRAL.offsets[POINTS - 1])
    }

    /// The chance of a passage by an instant that is watched.
    fn passage_by(&self, end: f64) -> Result<Estimate, PricingError> {
        let mut watched: Vec<_> = self
            .observations
            .iter()
            .copied()
            .take_while(|item| item.start() <= end)
            .collect();
        if let Some(Observation::Window(_, last)) = watched.last_mut() {
            *last = end;
        }
        let touch = Touch::monitored(
            self.levels.clone(),
            Monitoring::new(end, watched)?,
            Knock::In,
            Pay::Expiry,
        )?;
        Ok(self.world.means(&[(touch.into(), self.world.spot)], end)?[0])
    }

    fn default_times(&self) -> Vec<f64> {
        let all = &self.observations;
        let stride = all.len().div_ceil(MOST_DATES).max(1);
        let mut times = vec![0.0];
        times.extend(all.iter().rev().step_by(stride).map(|item| item.start()));
        let length = |item: &Observation| item.end() - item.start();
        let total: f64 = all.iter().map(length).sum();
        for window in all.iter().filter(|item| length(item) > 0.0) {
            let count = (WINDOW_TIMES * length(window) / total).ceil();
            let share = |index: u32| f64::from(index) / count;
            times.extend(
                (1..=count as u32)
                    .map(|index| window.end() - (1.0 - share(index)) * length(window)),
            );
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }
}
