//! The stages of the search.
//!
//! 1. From each of the family's starts, a few long pieces are fitted to a few quotes.
//! 2. The best is cut at nearly every expiry, and fitted to more.
//! 3. Its penalties are eased if they cost more of the fit than is allowed.
//! 4. Neighbours are joined for as long as a piece does not earn its price, and the fit allows it.
//!
//! The numbers here are tuned on index chains and on each model's own prices.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use super::descent::{Patience, descend};
use super::merge::merged;
use super::objective::{Objective, Trial};
use super::pieces::{Pieces, ends};
use super::slice::{LEAST_MISS, Slice};
use crate::Smile;

/// Each long piece ends at least this many times as far out as the last.
const LONG_RATIO: f64 = 2.0;
/// The same for the short ones, at first. It keeps a morning's and an evening's expiry together.
const SHORT_RATIO: f64 = 1.05;
/// The most pieces ever fitted at once. A step costs their cube.
const MOST_PIECES: usize = 36;
/// About how many quotes the first stage looks at, and the later ones.
const FEW_QUOTES: usize = 300;
const MORE_QUOTES: usize = 1000;
/// A smile is never thinned to fewer, or its shape would be lost.
const FEWEST_OF_A_SMILE: usize = 8;
/// The least share of the squared miss that a piece must earn, however many the quotes.
const LEAST_PRICE: f64 = 0.05;

/// The penalties' strictness is tried in this order. The last shows how well the quotes can be met.
const STRICTNESS: [f64; 4] = [1.0, 0.3, 0.1, 0.02];
/// For its pieces to be few, alike and quick to price, a fit may miss by more than it need: by this
/// share of what the long pieces miss by. Being alike and quick may use this share of that.
const ALLOWANCE: f64 = 0.1;
const PENALTIES_SHARE: f64 = 0.7;
/// The degrees of freedom count as at least this share of the quotes.
const LEAST_FREEDOM: f64 = 0.25;

const ROUGH: Patience = Patience {
    steps: 40,
    gain: 3e-3,
};
pub(super) const FINE: Patience = Patience {
    steps: 40,
    gain: 5e-4,
};

/// The share of the work that is done after the first stage and after the second.
const AFTER_STARTS: f64 = 0.25;
const AFTER_CUTTING: f64 = 0.5;
pub(super) const AFTER_JOINING: f64 = 0.8;

/// The best pieces found, and the strictness under which they are. There are none if no start can be priced, or after a stop.
pub(super) fn search(
    all: &Objective,
    smiles: &[&Smile],
    progress: &dyn Fn(f64),
) -> Option<(Pieces, f64)> {
    let dimension = all.laws.dimension();

    let few = thinned(all.slices, FEW_QUOTES);
    let rough = Objective {
        slices: &few,
        ..*all
    };
    let long_ends = ends(smiles, LONG_RATIO, dimension);
    let from_start = |start: &Vec<f64>| {
        let trial = rough.at(Pieces::alike(long_ends.clone(), start))?;
        Some(descend(&rough, trial, ROUGH))
    };
    let minima: Vec<Trial> = all
        .laws
        .starts()
        .par_iter()
        .filter_map(from_start)
        .collect();
    let long = minima
        .into_iter()
        .min_by(|a, b| a.value.total_cmp(&b.value))?;
    progress(AFTER_STARTS);

    let more = thinned(all.slices, MORE_QUOTES);
    let fine = |strictness| Objective {
        slices: &more,
        strictness,
        ..*all
    };
    let refit = |strictness, pieces| {
        let objective = fine(strictness);
        Some(descend(&objective, objective.at(pieces)?, FINE))
    };
    let [strictest, between @ .., easiest] = STRICTNESS;
    let mut best = refit(
        strictest,
        long.pieces.with_ends(short_ends(smiles, dimension)),
    )?;
    let closest = refit(easiest, best.pieces.clone())?;
    progress(AFTER_CUTTING);

    let allowance = allowance(&fine(easiest), &long, &closest);
    let mut strictness = strictest;
    for eased in between.into_iter().chain([easiest]) {
        if best.rms() <= closest.rms() + PENALTIES_SHARE * allowance {
            break;
        }
        strictness = eased;
        best = refit(eased, closest.pieces.clone())?;
    }
    let joined = join_pieces(&fine(strictness), best, closest.rms() + allowance, progress)?;
    Some((joined.pieces, strictness))
}

