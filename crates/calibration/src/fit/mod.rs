//! Least squares in implied volatility.

mod axis;
mod descent;
mod family;
mod ladder;
mod sample;
mod search;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_models::{Gaussian, Model};
use spitzer_products::Stop;

use self::family::Family;
use self::ladder::{Ladder, ModelVol};
use crate::{CalibrationError, Smile, SmilePoint};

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

/// Fits the built-in model called `name` to the smiles, each on its own forward and every quote with equal weight.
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
    let parameters = Model::parameter_names(name)?.len();
    let points = || smiles.iter().flat_map(Smile::points);
    let quotes = points().count();
    if quotes < parameters {
        return Err(CalibrationError::TooFewQuotes {
            model: name.to_owned(),
            parameters,
            quotes,
        });
    }
    let (model, mut warnings) = match Family::named(name) {
        Some(family) => search::search(
            family,
            &smiles
                .iter()
                .filter(|smile| !smile.points().is_empty())
                .collect::<Vec<_>>(),
            stop,
        )?,
        None => {
            let mean = points().map(SmilePoint::vol).sum::<f64>() / quotes as f64;
            let variance = points()
                .map(|point| (point.vol() - mean).powi(2))
                .sum::<f64>()
                / quotes as f64;
            let sigma = search::round(mean, if variance > 1e-8 { 6 } else { 12 });
            (Gaussian::new(sigma)?.into(), Vec::new())
        }
    };

    // A stopped search ends wherever it is, so its model must go no further.
    let measured = smiles.par_iter().map(|smile| {
        stop.check()?;
        measure(&model, smile)
    });
    let measured = measured.collect::<Result<Vec<_>, _>>()?;
    let unresolved: usize = measured.iter().map(|(_, unresolved)| unresolved).sum();
    if unresolved > 0 {
        warnings.push(format!(
            "at {unresolved} of the quotes the model's price is too small to give a volatility, \
             so rms_vol takes the least miss possible there; a narrower strike range leaves them out"
        ));
    }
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
    Ok(exact_vols(model, smile, strikes)?
        .into_iter()
        .map(|ours| ours.resolved.then_some(ours.vol))
        .collect())
}

fn exact_vols(
    model: &Model,
    smile: &Smile,
    strikes: &[f64],
) -> Result<Vec<ModelVol>, CalibrationError> {
    let shares = strikes
        .iter()
        .map(|strike| strike / smile.forward().price())
        .collect();
    Ladder::new(smile.maturity(), shares, 1e-12)?.vols(model)
}

/// The sum of the squared misses, and how many of them are only bounded from below.
fn measure(model: &Model, smile: &Smile) -> Result<(f64, usize), CalibrationError> {
    let strikes: Vec<f64> = smile.points().iter().map(SmilePoint::strike).collect();
    let vols = exact_vols(model, smile, &strikes)?;
    let miss = |(ours, point): (&ModelVol, &SmilePoint)| {
        let miss = point.vol() - ours.vol;
        if ours.resolved { miss } else { miss.max(0.0) }
    };
    let squares = vols
        .iter()
        .zip(smile.points())
        .map(miss)
        .map(|miss| miss * miss)
        .sum();
    Ok((squares, vols.iter().filter(|ours| !ours.resolved).count()))
}
