//! The distribution of the time at which a process first leaves a corridor.
//!
//! Cost: one passage for each time.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use super::kink::Kink;
use super::types::{Atom, DEFAULT_POINTS, Distribution, Point, density_tolerance, probability};
use crate::error::FluctuationError;
use crate::laws::passage::{Passage, Reward};
use crate::problem::{Clock, Direction, End, Estimate, Process, Query, Tolerance, Work};
use crate::solver::Solver;

/// A limit: a count of dates must fit in 32 bits.
const MAX_DATES: f64 = 1e9;
/// A time this small a share short of a date counts as that date.
const DATE_ROUNDING: f64 = 1e-12;

impl Solver {
    /// The distribution of the first time that the process is seen at or past `lower` or `upper`,
    /// at `times` or up to the clock's end. The clock's dates go on at the same spacing after its
    /// end.
    ///
    /// At time 0 the density is given as 0. With dates the law is all atoms: the density is 0, and
    /// the last date up to each time is given as an atom.
    ///
    /// # Errors
    /// If a time is negative or over 1e9 dates away, there is no level or `lower` is not below
    /// `upper`, or neither `times` nor a clock with a fixed end is given.
    pub fn first_passage(
        &mut self,
        process: &Process,
        [lower, upper]: [Option<f64>; 2],
        clock: &Clock,
        times: Option<&[f64]>,
        tolerance: f64,
    ) -> Result<Distribution, FluctuationError> {
        let require = FluctuationError::require;
        let times = match (times, clock.end) {
            (Some(times), _) => times.to_vec(),
            (None, End::Fixed { time, dates }) => {
                let count = dates.unwrap_or(DEFAULT_POINTS).min(2 * DEFAULT_POINTS);
                (1..=count)
                    .map(|index| time * f64::from(index) / f64::from(count))
                    .collect()
            }
            (None, End::Killed { .. }) => {
                return Err(FluctuationError::not_fixed(
                    "finite, unless times are given",
                ));
            }
        };
        for &time in &times {
            require(
                "time",
                time,
                time >= 0.0 && time / clock.interval.unwrap_or(1.0) <= MAX_DATES,
                "0 or above, and within 1e9 dates",
            )?;
        }
        if let (Some(lower), Some(upper)) = (lower, upper) {
            require("lower", lower, lower < upper, "below upper")?;
        }
        let none = Estimate::rounded(0.0);
        let all = Estimate::rounded(1.0);
        if lower.is_some_and(|x| x >= 0.0) || upper.is_some_and(|x| x <= 0.0) {
            let points = times.iter().map(|&at| Point::new(at, all, none)).collect();
            return Ok(Distribution {
                points,
                atoms: vec![Atom { at: 0.0, mass: all }],
            });
        }

        let passages = [
            Passage::new(lower, upper, Reward::One)?,
            Passage::new(lower, upper, Reward::Arrival)?,
        ];
        let invert = |solver: &mut Self, times: &[f64], tolerance| {
            solver.invert_times(process, passages, clock.interval, times, tolerance)
        };
        if let Some(interval) = clock.interval {
            let mut law = Distribution {
                points: invert(self, &times, tolerance)?,
                atoms: Vec::new(),
            };
            for point in &mut law.points {
                let mass = probability(point.density);
                point.density = none;
                law.atoms.push(Atom {
                    at: interval * dates_by(point.at, interval),
                    mass,
                });
            }
            law.atoms.retain(|atom| atom.at > 0.0);
            law.atoms.sort_by(|a, b| a.at.total_cmp(&b.at));
            law.atoms.dedup_by_key(|atom| atom.at);
            return Ok(law);
        }
        let kink = drift_arrival(process, [upper, lower]);
        let atoms = kink
            .iter()
            .map(|kink| Atom {
                at: kink.at,
                mass: Estimate::rounded(kink.mass),
            })
            .collect();
        Ok(Distribution {
            points: self.around(kink, &times, tolerance, invert)?,
            atoms,
        })
    }

    /// With dates, a point's density holds the probability of the last date up to its time.
    fn invert_times(
        &mut self,
        process: &Process,
        [by_then, arrival]: [Passage; 2],
        interval: Option<f64>,
        times: &[f64],
        tolerance: f64,
    ) -> Result<Vec<Point>, FluctuationError> {
        let for_arrival = match interval {
            Some(_) => Tolerance::new(tolerance, 0.0),
            None => density_tolerance(tolerance),
        };
        let queries = [
            Query::new(by_then, Tolerance::new(tolerance, 0.0)),
            Query::new(arrival, for_arrival),
        ];
        // Times share no factors, so each is a task.
        let solve = |&at: &f64| {
            let mut solver = self.clone();
            solver.work = Work::default();
            let (time, dates) = match interval {
                Some(interval) => {
                    let dates = dates_by(at, interval);
                    (interval * dates, Some(dates as u32))
                }
                None => (at, None),
            };
            let answers = if time == 0.0 {
                vec![Estimate::rounded(0.0); 2]
            } else {
                solver.passage(process, &Clock::until(time, dates)?, &queries)?
            };
            Ok((Point::new(at, answers[0], answers[1]), solver.work))
        };
        let solved = times
            .par_iter()
            .map(solve)
            .collect::<Result<Vec<_>, FluctuationError>>()?;
        for (_, work) in &solved {
            self.work += *work;
        }
        Ok(solved.into_iter().map(|(point, _)| point).collect())
    }
}

/// When the drift alone reaches a level, and the chance of no jump until then, if it has a chance.
fn drift_arrival(process: &Process, levels: [Option<f64>; 2]) -> Option<Kink> {
    let intensity = process.jump_intensity()?;
    let at = levels[Direction::of(process.drift)]? / process.drift;
    let mass = (-intensity * at).exp();
    at.is_finite().then_some(Kink { at, mass })
}

/// How many dates have come by `time`, which may be a rounding short of the last.
fn dates_by(time: f64, interval: f64) -> f64 {
    (time / interval * (1.0 + DATE_ROUNDING)).floor()
}
