//! The distribution of a maximum, minimum or quantile.

use super::{DEFAULT_POINTS, Distribution, Point};
use crate::clock::End;
use crate::{Direction, Extreme, FluctuationError, Functional, Process, Solver, Tolerance};

impl Solver {
    /// The distribution of a maximum, minimum or quantile at `levels`, or over its likely range.
    ///
    /// Probabilities meet `tolerance`; densities aim at a hundred times that, or that share of themselves.
    /// At 0 the density is its limit from above, or from below for a minimum.
    ///
    /// # Errors
    /// If a level is beyond ±600, or a killed clock's rate is not above 0.
    pub fn distribution(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        levels: Option<&[f64]>,
        tolerance: f64,
    ) -> Result<Distribution, FluctuationError> {
        if let End::Killed { rate } = extreme.clock.end {
            FluctuationError::require("rate", rate, rate > 0.0, "above 0 for the time of killing to have a law")?;
        }
        let levels = match levels {
            Some(levels) => levels.to_vec(),
            None => self.likely_levels(process, extreme)?,
        };
        let at_zero = if extreme.legs[Direction::Up].is_some() { 0.0 } else { -crate::functional::JUST_PAST };
        let (for_cdf, for_density) =
            (Tolerance::new(tolerance, 0.0), Tolerance::new(100.0 * tolerance, 100.0 * tolerance));
        let mut points = Vec::with_capacity(levels.len());
        // The level 0 needs far longer contours than the others, so it is asked alone.
        for levels in levels.chunk_by(|a, b| *a != 0.0 && *b != 0.0) {
            let ask = |&x: &f64| {
                [
                    (Functional::Below(x), for_cdf),
                    (Functional::Density(if x == 0.0 { at_zero } else { x }), for_density),
                ]
            };
            let answers = self.extreme(process, extreme, &levels.iter().flat_map(ask).collect::<Vec<_>>())?;
            points
                .extend(levels.iter().zip(answers.chunks_exact(2)).map(|(&at, pair)| Point::new(at, pair[0], pair[1])));
        }
        Ok(Distribution { points, atoms: self.atoms(process, extreme, tolerance)? })
    }

    /// Evenly spaced levels, with 0 among them, that leave out about a thousandth of the law at each end.
    fn likely_levels(&mut self, process: &Process, extreme: &Extreme) -> Result<Vec<f64>, FluctuationError> {
        let time = match extreme.clock.end {
            End::Fixed { time, .. } => time,
            End::Killed { rate } => rate.recip().min(1e6),
        };
        let spread = (time * process.model.variance()).sqrt() + time * (process.drift + process.model.mean()).abs();
        let mut extents = [0.0; 2];
        for direction in Direction::BOTH.into_iter().filter(|&direction| extreme.legs[direction].is_some()) {
            let distances: Vec<f64> = (-30..20).map(|power| (spread * 1.2f64.powi(power)).min(200.0)).collect();
            let tail = |&distance: &f64| match direction {
                Direction::Up => (Functional::Above(distance), Tolerance::new(1e-4, 0.0)),
                Direction::Down => (Functional::Below(-distance), Tolerance::new(1e-4, 0.0)),
            };
            let tails = self.extreme(process, extreme, &distances.iter().map(tail).collect::<Vec<_>>())?;
            extents[direction] =
                distances[tails.iter().position(|tail| tail.value < 1e-3).unwrap_or(distances.len() - 1)];
        }
        let step = (extents[0] + extents[1]) / f64::from(DEFAULT_POINTS);
        let below = (extents[Direction::Down] / step).round();
        Ok((0..=DEFAULT_POINTS).map(|index| (f64::from(index) - below) * step).collect())
    }
}
