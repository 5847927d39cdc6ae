//! One Lévy model fitted to any number of smiles, by least squares in implied volatility.
//!
//! It minimises `Σ (σ_model(K, T) - σ_quote(K, T))²` over the quotes, each with the same weight. The
//! model's prices come from the pricer itself, and their volatilities from Jäckel's (2015) inverse
//! of Black's formula.

pub(crate) mod coordinate;
mod descent;
pub(crate) mod ladder;
pub(crate) mod sample;
pub(crate) mod scale;
mod search;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_models::{Family, Model, SearchBox};
use spitzer_products::{PiecewiseModel, Stop};

use self::ladder::{Ladder, ModelVol};
pub(crate) use self::search::DIGITS;
use crate::{CalibrationError, Smile, SmilePoint};

/// The tolerance of the prices from which a fit's misses are reported, relative to the forward.
const REPORTED_TOLERANCE: f64 = 1e-12;
/// Quotes whose volatilities deviate by less than this are exact, and their mean keeps its digits.
const FLAT_SMILE: f64 = 1e-4;

/// A fitted model, and how well it fits.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    model: Model,
    rms_vol: f64,
    rms_vols: Vec<f64>,
    warnings: Vec<String>,
}

impl Fit {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The root-mean-square miss in implied volatility over all quotes; 0.01 is one volatility point.
    pub fn rms_vol(&self) -> f64 {
        self.rms_vol
    }

    /// The same for each smile, in the order given; 0 for a smile with no quotes.
    pub fn rms_vol_by_smile(&self) -> &[f64] {
        &self.rms_vols
    }

    /// What to know before using the model, such as a parameter that ended on a bound.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Fits the built-in model called `name`, or a sum such as `vg+gaussian`, to the smiles, each on its
/// own forward and every quote with equal weight.
///
/// It needs no starting guess, and its result does not depend on the count of threads.
///
/// # Errors
/// If no model has that name, or there are fewer quotes than it has parameters.
pub fn fit(name: &str, smiles: &[Smile]) -> Result<Fit, CalibrationError> {
    fit_until(name, smiles, &Stop::default())
}

/// As [`fit`], but `stop` may end it early.
///
/// # Errors
/// As [`fit`], and if it is stopped.
pub fn fit_until(name: &str, smiles: &[Smile], stop: &Stop) -> Result<Fit, CalibrationError> {
    fit_family(&Family::named(name)?, smiles, stop)
}

/// As [`fit_until`], for any family: your own model too.
///
/// ```
/// use spitzer_calibration::{Dropped, Expiry, Forward, Quote, Selection, Smile, fit_family};
/// use spitzer_models::{Family, Model};
///
/// let vols = [(80.0, 0.290), (90.0, 0.238), (100.0, 0.188), (110.0, 0.163), (120.0, 0.168)];
/// let expiry = Expiry::new("June", 0.5, vols.map(|(strike, vol)| Quote::vol(strike, vol)).to_vec())?;
/// let smile = Smile::clean(&expiry, Forward::new(101.5, 0.98)?, &Selection::all(), &mut Dropped::default());
///
/// // Any model with `parameters` and `with_parameters` will do.
/// let start: Model = "vg(sigma=0.2, theta=-0.1, nu=0.3)".parse()?;
/// let family = Family::starting_from(start)?.with_bounds("theta", -1.0, 1.0)?;
/// assert!(fit_family(&family, &[smile], &Default::default())?.rms_vol() < 0.005);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there are fewer quotes than parameters, or it is stopped.
pub fn fit_family(family: &Family, smiles: &[Smile], stop: &Stop) -> Result<Fit, CalibrationError> {
    let quoted = quoted_smiles(family, smiles)?;
    let quotes: usize = quoted.iter().map(|smile| smile.points().len()).sum();
    let search_box = scale::search_box(family, &quoted);
    let start = search_box.model_at(&search_box.starts()[0])?;
    let (model, mut warnings) = match start.gaussian_sigma() {
        Some(_) => (flat_fit(&search_box, &quoted)?, Vec::new()),
        None => search::search(&search_box, &quoted, stop)?,
    };

    // A stopped search ends wherever it is, so its model must go no further.
    let measured = smiles.par_iter().map(|smile| {
        stop.check()?;
        measure(&model, smile)
    });
    let measured = measured.collect::<Result<Vec<_>, _>>()?;
    let unresolved: usize = measured.iter().map(|(_, unresolved)| unresolved).sum();
    warnings.extend(unresolved_warning(unresolved));
    let rms = |squares: f64, count: usize| (squares / count.max(1) as f64).sqrt();
    let rms_vols = measured
        .iter()
        .zip(smiles)
        .map(|((squares, _), smile)| rms(*squares, smile.points().len()))
        .collect();
    Ok(Fit {
        model,
        rms_vol: rms(measured.iter().map(|(squares, _)| squares).sum(), quotes),
        rms_vols,
        warnings,
    })
}

/// The smiles that have quotes, if those are as many as the family's parameters.
pub(crate) fn quoted_smiles<'a>(
    family: &Family,
    smiles: &'a [Smile],
) -> Result<Vec<&'a Smile>, CalibrationError> {
    let parameters = family.parameter_names().len();
    let quotes = smiles.iter().map(|smile| smile.points().len()).sum();
    if quotes < parameters {
        return Err(CalibrationError::TooFewQuotes {
            model: family.name(),
            parameters,
            quotes,
        });
    }
    Ok(smiles
        .iter()
        .filter(|smile| !smile.points().is_empty())
        .collect())
}

