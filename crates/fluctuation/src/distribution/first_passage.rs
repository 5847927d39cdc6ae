//! The distribution of the time at which a process first leaves a corridor.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use super::kink::Kink;
use super::{Atom, DEFAULT_POINTS, Distribution, Point, probability};
use crate::clock::End;
use crate::{
    Clock, Direction, Estimate, FluctuationError, Passage, Process, Query, Reward, Solver,
    Tolerance, Work,
};

impl Solver {
    /// The distribution of the first time that the process is seen at or past `lower` or `upper`,
    /// at `times` or up to the clock's end. The clock's dates go on at the same spacing after its end.
    ///
    /// At time 0 the density is given as 0. With dates the law is all atoms: the density is 0, and the last date up to each time is given as an atom.
    ///
    /// # Errors
    /// If a time is negative or over 1e9 dates away, there is no level or `lower` is not below `upper`,
    /// or neither `times` nor a clock with a fixed end is given.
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
                time >= 0.0 && time / clock.step.unwrap_or(1.0) <= 1e9,
                "0 or above, and within 1e9 dates",
            )?;
        }
        if let (Some(lower), Some(upper)) = (lower, upper) {
            require("lower", lower, lower < upper, "below upper")?;
        }
        let (none, all) = (Estimate::rounded(0.0), Estimate::rounded(1.0));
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
            solver.invert_times(process, passages, clock.step, times, tolerance)
        };
        if let Some(step) = clock.step {
            let mut law = Distribution {
                points: invert(self, &times, tolerance)?,
                atoms: Vec::new(),
            };
            for point in &mut law.points {
                let mass = probability(std::mem::replace(&mut point.density, none));
                law.atoms.push(Atom {
                    at: step * dates_by(point.at, step),
                    mass,
                });
            }
            law.atoms.retain(|atom| atom.at > 0.0);
            law.atoms.sort_by(|a, b| a.at.total_cmp(&b.at));
            law.atoms.dedup_by_key(|atom| atom.at);
            return Ok(law);
        }
        let ahead = [upper, lower][Direction::of(process.drift)].map(|level| level / process.drift);
        let kink = ahead
            .filter(|at| at.is_finite())
            .zip(process.jump_intensity());
        let kink = kink.map(|(at, intensity)| Kink {
            at,
            mass: (-intensity * at).exp(),
        });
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
        step: Option<f64>,
        times: &[f64],
        tolerance: f64,
    ) -> Result<Vec<Point>, FluctuationError> {
        let for_arrival = match step {
            Some(_) => Tolerance::new(tolerance, 0.0),
            None => Tolerance::new(100.0 * tolerance, 100.0 * tolerance),
        };
        let queries = [
            Query::new(by_then, Tolerance::new(tolerance, 0.0)),
            Query::new(arrival, for_arrival),
        ];
        // Times share no factors, so each is a task.
        let solve = |&at: &f64| {
            let (mut solver, dates) = (self.clone(), step.map(|step| dates_by(at, step)));
            solver.work = Work::default();
            let answers = match step.zip(dates).map_or(at, |(step, dates)| step * dates) {
                0.0 => vec![Estimate::rounded(0.0); 2],
                time => solver.passage(
                    process,
                    &Clock::until(time, dates.map(|dates| dates as u32))?,
                    &queries,
                )?,
            };
            Ok((Point::new(at, answers[0], answers[1]), solver.work))
        };
        let solved = times
            .par_iter()
            .map(solve)
            .collect::<Result<Vec<_>, FluctuationError>>()?;
        solved.iter().for_each(|&(_, work)| self.work += work);
        Ok(solved.into_iter().map(|(point, _)| point).collect())
    }
}

/// How many dates have come by `time`, which may be a rounding short of the last.
fn dates_by(time: f64, step: f64) -> f64 {
    (time / step * (1.0 + 1e-12)).floor()
}
