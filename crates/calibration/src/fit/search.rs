//! The search: every start on a few quotes, the best on more, and the winner on all.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_models::Model;
use spitzer_products::Stop;

use super::axis::Axis;
use super::descent::{Candidate, Objective};
use super::family::{Family, Scale};
use super::sample::Sample;
use crate::{CalibrationError, Smile};

/// How much worse a fit may be for keeping within the preferred bounds.
const PREFERENCE: f64 = 1.01;

/// The best model found, with a warning for each coordinate on a bound.
pub(super) fn search(
    family: Family,
    smiles: &[&Smile],
    stop: &Stop,
) -> Result<(Model, Vec<String>), CalibrationError> {
    let scale = Scale::of(smiles);
    let wide = family.axes(scale);
    let narrow: Vec<Axis> = wide.iter().map(|axis| axis.narrowed()).collect();
    let few = Sample::new(
        smiles,
        4,
        if smiles.len() > 2 { 48 } else { 24 },
        1e-9,
        stop,
    )?;
    let more = Sample::new(smiles, 12, 300, 1e-10, stop)?;
    let all = Sample::new(smiles, usize::MAX, usize::MAX, 1e-10, stop)?;

    let rough = Objective {
        family,
        scale,
        axes: &wide,
        sample: &few,
        precision: 1e-3,
        patience: 12,
    };
    let mut fine = Objective {
        sample: &more,
        precision: 1e-5,
        patience: 60,
        ..rough
    };
    let finalists = finalists(descend_from(&rough, &family.starts(scale)));
    let mut best = descend_from(&fine, &finalists).swap_remove(0);

    if !wide
        .iter()
        .zip(&best.point)
        .all(|(axis, &value)| axis.is_preferred(value))
    {
        let confined = Objective {
            axes: &narrow,
            ..fine
        };
        let tame = confined.descend(&best.point);
        if tame.rms <= PREFERENCE * best.rms {
            (best, fine) = (tame, confined);
        }
    }
    if all.len() > more.len() {
        best = Objective {
            sample: &all,
            patience: 12,
            ..fine
        }
        .descend(&best.point);
    }
    let warnings = fine
        .axes
        .iter()
        .zip(&best.point)
        .filter_map(|(axis, &value)| axis.warning(value))
        .collect();
    Ok((
        shortest(family.model(scale, &best.point)?, &all, best.rms),
        warnings,
    ))
}

/// Where each start leads, the best first.
fn descend_from(objective: &Objective, starts: &[Vec<f64>]) -> Vec<Candidate> {
    let mut ends: Vec<Candidate> = starts
        .par_iter()
        .map(|start| objective.descend(start))
        .collect();
    ends.sort_by(|a, b| a.rms.total_cmp(&b.rms));
    ends
}

/// The distinct minima near enough to the best that more quotes may reorder them.
fn finalists(mut ranked: Vec<Candidate>) -> Vec<Vec<f64>> {
    let limit = ranked.first().map_or(0.0, |best| 1.5 * best.rms);
    ranked.dedup_by(|next, kept| next.rms <= 1.005 * kept.rms);
    ranked
        .into_iter()
        .take(3)
        .take_while(|candidate| candidate.rms <= limit)
        .map(|candidate| candidate.point)
        .collect()
}

/// The model with as few digits as keep its fit, so that its text is short and is the very model reported on.
fn shortest(model: Model, sample: &Sample, rms: f64) -> Model {
    let keeps_fit = |rounded: &Model| {
        let squares = |misses: Vec<f64>| misses.iter().map(|miss| miss * miss).sum::<f64>();
        sample
            .misses(rounded)
            .is_ok_and(|misses| squares(misses).sqrt() <= 1.0001 * rms + 1e-9)
    };
    let to_digits = |digits| {
        let values: Vec<f64> = model
            .parameters()
            .iter()
            .map(|&(_, value)| round(value, digits))
            .collect();
        Model::from_values(model.name(), &values).ok()
    };
    [6, 9, 12]
        .into_iter()
        .filter_map(to_digits)
        .find(keeps_fit)
        .unwrap_or(model)
}

/// `value` to so many significant digits.
pub(super) fn round(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