/// How much more than `closest` the fit may miss by. It is at least what that one's many parameters
/// gain from the quotes' noise alone, and what the quadrature cannot tell.
fn allowance(objective: &Objective, long: &Trial, closest: &Trial) -> f64 {
    let parameters = closest.pieces.points.len() as f64;
    let freedom = (1.0 - parameters / quote_count(objective)).max(LEAST_FREEDOM);
    let from_noise = closest.rms() * (freedom.sqrt().recip() - 1.0);
    (ALLOWANCE * long.rms()).max(from_noise).max(LEAST_MISS)
}

fn quote_count(objective: &Objective) -> f64 {
    objective.slices.iter().map(Slice::len).sum::<usize>() as f64
}

fn thinned(slices: &[Slice], quotes: usize) -> Vec<Slice> {
    let each = quotes.div_ceil(slices.len()).max(FEWEST_OF_A_SMILE);
    slices.iter().map(|slice| slice.thinned(each)).collect()
}

pub(super) fn short_ends(smiles: &[&Smile], dimension: usize) -> Vec<f64> {
    let mut ratio = SHORT_RATIO;
    loop {
        let ends = ends(smiles, ratio, dimension);
        if ends.len() <= MOST_PIECES {
            return ends;
        }
        ratio += SHORT_RATIO - 1.0;
    }
}

/// Joins pieces in rounds. A round stands only if the fit, made again, bears it out, and
/// misses by `most_rms` at most.
fn join_pieces(
    objective: &Objective,
    mut best: Trial,
    most_rms: f64,
    progress: &dyn Fn(f64),
) -> Option<Trial> {
    // Schwarz's (1978) criterion, for a piece's parameters.
    let quotes = quote_count(objective);
    let price = (objective.laws.dimension() as f64 * quotes.ln() / quotes).max(LEAST_PRICE);

    let at_first = best.pieces.len();
    let mut most = at_first;
    while most > 0 && best.pieces.len() > 1 {
        let count = best.pieces.len();
        let hessian = objective.quadratic(&best)?.hessian;
        // The quadratic model is not trusted for more than a third of the pieces at once.
        let Some(fewer) = merged(&best.pieces, hessian, price, most.min(count.div_ceil(3))) else {
            break;
        };
        let joins = count - fewer.len();
        // The quadratic model's move may overshoot, so staying put is tried too.
        let unmoved = best.pieces.with_ends(fewer.ends.clone());
        let starts = [within_bounds(objective, fewer), unmoved].map(|pieces| objective.at(pieces));
        let start = starts
            .into_iter()
            .flatten()
            .min_by(|a, b| a.value.total_cmp(&b.value))?;
        let trial = descend(objective, start, FINE);
        if trial.value < best.value + price * joins as f64 && trial.rms() <= most_rms {
            best = trial;
        } else {
            most = joins / 2;
        }
        let joined = 1.0 - best.pieces.len() as f64 / at_first as f64;
        progress(AFTER_CUTTING + (AFTER_JOINING - AFTER_CUTTING) * joined);
    }
    Some(best)
}

fn within_bounds(objective: &Objective, mut pieces: Pieces) -> Pieces {
    let coordinates = objective.laws.coordinates.iter().cycle();
    for (place, coordinate) in pieces.points.iter_mut().zip(coordinates) {
        let (low, high) = coordinate.stretched_bounds();
        *place = place.clamp(low, high);
    }
    pieces
}
