//! The law beside the path of the drift alone, for a process with finitely many jumps that is watched continuously.
//!
//! On that path the law has a step or a corner, around which the inversion in time ripples. On each side the law is
//! analytic, so it is continued from where the inversion is clean, by a Chebyshev series cut where its error is least.

use std::f64::consts::PI;

use super::Point;
use crate::{Estimate, FluctuationError, Solver};

/// The series is fitted between these distances from the kink, as shares of the kink's own distance from 0.
const FITTED: (f64, f64) = (0.18, 0.9);
const NODES: u32 = 16;
const NODE_TOLERANCE: f64 = 1e-11;
/// Nearer than this, the inversion spends its whole budget on a heavy step, and still ripples.
const RIPPLES: f64 = 0.06;
const HEAVY: f64 = 1e-6;
/// Nearer than this, the inversion gives the middle of the step under every window, and so cannot see its own error.
const BLIND: f64 = 0.01;

/// The level or time that the drift alone reaches, and the chance of no jump on the way.
#[derive(Clone, Copy)]
pub(super) struct Kink {
    pub at: f64,
    pub mass: f64,
}

type Points = Result<Vec<Point>, FluctuationError>;

impl Solver {
    /// The law at `places`, from `invert` where that meets the tolerance, and otherwise continued towards the kink.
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
        for band in [FITTED.0..f64::INFINITY, nearest..FITTED.0] {
            let is_in_band = |at: f64| band.contains(&distance(at).min(f64::MAX));
            let asked: Vec<f64> = places
                .iter()
                .copied()
                .filter(|&at| is_in_band(at))
                .collect();
            let found = invert(self, &asked, tolerance)?;
            points
                .iter_mut()
                .filter(|point| is_in_band(point.at))
                .zip(found)
                .for_each(|(point, found)| *point = found);
        }
        for point in points.iter_mut().filter(|point| distance(point.at) < BLIND) {
            point.cdf.error += kink.mass;
        }

        for side in [-1.0, 1.0] {
            let falls_short = |point: &Point| {
                let is_rough = point.cdf.error > tolerance
                    || point.density.error > 1e4 * tolerance * (1.0 + point.density.value);
                is_rough && distance(point.at) < FITTED.0 && (point.at >= kink.at) == (side > 0.0)
            };
            if !points.iter().any(falls_short) {
                continue;
            }
            let (middle, half) = (0.5 * (FITTED.0 + FITTED.1), 0.5 * (FITTED.1 - FITTED.0));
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

fn angles() -> impl Iterator<Item = f64> {
    (0..NODES).map(|node| PI * (f64::from(node) + 0.5) / f64::from(NODES))
}

/// The Chebyshev series through `known`, at `z ≥ 1`. Its error is the nodes', magnified, and twice its last two terms.
fn continued(known: &[Point], read: fn(&Point) -> Estimate, z: f64) -> Estimate {
    let (mut sum, mut last, mut best) = (Estimate::rounded(0.0), f64::INFINITY, Estimate::UNKNOWN);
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
        // Early terms may be small by chance, or because the law is flat where it is fitted.
        if degree >= 6.0 && error < best.error {
            best = Estimate { error, ..sum };
        }
        last = term.value.abs();
    }
    best
}
