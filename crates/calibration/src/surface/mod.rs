//! A model that changes with time, fitted to all of a chain's expiries at once.
//!
//! The model is a few pieces of one family, each ending on an expiry. Its steps are independent and
//! its drift keeps the forward, so its prices are free of calendar and butterfly arbitrage whatever
//! the parameters. `objective` says what is minimised, `search` how, and `quadrature` how prices
//! are made quickly enough. What is reported comes from the pricer itself.

mod descent;
mod law;
mod merge;
mod misses;
mod objective;
mod pieces;
mod quadrature;
mod search;
mod slice;
#[cfg(test)]
pub(crate) mod testing;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_models::{Family, Model};
use spitzer_products::{PiecewiseModel, Stop};

use self::descent::{Patience, descend};
use self::law::Laws;
pub use self::misses::SmileMisses;
use self::objective::{Noise, Objective, Trial};
use self::pieces::Pieces;
use self::slice::{LEAST_MISS, Slice};
use crate::fit::{DIGITS, quoted_smiles, resolved_vols, scale};
use crate::parity::median;
use crate::{CalibrationError, Smile};

/// About the most quotes that are fitted; more are thinned evenly. Each takes 2 kB.
const MOST_QUOTES: usize = 12_000;
/// The penalties stop falling with the misses at this share of the median half spread, and stop
/// growing with them at this share of the volatility.
const FLOOR_OF_SPREAD: f64 = 0.25;
const CEILING_OF_VOL: f64 = 0.04;
/// The fit is made again while the quadrature's errors are over this share of the misses: smaller
/// ones add under 0.5% to their root mean square. It is made again this often at most.
const DEFECT_SHARE: f64 = 0.1;
const CORRECTIONS: usize = 3;
/// The last descents start near their end.
const POLISH: Patience = Patience {
    steps: 10,
    ..search::FINE
};
/// Parameters are given more digits than the fewest where the misses are under this.
const NEARLY_EXACT: f64 = 1e-4;

/// A fitted model that changes with time, and how well it fits.
#[derive(Debug, Clone, PartialEq)]
pub struct SurfaceFit {
    model: PiecewiseModel,
    smiles: Vec<SmileMisses>,
    warnings: Vec<String>,
}

impl SurfaceFit {
    /// The model. Each piece ends at a smile's maturity, and the last goes on.
    pub fn model(&self) -> &PiecewiseModel {
        &self.model
    }

    /// The name of its family.
    pub fn name(&self) -> &str {
        self.model.at(0.0).name()
    }

    /// As [`model_vols`](crate::model_vols), for this model.
    ///
    /// # Errors
    /// If a strike is not above 0.
    pub fn vols(
        &self,
        smile: &Smile,
        strikes: &[f64],
    ) -> Result<Vec<Option<f64>>, CalibrationError> {
        resolved_vols(&self.model, smile, strikes)
    }

    /// The root-mean-square miss in implied volatility over all quotes; 0.01 is one volatility point.
    pub fn rms_vol(&self) -> f64 {
        misses::rms_vol(&self.smiles)
    }

    /// The share of the quotes with a spread whose model price lies within it, if any has a spread.
    pub fn inside_spread(&self) -> Option<f64> {
        misses::inside_spread(&self.smiles)
    }

    /// The misses on each smile, in the order given.
    pub fn smiles(&self) -> &[SmileMisses] {
        &self.smiles
    }

