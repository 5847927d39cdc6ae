//! The atoms of a maximum, minimum or quantile.
//!
//! With jumps at the rate `λ` and no other move but the drift `μ`, the maximum is exactly `μt` if
//! there is no jump until `t`, and the process never passes its start from then on. On dates the
//! chance `pₙ` of that for `n` steps follows from `n·pₙ = Σₖ P(Xₖ ≤ 0)·pₙ₋ₖ`.
//!
//! Cost: one Fourier integral for each date, and the square of the dates in products.
//!
//! Source: Sparre Andersen (1954).

use super::types::{Atom, probability, require_law};
use crate::error::FluctuationError;
use crate::laws::extremes::Extreme;
use crate::problem::{Direction, End, Estimate, Functional, JUST_PAST, Process, Query, Tolerance};
use crate::solver::Solver;

/// A limit, on time: past this many dates the atoms along the drift's path are left in the
/// distribution function alone.
const MOST_DATES: u32 = 20_000;
/// Derived: an atom is a product of two chances, so each gets under half the tolerance.
const FACTOR_SHARE: f64 = 0.4;
/// Tuned (cost): the share of the tolerance for a chance that only widens an error.
const LINGERING_SHARE: f64 = 0.1;
/// An atom is listed if its mass exceeds its error, or exceeds this however large that is.
const ALWAYS_LISTED: f64 = 1e-6;

impl Solver {
    /// The atoms of a maximum, minimum or quantile, in rising order.
    ///
    /// There is one at 0 if the process may never be seen past its start. If it can go without a
    /// jump, there are more where the drift alone takes it.
    ///
    /// # Errors
    /// If a killed clock's rate is not above 0.
    pub fn atoms(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        tolerance: f64,
    ) -> Result<Vec<Atom>, FluctuationError> {
        require_law(extreme)?;
        if lingers(process, extreme) {
            return Ok(Vec::new());
        }
        let tolerance = Tolerance::new(FACTOR_SHARE * tolerance, 0.0);
        let stays = self.stays(process, extreme, tolerance)?;
        let mut atoms = vec![Atom {
            at: 0.0,
            mass: product(stays[0], stays[1]),
        }];
        atoms[0].mass.error += near_start_on_a_date(process, extreme);

        let direction = Direction::of(process.drift);
        let leg = extreme.legs[direction]
            .filter(|_| process.drift != 0.0)
            .map(|clock| clock.end);
        if let (Some(intensity), Some(End::Fixed { time, dates })) = (process.jump_intensity(), leg)
        {
            let dates = dates.unwrap_or(1);
            let interval = time / f64::from(dates);
            let later = if dates <= MOST_DATES {
                self.never_past(process, direction, interval, dates, tolerance)?
            } else {
                Vec::new()
            };
            for (steps_left, never_past) in later.into_iter().enumerate() {
                let elapsed = time - interval * steps_left as f64;
                let mass =
                    product(never_past, stays[direction.opposite()]) * (-intensity * elapsed).exp();
                atoms.push(Atom {
                    at: process.drift * elapsed,
                    mass,
                });
            }
        }
        atoms.retain(|atom| atom.mass.value > atom.mass.error.min(ALWAYS_LISTED));
        for atom in &mut atoms {
            atom.mass = probability(atom.mass);
        }
        atoms.sort_by(|a, b| a.at.total_cmp(&b.at));
        Ok(atoms)
    }

    /// For each leg, the chance that it ends at 0, or nearer than any contour reaches.
    fn stays(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        tolerance: Tolerance,
    ) -> Result<[Estimate; 2], FluctuationError> {
        let mut stays = [Estimate::rounded(1.0); 2];
        for direction in Direction::BOTH {
            let Some(clock) = extreme.legs[direction] else {
                continue;
            };
            stays[direction] = if extreme.may_have_atom(process) {
                let within = if direction == Direction::Up {
                    Functional::Below(JUST_PAST)
                } else {
                    Functional::Above(-JUST_PAST)
                };
                self.extreme(
                    process,
                    &Extreme::new(direction, clock),
                    &[Query::new(within, tolerance)],
                )?[0]
            } else {
                Estimate::rounded(0.0)
            };
        }
        Ok(stays)
    }

    /// The most probability that may lie too near 0 to be told from it, and yet be no atom.
    pub(super) fn lingering(
        &mut self,
        process: &Process,
        extreme: &Extreme,
        tolerance: f64,
    ) -> Result<f64, FluctuationError> {
        if !lingers(process, extreme) {
            return Ok(near_start_on_a_date(process, extreme));
        }
        let [up, down] = self.stays(
            process,
            extreme,
            Tolerance::new(LINGERING_SHARE * tolerance, 0.0),
        )?;
        let mass = product(up, down);
        Ok(mass.value.abs() + mass.error)
    }

    /// For each `n` under `dates`, the chance of not passing the start in `n` steps, by Sparre
    /// Andersen's recursion.
    fn never_past(
        &mut self,
        process: &Process,
        direction: Direction,
        interval: f64,
        dates: u32,
        tolerance: Tolerance,
    ) -> Result<Vec<Estimate>, FluctuationError> {
        let behind = if direction == Direction::Up {
            Functional::Below(0.0)
        } else {
            Functional::Above(0.0)
        };
        let mut is_behind = Vec::new();
        let mut never_past = vec![Estimate::rounded(1.0)];
        for steps in 1..dates {
            let time = interval * f64::from(steps);
            is_behind.push(self.terminal(process, time, &[Query::new(behind, tolerance)])?[0]);
            let terms = is_behind
                .iter()
                .zip(never_past.iter().rev())
                .map(|(&a, &b)| product(a, b));
            let sum = terms.fold(Estimate::rounded(0.0), |sum, term| sum + term);
            never_past.push(sum * f64::from(steps).recip());
        }
        Ok(never_past)
    }
}

/// With no drift, infinitely many jumps of finite variation leave the start at once, but may stay
/// extremely near it.
fn lingers(process: &Process, extreme: &Extreme) -> bool {
    process.drift == 0.0
        && extreme.clock.interval.is_none()
        && process.has_finite_variation()
        && process.jump_intensity().is_none()
}

/// A bound on the chance that a driftless process is within `JUST_PAST` of its start on some date,
/// but not at it. After `k` steps that chance is about the characteristic function at the
/// reciprocal distance, to the power `k`.
fn near_start_on_a_date(process: &Process, extreme: &Extreme) -> f64 {
    let interval = extreme
        .clock
        .interval
        .filter(|_| process.drift == 0.0 && process.jump_intensity().is_none());
    interval.map_or(0.0, |interval| {
        let decay = -interval * process.model.exponent(JUST_PAST.recip().into()).re;
        (2.0 / decay.exp_m1()).abs().min(1.0)
    })
}

/// The product of two chances.
fn product(a: Estimate, b: Estimate) -> Estimate {
    Estimate {
        value: a.value * b.value,
        error: a.error.min(1.0) * (b.value.abs() + b.error.min(1.0))
            + b.error.min(1.0) * a.value.abs(),
        shortfall: a.joint_shortfall(b),
    }
}
