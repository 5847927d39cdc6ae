//! The distribution of a maximum, minimum or quantile.

use super::kink::Kink;
use super::types::{DEFAULT_POINTS, Distribution, Point, density_tolerance, require_law};
use crate::error::FluctuationError;
use crate::laws::extremes::Extreme;
use crate::problem::{Direction, End, Estimate, Functional, JUST_PAST, Process, Query, Tolerance};
use crate::solver::Solver;

/// A level within this share of a multiple of the drift's stride is on that atom.
const ON_ATOM: f64 = 8.0 * f64::EPSILON;
/// Tuned (errors): how far past an atom its distribution function is taken, as a share of its
/// level.
const PAST_ATOM: f64 = 1e-13;
/// Tuned (errors): its density is extrapolated from steps of this share of the stride, up to this
/// size.
const STEP_SHARE: f64 = 0.01;
const LONGEST_STEP: f64 = 1e-5;

/// The likely range leaves out this much at each end, found to a tenth of itself.
const LEFT_OUT: f64 = 1e-3;
/// Its ends are sought among these powers of this ratio, times the law's spread.
const POWERS: std::ops::Range<i32> = -30..20;
const RATIO: f64 = 1.2;
/// Limits on the time that the spread is taken over, and on the range.
const LONGEST_TIME: f64 = 1e6;
const FURTHEST_LEVEL: f64 = 200.0;

impl Solver {
    /// The distribution of a maximum, minimum or quantile at `levels`, or over its likely range.
    ///
    /// Probabilities meet `tolerance`; densities aim at a hundred times that, or that share of
    /// themselves. At 0 the density is its limit from above, or from below for a minimum.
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
        let mut kink = None;
        let mut stride = None;
        if process.drift != 0.0
            && let Some(intensity) = process.jump_intensity()
            && let Some(leg) = extreme.legs[Direction::of(process.drift)]
        {
            // The process may follow its drift alone.
            stride = leg.interval.map(|interval| process.drift * interval);
            if leg.interval.is_none() && leg.time().is_finite() {
                kink = Some(Kink {
                    at: process.drift * leg.time(),
                    mass: (-intensity * leg.time()).exp(),
                });
            }
        }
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
            -JUST_PAST
        };
        let for_cdf = Tolerance::new(tolerance, 0.0);
        let for_density = density_tolerance(tolerance);
        // No contour reaches such an atom, and rounding swamps the density beside it: both are
        // taken from above.
        let gap_past_atom = |x: f64| {
            let stride = stride.filter(|stride| x / stride > 0.5)?;
            let is_atom = (x - stride * (x / stride).round()).abs() <= ON_ATOM * x.abs();
            is_atom.then(|| (STEP_SHARE * stride.abs()).min(LONGEST_STEP))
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
            let for_cdfs: Vec<_> = levels.iter().map(ask_cdf).collect();
            let cdfs = self.extreme(process, extreme, &for_cdfs)?;
            let for_densities: Vec<_> = levels.iter().flat_map(ask_density).collect();
            let mut densities = self.extreme(process, extreme, &for_densities)?.into_iter();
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

    /// Evenly spaced levels, with 0 among them, that leave out about a thousandth of the law at
    /// each end.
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
            End::Killed { rate } => rate.recip().min(LONGEST_TIME),
        };
        let spread = (time * process.model.variance()).sqrt()
            + time * (process.drift + process.model.mean()).abs();
        let mut extents = [0.0; 2];
        for direction in Direction::BOTH
            .into_iter()
            .filter(|&direction| extreme.legs[direction].is_some())
        {
            let distance = |power| (spread * RATIO.powi(power)).min(FURTHEST_LEVEL);
            let beyond = |power| {
                let tail = match direction {
                    Direction::Up => Functional::Above(distance(power)),
                    Direction::Down => Functional::Below(-distance(power)),
                };
                Query::new(tail, Tolerance::new(0.1 * LEFT_OUT, 0.0))
            };
            let queries: Vec<_> = POWERS.map(beyond).collect();
            let tails = self.extreme(process, extreme, &queries)?;
            let first_small = POWERS.zip(tails).find(|(_, tail)| tail.value < LEFT_OUT);
            extents[direction] = distance(first_small.map_or(POWERS.end - 1, |(power, _)| power));
        }
        let step = (extents[0] + extents[1]) / f64::from(DEFAULT_POINTS);
        let below = (extents[Direction::Down] / step).round();
        Ok((0..=DEFAULT_POINTS)
            .map(|index| (f64::from(index) - below) * step)
            .collect())
    }
}