    /// What to know before using the model, such as that the quotes were too few for a surface.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Fits a model of the family that changes with time, with every quote of equal weight.
///
/// It needs no starting guess, and its result does not depend on the count of threads. Its pieces
/// are as few and as alike as the quotes allow; quotes that one Lévy model fits give one piece.
///
/// ```
/// use spitzer_calibration::{Dropped, Expiry, Forward, Quote, Selection, Smile, fit_surface};
/// use spitzer_models::Family;
///
/// let mut smiles = Vec::new();
/// for (maturity, vols) in [(0.25, [0.30, 0.24, 0.20, 0.18]), (1.0, [0.29, 0.265, 0.245, 0.23])] {
///     let quotes = [80.0, 90.0, 100.0, 110.0].into_iter().zip(vols);
///     let expiry = Expiry::new("", maturity, quotes.map(|(k, vol)| Quote::vol(k, vol)).collect())?;
///     let forward = Forward::new(100.0, 1.0)?;
///     smiles.push(Smile::clean(&expiry, forward, &Selection::all(), &mut Dropped::default()));
/// }
/// let surface = fit_surface(&Family::named("nig")?, &smiles)?;
/// assert_eq!(surface.model().pieces().len(), 2);
/// assert!(surface.rms_vol() < 0.002);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there are fewer quotes than the family has parameters.
pub fn fit_surface(family: &Family, smiles: &[Smile]) -> Result<SurfaceFit, CalibrationError> {
    fit_surface_until(family, smiles, &Stop::default(), &|_| ())
}

/// As [`fit_surface`], but `stop` may end it early, and `progress` is told the share that is done.
///
/// # Errors
/// As [`fit_surface`], and if it is stopped.
pub fn fit_surface_until(
    family: &Family,
    smiles: &[Smile],
    stop: &Stop,
    progress: &dyn Fn(f64),
) -> Result<SurfaceFit, CalibrationError> {
    let mut quoted = quoted_smiles(family, smiles)?;
    quoted.sort_by(|a, b| a.maturity().total_cmp(&b.maturity()));
    let each = MOST_QUOTES
        .div_ceil(quoted.len())
        .max(family.parameter_names().len());
    let slices = quoted.par_iter().map(|smile| Slice::new(smile, each));
    let mut slices: Vec<Slice> = slices.collect::<Result<_, _>>()?;

    let search_box = scale::search_box(family, &quoted);
    let vol = scale::usual_vol(&quoted);
    let node_count = slices.iter().map(Slice::node_count).max().unwrap_or(0);
    let laws = Laws::new(&search_box, node_count, vol);
    let without_quotes = Objective {
        laws: &laws,
        slices: &[],
        noise: noise(&quoted, vol),
        strictness: 1.0,
        stop,
    };
    let failure = || match stop.check() {
        Ok(()) => CalibrationError::NoFit {
            model: family.name(),
        },
        Err(stopped) => stopped.into(),
    };

    let objective = Objective {
        slices: &slices,
        ..without_quotes
    };
    let (mut pieces, strictness) =
        search::search(&objective, &quoted, progress).ok_or_else(failure)?;
    let mut corrections = 0;
    let (model, misses) = loop {
        let objective = Objective {
            slices: &slices,
            strictness,
            ..without_quotes
        };
        let start = objective.at(pieces).ok_or_else(failure)?;
        let best = descend(&objective, start, POLISH);
        let model = rounded_model(&laws, &best).ok_or_else(failure)?;
        let misses = measure(&model, &quoted, stop)?;
        let defect = correct(&mut slices, &best, &misses);
        let is_settled = defect <= DEFECT_SHARE * best.rms().max(LEAST_MISS);
        pieces = best.pieces;
        if is_settled || corrections == CORRECTIONS {
            break (model, misses);
        }
        corrections += 1;
        progress(1.0 - (1.0 - search::AFTER_JOINING) / (1 + corrections) as f64);
    };
    progress(1.0);

    let mut warnings = Vec::from_iter(shortage(family, &quoted));
    warnings.extend(bound_warnings(&laws, &pieces));
    warnings.extend(crate::fit::unresolved_warning(
        misses.iter().map(SmileMisses::unresolved).sum(),
    ));
    let in_given_order = |smile: &Smile| {
        let place = quoted.iter().position(|other| std::ptr::eq(*other, smile));
        place.map_or_else(SmileMisses::default, |place| misses[place].clone())
    };
    Ok(SurfaceFit {
        model,
        smiles: smiles.iter().map(in_given_order).collect(),
        warnings,
    })
}

fn noise(smiles: &[&Smile], vol: f64) -> Noise {
    let points = smiles.iter().flat_map(|smile| smile.points());
    let half_spreads = points.filter_map(|point| Some(0.5 * (point.ask_vol()? - point.bid_vol()?)));
    Noise {
        floor: (FLOOR_OF_SPREAD * median(half_spreads).unwrap_or(0.0)).max(LEAST_MISS),
        ceiling: CEILING_OF_VOL * vol,
    }
}

/// The model with short parameters, so that its text is the very model reported on.
fn rounded_model(laws: &Laws, trial: &Trial) -> Option<PiecewiseModel> {
    let skipped = usize::from(trial.rms() < NEARLY_EXACT);
    let piece = |(index, &end): (usize, &f64)| -> Option<(f64, Model)> {
        let model = laws.model(trial.pieces.point(index))?;
        let rounded = DIGITS[skipped..]
            .iter()
            .find_map(|&digits| model.rounded(digits).ok());
        Some((end, rounded.unwrap_or(model)))
    };
    let pieces: Option<Vec<_>> = trial.pieces.ends.iter().enumerate().map(piece).collect();
    PiecewiseModel::new(pieces?).ok()
}

fn measure(
    model: &PiecewiseModel,
    smiles: &[&Smile],
    stop: &Stop,
) -> Result<Vec<SmileMisses>, CalibrationError> {
    let misses = smiles.par_iter().map(|smile| {
        stop.check()?;
        SmileMisses::new(model, smile)
    });
    misses.collect()
}

/// Tells each slice the pricer's volatilities at `trial`. Returns the root mean square of what that
/// changes in its misses.
fn correct(slices: &mut [Slice], trial: &Trial, exact: &[SmileMisses]) -> f64 {
    let quotes: usize = slices.iter().map(Slice::len).sum();
    let each = slices.iter_mut().zip(&trial.smiles).zip(exact);
    let squares = each.map(|((slice, ours), exact)| slice.correct(ours, exact.model_vols()));
    (squares.sum::<f64>() / quotes as f64).sqrt()
}

/// Says so if the quotes do not allow a piece for each expiry that is far enough from the last.
fn shortage(family: &Family, smiles: &[&Smile]) -> Option<String> {
    let parameters = family.parameter_names().len();
    let wanted = search::short_ends(smiles, 1).len();
    let allowed = search::short_ends(smiles, parameters).len();
    if wanted == 1 {
        return Some("there is one expiry, so the model does not change with time".to_owned());
    }
    (allowed < wanted).then(|| {
        format!(
            "there are too few quotes for a whole surface: a piece needs {parameters}, \
             so they allow {allowed} where the expiries would allow {wanted}"
        )
    })
}

fn bound_warnings(laws: &Laws, pieces: &Pieces) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, coordinate) in laws.coordinates.iter().enumerate() {
        let values =
            (0..pieces.len()).map(|piece| coordinate.unstretch(pieces.point(piece)[index]));
        let found: Vec<String> = values
            .filter_map(|value| coordinate.warning(value))
            .collect();
        if let Some(first) = found.first() {
            warnings.push(format!(
                "in {} of {} pieces, {first}",
                found.len(),
                pieces.len()
            ));
        }
    }
    warnings
}
