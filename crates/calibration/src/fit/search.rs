//! The search: every start on a few quotes, the best on more, and the winner on all.
//!
//! The numbers here are tuned on index chains and on each model's own prices: they are about the
//! least that still reach the best fit from many random starts.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_models::{Model, SearchBox};
use spitzer_products::Stop;

use super::coordinate::Coordinate;
use super::descent::{Candidate, Objective};
use super::sample::Sample;
use crate::{CalibrationError, Smile};

/// How many quotes one stage looks at, and how closely.
struct Stage {
    expiries: usize,
    quotes: usize,
    /// Of the prices, relative to the forward.
    tolerance: f64,
    /// As in [`Objective`].
    precision: f64,
    patience: usize,
}

/// Tells the starts' basins apart.
const ROUGH: Stage = Stage {
    expiries: 4,
    quotes: 48,
    tolerance: 1e-9,
    precision: 1e-3,
    patience: 12,
};
/// Finds the bottom of the best few.
const FINE: Stage = Stage {
    expiries: 12,
    quotes: 300,
    tolerance: 1e-10,
    precision: 1e-5,
    patience: 60,
};
/// Moves the winner the little way that the other quotes pull it.
const FINAL: Stage = Stage {
    expiries: usize::MAX,
    quotes: usize::MAX,
    patience: 12,
    ..FINE
};

/// How much worse a fit may be for keeping within the preferred bounds.
const PREFERENCE: f64 = 1.01;
/// The most rough minima that go on, how much worse than the best they may be, and the ratio of
/// misses under which two are the same minimum.
const FINALISTS: usize = 3;
const FINALISTS_RATIO: f64 = 1.5;
const SAME_MINIMUM: f64 = 1.005;
/// The digits to which parameters may be rounded, and what that may add to the miss: a share of it,
/// and the prices' own noise.
pub(crate) const DIGITS: [usize; 3] = [6, 9, 12];
const ROUNDING_SHARE: f64 = 1e-4;
const ROUNDING_FLOOR: f64 = 1e-9;

/// The best model found, with a warning for each coordinate on a bound.
pub(super) fn search(
    search_box: &SearchBox,
    smiles: &[&Smile],
    stop: &Stop,
) -> Result<(Model, Vec<String>), CalibrationError> {
    let wide: Vec<_> = search_box.axes().iter().map(Coordinate::new).collect();
    let narrow: Vec<_> = wide
        .iter()
        .map(|coordinate| coordinate.narrowed())
        .collect();
    let sample =
        |stage: &Stage, quotes| Sample::new(smiles, stage.expiries, quotes, stage.tolerance, stop);
    // One or two smiles show their shape in half as many quotes.
    let few = sample(&ROUGH, ROUGH.quotes / if smiles.len() > 2 { 1 } else { 2 })?;
    let more = sample(&FINE, FINE.quotes)?;
    let all = sample(&FINAL, FINAL.quotes)?;
    let objective = |stage: &Stage, sample, coordinates| Objective {
        search_box,
        coordinates,
        sample,
        precision: stage.precision,
        patience: stage.patience,
    };

    let minima = descend_from(&objective(&ROUGH, &few, &wide), search_box.starts());
    let mut best = descend_from(&objective(&FINE, &more, &wide), &finalists(minima)).swap_remove(0);

    let mut coordinates = &wide;
    let mut values = wide.iter().zip(&best.point);
    if !values.all(|(coordinate, &value)| coordinate.is_preferred(value)) {
        let confined = objective(&FINE, &more, &narrow).descend(&best.point);
        if confined.rms <= PREFERENCE * best.rms {
            best = confined;
            coordinates = &narrow;
        }
    }
    if all.len() > more.len() {
        best = objective(&FINAL, &all, coordinates).descend(&best.point);
    }

    let values = coordinates.iter().zip(&best.point);
    let warnings = values.filter_map(|(coordinate, &value)| coordinate.warning(value));
    let model = shortest(search_box.model_at(&best.point)?, &all, best.rms);
    Ok((model, warnings.collect()))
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
    let limit = ranked
        .first()
        .map_or(0.0, |best| FINALISTS_RATIO * best.rms);
    ranked.dedup_by(|next, kept| next.rms <= SAME_MINIMUM * kept.rms);
    ranked
        .into_iter()
        .take(FINALISTS)
        .take_while(|candidate| candidate.rms <= limit)
        .map(|candidate| candidate.point)
        .collect()
}

/// The model with as few digits as keep its fit, so that its text is short and is the very model
/// reported on.
fn shortest(model: Model, sample: &Sample, rms: f64) -> Model {
    let allowed = (1.0 + ROUNDING_SHARE) * rms + ROUNDING_FLOOR;
    let norm = |misses: Vec<f64>| misses.iter().map(|miss| miss * miss).sum::<f64>().sqrt();
    let keeps_fit = |rounded: &Model| {
        sample
            .misses(rounded)
            .is_ok_and(|misses| norm(misses) <= allowed)
    };
    let mut roundings = DIGITS
        .into_iter()
        .filter_map(|digits| model.rounded(digits).ok());
    roundings.find(keeps_fit).unwrap_or(model)
}

#[cfg(test)]
mod tests {
    use super::{Candidate, finalists};

    #[test]
    fn finalists_are_distinct_few_and_near_the_best() {
        let picked = |misses: &[f64]| {
            let candidate = |&rms: &f64| Candidate {
                point: vec![rms],
                rms,
            };
            finalists(misses.iter().map(candidate).collect()).concat()
        };
        assert_eq!(picked(&[1.0, 1.001, 1.2, 1.6]), [1.0, 1.2]);
        assert_eq!(picked(&[1.0, 1.1, 1.2, 1.3]), [1.0, 1.1, 1.2]);
    }
}
