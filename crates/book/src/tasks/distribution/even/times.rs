//! The time of a first passage.

use spitzer_fluctuation::{Atom, Clock, Solver};
use spitzer_products::{PricingError, Stop};

use super::{POINTS_AT_ONCE, Question};
use crate::LawRow;

/// How many times are chosen when none are given. Up to twice as many dates are all given.
const DEFAULT_TIMES: u32 = 200;
/// A time this near an atom's, as a share of it, differs from it only by rounding.
const SAME_TIME: f64 = 1e-12;

/// The corridor in log returns, and when it is watched.
pub(super) struct Watch {
    pub levels: [Option<f64>; 2],
    /// The last time to give when none are asked for.
    pub end: f64,
    /// The years between dates.
    pub step: Option<f64>,
}

impl Watch {
    fn default_times(&self) -> Vec<f64> {
        let shares = |count: u32| (1..=count).map(move |index| f64::from(index) / f64::from(count));
        let mut times: Vec<f64> = match self.step {
            None => shares(DEFAULT_TIMES)
                .map(|share| share * self.end)
                .collect(),
            Some(step) => {
                let dates = (self.end / step * (1.0 + SAME_TIME)).floor();
                let count = if dates <= f64::from(2 * DEFAULT_TIMES) {
                    dates as u32
                } else {
                    DEFAULT_TIMES
                };
                shares(count)
                    .map(|share| ((share * dates).round() * step).min(self.end))
                    .collect()
            }
        };
        times.insert(0, 0.0);
        times.dedup();
        times
    }
}

pub(super) fn solve(
    question: &Question,
    watch: &Watch,
    at: Option<&[f64]>,
    stop: &Stop,
) -> Result<(Vec<LawRow>, Vec<Atom>), PricingError> {
    let clock = Clock::killed(0.0, watch.step)?;
    let law_at = |times: &[f64]| {
        Solver::new().first_passage(
            &question.process,
            watch.levels,
            &clock,
            Some(times),
            question.tolerance,
        )
    };
    let is_at = |atom: &Atom, time: f64| (atom.at - time).abs() <= SAME_TIME * time;

    // These do not depend on the times: the start, if it is past a level, or where the drift alone arrives.
    let mut atoms = law_at(&[])?.atoms;
    let times = at.map(<[f64]>::to_vec).unwrap_or_else(|| {
        let mut times = watch.default_times();
        times.retain(|&time| !atoms.iter().any(|atom| is_at(atom, time)));
        times.extend(
            atoms
                .iter()
                .map(|atom| atom.at)
                .filter(|&time| time <= watch.end),
        );
        times.sort_by(f64::total_cmp);
        times
    });

    let on_atom = |&time: &f64| {
        atoms
            .iter()
            .find(|atom| is_at(atom, time))
            .map_or(time, |atom| atom.at)
    };
    let (mut rows, mut on_rows) = (Vec::with_capacity(times.len()), Vec::new());
    for times in times.chunks(POINTS_AT_ONCE) {
        stop.check()?;
        let law = law_at(&times.iter().map(on_atom).collect::<Vec<_>>())?;
        let atom_at = |time: f64| {
            let first = law
                .atoms
                .partition_point(|atom| atom.at < time && !is_at(atom, time));
            law.atoms.get(first).filter(|atom| is_at(atom, time))
        };
        rows.extend(
            times
                .iter()
                .zip(&law.points)
                .map(|(&time, point)| LawRow::new(time, 1.0, point, atom_at(time))),
        );
        on_rows.extend(
            times
                .iter()
                .filter_map(|&time| Some(Atom::new(time, atom_at(time)?.mass))),
        );
    }
    atoms.append(&mut on_rows);
    atoms.sort_by(|a, b| a.at.total_cmp(&b.at));
    atoms.dedup_by(|later, earlier| is_at(earlier, later.at));
    Ok((rows, atoms))
}
