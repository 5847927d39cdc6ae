//! The law beside the path of the drift alone, for a process with finitely many jumps that is
//! watched continuously.
//!
//! On that path the law has a step or a corner, around which the inversion in time ripples. On each
//! side the law is analytic, so it is continued from where the inversion is clean, by a Chebyshev
//! series cut where its error is least. Distances here are shares of the kink's own distance from
//! 0.
//!
//! Cost: 16 more points on each side that needs it.

use std::f64::consts::PI;

use super::types::{DENSITY_SLACK, Point};
use crate::error::FluctuationError;
use crate::problem::Estimate;
use crate::solver::Solver;

/// Tuned (errors): the series is fitted between these distances from the kink, on this many nodes,
/// each to this tolerance.
const FIT_FROM: f64 = 0.18;
const FIT_TO: f64 = 0.9;
const NODES: u32 = 16;
const NODE_TOLERANCE: f64 = 1e-11;
/// Tuned (errors): earlier terms may be small by chance, or because the law is flat where it is
/// fitted.
const LEAST_DEGREE: f64 = 6.0;
/// Tuned (cost): nearer than the first to a step higher than the second, the inversion spends its
/// whole budget and still ripples.
const RIPPLES: f64 = 0.06;
const HEAVY: f64 = 1e-6;
/// Tuned (errors): nearer than this, the inversion gives the middle of the step under every window,
/// and so cannot see its own error.
const BLIND: f64 = 0.01;
/// Tuned (cost): a density is continued only if it misses its tolerance by this factor.
const ROUGH_DENSITY: f64 = 100.0;

/// The level or time that the drift alone reaches, and the chance of no jump on the way.
#[derive(Clone, Copy)]
pub(super) struct Kink {
    pub at: f64,
    pub mass: f64,
}

type Points = Result<Vec<Point>, FluctuationError>;

impl Solver {
    /// The law at `places`, from `invert` where that meets the tolerance, and otherwise continued
    /// towards the kink.
    pub(super) fn around(
        &mut self,
        kink: Option<Kink>,
        places: &[f64],
        tolerance: f64,
        invert: impl Fn(&mut Self, &[f64], f64) -> Points,
    ) -> Points {
        let Some(kink) = kink else {
            return invert(self, places, tolerance);
        };
        let distance = |at: f64| (at / kink.at - 1.0).abs();
        let mut points: Vec<_> = places
            .iter()
            .map(|&at| Point::new(at, Estimate::UNKNOWN, Estimate::UNKNOWN))
            .collect();

        // The near points are asked apart, so that they do not use up the others' budget.
        let nearest = if kink.mass > HEAVY.max(tolerance) {
            RIPPLES
        } else {
            0.0
        };
        for band in [FIT_FROM..f64::INFINITY, nearest..FIT_FROM] {
            let is_in_band = |at: f64| band.contains(&distance(at).min(f64::MAX));
            let asked: Vec<f64> = places
                .iter()
                .copied()
                .filter(|&at| is_in_band(at))
                .collect();
            let found = invert(self, &asked, tolerance)?;
            let in_band = points.iter_mut().filter(|point| is_in_band(point.at));
            for (point, found) in in_band.zip(found) {
                *point = found;
            }
        }
        for point in points.iter_mut().filter(|point| distance(point.at) < BLIND) {
            point.cdf.error += kink.mass;
        }

        for side in [-1.0, 1.0] {
            let falls_short = |point: &Point| {
                let is_rough = point.cdf.error > tolerance
                    || point.density.error
                        > ROUGH_DENSITY * DENSITY_SLACK * tolerance * (1.0 + point.density.value);
                is_rough && distance(point.at) < FIT_FROM && (point.at >= kink.at) == (side > 0.0)
            };
            if !points.iter().any(falls_short) {
                continue;
            }
            let middle = 0.5 * (FIT_FROM + FIT_TO);
            let half = 0.5 * (FIT_TO - FIT_FROM);
            let nodes: Vec<f64> = angles()
                .map(|angle| kink.at + side * kink.at.abs() * (middle - half * angle.cos()))
                .collect();
            let known = invert(self, &nodes, NODE_TOLERANCE)?;
            for point in points.iter_mut().filter(|point| falls_short(point)) {
                let best = |read: fn(&Point) -> Estimate| {
                    let continued = continued(&known, read, (middle - distance(point.at)) / half);
                    if continued.error < read(point).error {
                        continued
                    } else {
                        read(point)
                    }
                };
                *point = Point::new(
                    point.at,
                    best(|point| point.cdf),
                    best(|point| point.density),
                );
            }
        }
        Ok(points)
    }
}

/// The Chebyshev nodes are the cosines of these.
fn angles() -> impl Iterator<Item = f64> {
    (0..NODES).map(|node| PI * (f64::from(node) + 0.5) / f64::from(NODES))
}

/// The Chebyshev series through `known`, at `z ≥ 1`. Its error is the nodes', magnified, and twice
/// its last two terms.
fn continued(known: &[Point], read: fn(&Point) -> Estimate, z: f64) -> Estimate {
    let mut sum = Estimate::rounded(0.0);
    let mut last = f64::INFINITY;
    let mut best = Estimate::UNKNOWN;
    for degree in (0..NODES).map(f64::from) {
        let shares = known
            .iter()
            .zip(angles())
            .map(|(point, angle)| read(point) * (degree * angle).cos());
        let weight = if degree == 0.0 { 1.0 } else { 2.0 } / f64::from(NODES);
        let term = shares.fold(Estimate::rounded(0.0), |sum, share| sum + share)
            * (weight * (degree * z.max(1.0).acosh()).cosh());
        sum = sum + term;
        let error = sum.error + 2.0 * (term.value.abs() + last);
        if degree >= LEAST_DEGREE && error < best.error {
            best = Estimate { error, ..sum };
        }
        last = term.value.abs();
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_law_is_continued_to_each_side_of_its_step() {
        let law = |x: f64| 0.2 * (0.5 * x).exp() + if x >= 2.0 { 0.1 } else { 0.0 };
        // An inversion that is useless near the step at 2.
        let invert = |_: &mut Solver, places: &[f64], _| {
            let point = |&x: &f64| {
                let cdf = if (x - 2.0).abs() < 0.3 {
                    Estimate::new(0.5, 0.5)
                } else {
                    Estimate::rounded(0.5 * law(x))
                };
                Point::new(x, cdf, Estimate::rounded(0.0))
            };
            Ok(places.iter().map(point).collect())
        };
        let kink = Some(Kink {
            at: 2.0,
            mass: 0.05,
        });
        for point in Solver::new()
            .around(kink, &[1.0, 1.999, 2.0, 2.2], 1e-9, invert)
            .unwrap()
        {
            assert!(
                (point.cdf.value - 0.5 * law(point.at)).abs() <= point.cdf.error,
                "{point:?}"
            );
            assert!(point.cdf.error < 1e-9, "{point:?}");
        }
    }
}