/// The Gaussian's smile is flat, so its best volatility is the quotes' mean.
fn flat_fit(search_box: &SearchBox, smiles: &[&Smile]) -> Result<Model, CalibrationError> {
    let points = smiles.iter().flat_map(|smile| smile.points());
    let vols: Vec<f64> = points.map(SmilePoint::vol).collect();
    let count = vols.len() as f64;
    let mean = vols.iter().sum::<f64>() / count;
    let variance = vols.iter().map(|vol| (vol - mean).powi(2)).sum::<f64>() / count;
    let [fewest, _, most] = DIGITS;
    let digits = if variance.sqrt() > FLAT_SMILE {
        fewest
    } else {
        most
    };
    let (low, high) = search_box.axes()[0].bounds();
    Ok(search_box
        .model_at(&[mean.clamp(low, high)])?
        .rounded(digits)?)
}

/// The model's implied volatility at each strike, on the smile's forward and maturity.
/// It is `None` where the model's price is lost in its error.
///
/// # Errors
/// If a strike is not above 0.
pub fn model_vols(
    model: &Model,
    smile: &Smile,
    strikes: &[f64],
) -> Result<Vec<Option<f64>>, CalibrationError> {
    resolved_vols(&model.clone().into(), smile, strikes)
}

pub(crate) fn resolved_vols(
    model: &PiecewiseModel,
    smile: &Smile,
    strikes: &[f64],
) -> Result<Vec<Option<f64>>, CalibrationError> {
    Ok(exact_vols(model, smile, strikes)?
        .into_iter()
        .map(|ours| ours.resolved.then_some(ours.vol))
        .collect())
}

pub(crate) fn exact_vols(
    model: &PiecewiseModel,
    smile: &Smile,
    strikes: &[f64],
) -> Result<Vec<ModelVol>, CalibrationError> {
    let shares = strikes
        .iter()
        .map(|strike| strike / smile.forward().price())
        .collect();
    Ladder::new(smile.maturity(), shares, REPORTED_TOLERANCE)?.vols(model)
}

/// The sum of the squared misses, and how many of them are only bounded from below.
fn measure(model: &Model, smile: &Smile) -> Result<(f64, usize), CalibrationError> {
    let strikes: Vec<f64> = smile.points().iter().map(SmilePoint::strike).collect();
    let vols = exact_vols(&model.clone().into(), smile, &strikes)?;
    let pairs = vols.iter().zip(smile.points());
    let squares = pairs
        .map(|(ours, point)| least_miss(*ours, point).powi(2))
        .sum();
    Ok((squares, vols.iter().filter(|ours| !ours.resolved).count()))
}

/// The quote's volatility less the model's. Where the model's is not resolved it is only known to
/// be lower still, so a quote below it counts as met.
pub(crate) fn least_miss(ours: ModelVol, point: &SmilePoint) -> f64 {
    let miss = point.vol() - ours.vol;
    if ours.resolved { miss } else { miss.max(0.0) }
}

pub(crate) fn unresolved_warning(unresolved: usize) -> Option<String> {
    (unresolved > 0).then(|| {
        format!(
            "at {unresolved} of the quotes the model's price is too small to give a volatility, \
             so rms_vol takes the least miss possible there; a narrower strike range leaves them out"
        )
    })
}
