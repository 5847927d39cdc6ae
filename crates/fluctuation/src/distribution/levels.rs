//! The distribution of a maximum, minimum or quantile.

use super::kink::Kink;
use super::{DEFAULT_POINTS, Distribution, Point, require_law};
use crate::clock::End;
use crate::{
    Direction, Estimate, Extreme, FluctuationError, Functional, Process, Query, Solver, Tolerance,
};

/// How far past an atom its distribution function is taken, as a share of its level.
const PAST_ATOM: f64 = 1e-13;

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
        let levels = match levels {
            Some(levels) => levels.to_vec(),
            None => self.likely_levels(process, extreme)?,
        };
        let points = self.points(process, extreme, &levels, tolerance)?;
        Ok(Distribution {
            points,
            atoms: self.atoms(process, extreme, tolerance)?,
        })
    }

    /// The points of [`Solver::distribution`], without the list of atoms.
    ///
    /// # Errors
    /// As [`Solver::distribution`].
    pub fn points(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        levels: &[f64],
        tolerance: f64,
    ) -> Result<Vec<Point>, FluctuationError> {
        require_law(extreme)?;
        let leg = extreme.legs[Direction::of(process.drift)].filter(|_| process.drift != 0.0);
        let on_path = process.jump_intensity().zip(leg);
        let kink = on_path.filter(|(_, leg)| leg.step.is_none() && leg.time().is_finite());
        let kink = kink.map(|(intensity, leg)| Kink {
            at: process.drift * leg.time(),
            mass: (-intensity * leg.time()).exp(),
        });
        let stride = on_path.and_then(|(_, leg)| Some(process.drift * leg.step?));
        self.around(kink, levels, tolerance, |solver, levels, tolerance| {
            solver.invert_levels(process, extreme, levels, stride, tolerance)
        })
    }

    /// `stride` is how far the drift goes between dates, if it leaves atoms there.
    fn invert_levels(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        levels: &[f64],
        stride: Option<f64>,
        tolerance: f64,
    ) -> Result<Vec<Point>, FluctuationError> {
        let at_zero = if extreme.legs[Direction::Up].is_some() {
            0.0
        } else {
            -crate::functional::JUST_PAST
        };
        let (for_cdf, for_density) = (
            Tolerance::new(tolerance, 0.0),
            Tolerance::new(100.0 * tolerance, 100.0 * tolerance),
        );
        // No contour reaches such an atom, and rounding swamps the density beside it: both are taken from above.
        let gap_past_atom = |x: f64| {
            let stride = stride.filter(|stride| x / stride > 0.5)?;
            let is_atom = (x - stride * (x / stride).round()).abs() <= 8.0 * f64::EPSILON * x.abs();
            is_atom.then(|| (0.01 * stride.abs()).min(1e-5))
        };
        let ask_cdf = |&x: &f64| {
            Query::new(
                Functional::Below(gap_past_atom(x).map_or(x, |_| x + PAST_ATOM * x.abs())),
                for_cdf,
            )
        };
        let ask_density = |&x: &f64| match gap_past_atom(x) {
            Some(gap) => (1..=4)
                .map(|steps| {
                    Query::new(Functional::Density(x + gap * f64::from(steps)), for_density)
                })
                .collect(),
            None => vec![Query::new(
                Functional::Density(if x == 0.0 { at_zero } else { x }),
                for_density,
            )],
        };
        let mut points = Vec::with_capacity(levels.len());
        // The level 0 needs far longer contours than the others, so it is asked alone.
        for levels in levels.chunk_by(|a, b| *a != 0.0 && *b != 0.0) {
            // A density that is out of reach must not spend the probabilities' budget.
            let cdfs = self.extreme(
                process,
                extreme,
                &levels.iter().map(ask_cdf).collect::<Vec<_>>(),
            )?;
            let mut densities = self
                .extreme(
                    process,
                    extreme,
                    &levels.iter().flat_map(ask_density).collect::<Vec<_>>(),
                )?
                .into_iter();
            let mut next = || densities.next().unwrap_or(Estimate::UNKNOWN);
            for (&at, mut cdf) in levels.iter().zip(cdfs) {
                let mut density = next();
                if gap_past_atom(at).is_some() {
                    density = Estimate::extrapolated([density, next(), next(), next()]);
                    cdf.error += 2.0 * PAST_ATOM * (at * density.value).abs();
                }
                if at == 0.0 {
                    cdf.error += self.lingering(process, extreme, tolerance)?;
                }
                points.push(Point::new(at, cdf, density));
            }
        }
        Ok(points)
    }

    /// Evenly spaced levels, with 0 among them, that leave out about a thousandth of the law at each end.
    ///
    /// # Errors
    /// If a killed clock's rate is not above 0.
    pub fn likely_levels(
        &mut self,
        process: &Process,
        extreme: &Extreme,
    ) -> Result<Vec<f64>, FluctuationError> {
        require_law(extreme)?;
        let time = match extreme.clock.end {
            End::Fixed { time, .. } => time,
            End::Killed { rate } => rate.recip().min(1e6),
        };
        let spread = (time * process.model.variance()).sqrt()
            + time * (process.drift + process.model.mean()).abs();
        let mut extents = [0.0; 2];
        for direction in Direction::BOTH
            .into_iter()
            .filter(|&direction| extreme.legs[direction].is_some())
        {
            let distances: Vec<f64> = (-30..20)
                .map(|power| (spread * 1.2f64.powi(power)).min(200.0))
                .collect();
            let tail = |&distance: &f64| match direction {
                Direction::Up => Query::new(Functional::Above(distance), Tolerance::new(1e-4, 0.0)),
                Direction::Down => {
                    Query::new(Functional::Below(-distance), Tolerance::new(1e-4, 0.0))
                }
            };
            let tails = self.extreme(
                process,
                extreme,
                &distances.iter().map(tail).collect::<Vec<_>>(),
            )?;
            extents[direction] = distances[tails
                .iter()
                .position(|tail| tail.value < 1e-3)
                .unwrap_or(distances.len() - 1)];
        }
        let step = (extents[0] + extents[1]) / f64::from(DEFAULT_POINTS);
        let below = (extents[Direction::Down] / step).round();
        Ok((0..=DEFAULT_POINTS)
            .map(|index| (f64::from(index) - below) * step)
            .collect())
    }
}
