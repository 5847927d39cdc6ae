//! A maximum, minimum or quantile, turned from log returns into price levels.

use spitzer_fluctuation::{Atom, Estimate, Extreme, Solver};
use spitzer_products::{PricingError, Stop};

use super::{POINTS_AT_ONCE, Question};
use crate::LawRow;

/// A level this near an atom's, in log return, differs from it only by rounding.
const SAME_LEVEL: f64 = 8.0 * f64::EPSILON;
/// When no levels are asked for, only so many of the heaviest atoms become rows.
const MOST_ATOM_ROWS: usize = 400;

pub(super) fn solve(
    question: &Question,
    extreme: Option<&Extreme>,
    at: Option<&[f64]>,
    stop: &Stop,
) -> Result<(Vec<LawRow>, Vec<Atom>), PricingError> {
    let spot = question.spot;
    let Some(extreme) = extreme else {
        let row = |&level: &f64| {
            LawRow::certain(level, f64::from(level >= spot), f64::from(level == spot))
        };
        return Ok((
            at.unwrap_or(&[spot]).iter().map(row).collect(),
            vec![Atom::new(spot, Estimate::rounded(1.0))],
        ));
    };
    let (process, tolerance, mut solver) = (&question.process, question.tolerance, Solver::new());
    let atoms = solver.atoms(process, extreme, tolerance)?;
    let atom_at = |x: f64| {
        let gap = SAME_LEVEL * (1.0 + x.abs());
        atoms
            .get(atoms.partition_point(|atom| atom.at < x - gap))
            .filter(|atom| atom.at <= x + gap)
    };
    let level_of = |x: f64| spot * x.exp();

    // Each point as a level and as a log return.
    let places: Vec<(f64, f64)> = match at {
        Some(levels) => levels
            .iter()
            .map(|&level| (level, (level / spot).ln()))
            .collect(),
        None => {
            let mut returns = solver.likely_levels(process, extreme)?;
            returns.retain(|&x| atom_at(x).is_none());
            let mut heaviest = atoms.clone();
            heaviest.sort_by(|a, b| b.mass.value.total_cmp(&a.mass.value));
            returns.extend(heaviest.iter().take(MOST_ATOM_ROWS).map(|atom| atom.at));
            returns.sort_by(f64::total_cmp);
            returns
                .into_iter()
                .map(|x| (level_of(x), x))
                .filter(|(level, _)| level.is_normal())
                .collect()
        }
    };
    let on_atom = |x: f64| atom_at(x).map_or(x, |atom| atom.at);
    let returns: Vec<f64> = places
        .iter()
        .filter(|(level, _)| *level > 0.0)
        .map(|&(_, x)| on_atom(x))
        .collect();
    let mut points = Vec::with_capacity(returns.len());
    for some in returns.chunks(POINTS_AT_ONCE) {
        stop.check()?;
        points.extend(solver.points(process, extreme, some, tolerance)?);
    }
    let mut points = points.into_iter();
    let row = |&(level, x): &(f64, f64)| match (level > 0.0).then(|| points.next()).flatten() {
        Some(point) => LawRow::new(level, level, &point, atom_at(x)),
        None => LawRow::certain(0.0, 0.0, 0.0),
    };
    let rows = places.iter().map(row).collect();
    Ok((
        rows,
        atoms
            .iter()
            .map(|atom| Atom::new(level_of(atom.at), atom.mass))
            .collect(),
    ))
}
