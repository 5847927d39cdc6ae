//! The distribution of the time at which a process first leaves a corridor.

use super::{Atom, DEFAULT_POINTS, Distribution, Point, probability};
use crate::clock::End;
use crate::{Clock, Direction, Estimate, FluctuationError, Passage, Process, Reward, Solver, Tolerance};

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
                (1..=count).map(|index| time * f64::from(index) / f64::from(count)).collect()
            }
            (None, End::Killed { .. }) => return Err(FluctuationError::not_fixed("finite, unless times are given")),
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
            return Ok(Distribution { points, atoms: vec![Atom { at: 0.0, mass: all }] });
        }

        let for_arrival = if clock.step.is_some() { tolerance } else { 100.0 * tolerance };
        let questions = [
            (Passage::new(lower, upper, Reward::One)?, Tolerance::new(tolerance, 0.0)),
            (Passage::new(lower, upper, Reward::Arrival)?, Tolerance::new(for_arrival, for_arrival)),
        ];
        let mut law = Distribution::default();
        for at in times {
            let dates = clock.step.map(|step| (at / step + 1e-9).floor());
            let time = clock.step.zip(dates).map_or(at, |(step, dates)| step * dates);
            if time == 0.0 {
                law.points.push(Point::new(at, none, none));
                continue;
            }
            let until = Clock::until(time, dates.map(|dates| dates as u32))?;
            let answers = self.passage(process, &until, &questions)?;
            law.points.push(Point::new(at, answers[0], if dates.is_some() { none } else { answers[1] }));
            if dates.is_some() {
                law.atoms.push(Atom { at: time, mass: probability(answers[1]) });
            }
        }
        let ahead =
            [upper, lower][Direction::of(process.drift)].filter(|_| clock.step.is_none() && process.drift != 0.0);
        if let (Some(level), Some(intensity)) = (ahead, process.jump_intensity()) {
            let at = level / process.drift;
            law.atoms.push(Atom { at, mass: Estimate::rounded((-intensity * at).exp()) });
        }
        law.atoms.sort_by(|a, b| a.at.total_cmp(&b.at));
        law.atoms.dedup_by_key(|atom| atom.at);
        Ok(law)
    }
}
