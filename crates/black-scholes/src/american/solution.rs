//! The region of exercise on ever finer grids, until two of them give the same prices.
//!
//! Moving a boundary by `δ(τ)` changes a price by `∫ carry · δ · (the discounted density of the log
//! price there) dτ`. With `δ` the gap between two grids' boundaries, that is the coarser one's
//! error. It is taken at spots from the boundary to far outside, so that it holds for every spot and
//! cannot be small by chance. The finer grid is the one used.

use std::f64::consts::TAU;

use super::grid::{Grid, place_at};
use super::put::Put;
use super::region::{Boundary, Region};

/// Newton's method is run to this share of the tolerance.
const NEWTON_SHARE: f64 = 1e-2;
/// The coarsest grid only supplies a guess, for which this accuracy is enough.
const GUESS_ACCURACY: f64 = 1e-4;
/// The time at which two boundaries meet is found to this share of itself. The region has no width
/// there, so a price feels at most its power 3/2.
const MEETING_SLACK: f64 = 1e-9;
/// The spots at which two grids are compared, in deviations outside a boundary.
const PROBES: [f64; 10] = [0.0, 0.125, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.5, 6.0];
/// Their largest difference is multiplied by this. Tuned on random markets, against finer grids.
const MARGIN: f64 = 4.0;
/// No grid is added only to find today's boundary more closely than this.
pub(super) const LEVEL_TOLERANCE: f64 = 1e-8;
/// The boundaries' share of the tolerance; the rest is for the premium's integral and for rounding.
const BOUNDARY_SHARE: f64 = 0.9;

#[derive(Debug, Clone)]
pub(super) struct Solution {
    pub fine: Region,
    pub coarse: Region,
    pub maturity: f64,
    /// Whether the boundaries meet at the horizon. If not, they stay as they are beyond it.
    pub closes: bool,
    /// What the boundaries' errors do to a price, as a share of the strike.
    pub error: f64,
    /// The error that every depth is taken to have: what Newton's method may have left, and the mean
    /// change that prices feel.
    least_doubt: f64,
}

impl Solution {
    /// The first solution that meets the tolerance, in prices and in today's boundaries; or else the
    /// finest whose prices do, or the one with the best prices.
    pub fn new(put: Put, maturity: f64, tolerance: f64) -> Option<Self> {
        let reach = maturity.min(put.settling_time(tolerance));
        let accuracy = NEWTON_SHARE * tolerance;
        let first = Region::first(put, reach, GUESS_ACCURACY)?;
        let mut coarse = first.extended(reach, GUESS_ACCURACY, GUESS_ACCURACY)?;
        let mut best: Option<Self> = None;
        for grid in Grid::finer() {
            let fine = coarse.redone(grid, coarse.horizon, accuracy);
            let Some(fine) = fine.and_then(|fine| fine.extended(reach, MEETING_SLACK, accuracy))
            else {
                continue;
            };
            let mut solution = Self {
                closes: fine.horizon < reach,
                coarse: std::mem::replace(&mut coarse, fine.clone()),
                fine,
                maturity,
                error: 0.0,
                least_doubt: accuracy,
            };
            solution.measure_errors(accuracy);
            let is_known_today =
                solution.closes || solution.level_error(maturity) <= tolerance.max(LEVEL_TOLERANCE);
            if solution.error <= BOUNDARY_SHARE * tolerance && is_known_today {
                return Some(solution);
            }
            if solution.error
                < best
                    .as_ref()
                    .map_or(f64::INFINITY, |best| best.error.max(tolerance))
            {
                best = Some(solution);
            }
        }
        best
    }

    /// The same solution, with its boundaries' derivatives.
    pub fn with_shifts(self) -> Self {
        Self {
            fine: self.fine.with_shifts(),
            coarse: self.coarse.with_shifts(),
            ..self
        }
    }

    /// The error of a boundary's log price, `time` before expiry.
    pub fn level_error(&self, time: f64) -> f64 {
        let place = place_at((time / self.fine.horizon).min(1.0));
        let error = |boundary| {
            2.0 * self.change(boundary, place).abs()
                + self.least_doubt
                + self.unsettled(boundary, time)
        };
        let errors = self.fine.boundaries.iter().map(error);
        errors.max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// How much deeper a boundary is than on the coarser grid, at a place within the horizon.
    fn change(&self, boundary: &Boundary, place: f64) -> f64 {
        let (fine, coarse) = (&self.fine, &self.coarse);
        let other = &coarse.boundaries[boundary.edge as usize];
        let same_time = place * place_at(fine.horizon / coarse.horizon);
        fine.depth(boundary, place) - coarse.depth(other, same_time)
    }

    /// How far a boundary may have moved on past the horizon: no further than to the perpetual's.
    fn unsettled(&self, boundary: &Boundary, time: f64) -> f64 {
        if self.closes || time <= self.fine.horizon {
            return 0.0;
        }
        (self.fine.level(boundary, 1.0) - self.fine.put.perpetual(boundary.edge)).abs()
    }

    fn measure_errors(&mut self, accuracy: f64) {
        let put = self.fine.put;
        for boundary in &self.fine.boundaries {
            let (largest, per_unit) = self.change_in_prices(boundary);
            self.error += MARGIN * largest + per_unit * accuracy;
            self.least_doubt += largest / per_unit;
        }
        let beyond = self.maturity - self.fine.horizon;
        if self.closes {
            // With no exercise until the horizon, an error there is discounted as a payment is.
            self.error *= (-put.rate * beyond).exp();
        } else if let Some(lambda) = put.lambda().filter(|_| beyond > 0.0) {
            // Over all time, the discounted density sums to at most 1/λ.
            let carry = |boundary| put.carry(self.fine.level(boundary, 1.0)).abs();
            let carry: f64 = self.fine.boundaries.iter().map(carry).sum();
            self.error += carry * self.level_error(self.maturity) / lambda;
        }
    }

    /// The most that a boundary's change does to a price whose maturity is the horizon, and the most
    /// that a change of 1 could do.
    fn change_in_prices(&self, boundary: &Boundary) -> (f64, f64) {
        let Region { put, horizon, .. } = self.fine;
        let spread = boundary.edge.outward() * put.sigma * horizon.sqrt();
        let end = self.fine.level(boundary, 1.0);
        let (mut changes, mut per_unit) = ([0.0; PROBES.len()], 0.0);
        for lag in &self.fine.grid.lags {
            let (time, level) = (horizon * lag.time, self.fine.level(boundary, lag.place));
            let deviation = put.sigma * time.sqrt();
            let peak = horizon * lag.weight * put.carry(level) / (TAU.sqrt() * deviation);
            let change = self.change(boundary, lag.place);
            let effects = PROBES.map(|probe| {
                let distance = (end + probe * spread + put.drift() * time - level) / deviation;
                peak * (-put.rate * time - 0.5 * distance * distance).exp()
            });
            for (total, effect) in changes.iter_mut().zip(effects) {
                *total += effect * change;
            }
            per_unit += effects.map(f64::abs).into_iter().fold(0.0, f64::max);
        }
        let largest = changes.map(f64::abs).into_iter().fold(0.0, f64::max);
        (largest, per_unit)
    }
}
