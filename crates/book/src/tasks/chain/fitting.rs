//! From a table to ranked fits: the steps that one model and a surface share.

use rayon::prelude::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use spitzer_calibration::{CalibrationError, Fit, Smile, SurfaceFit};
use spitzer_models::Family;
use spitzer_products::PiecewiseModel;

use super::error::ChainError;
use super::expiries::Expiries;
use super::listing::Listing;
use super::options::ChainOptions;
use super::premiums::Premiums;
use super::prepare::prepare;
use super::report::Calibration;
use crate::{FieldError, Table};

/// Premiums are settled once a fitted model's own change the quotes by less than this share of its
/// miss, or than this volatility. Each round changes them by about a fifth of the last.
const SETTLED_SHARE: f64 = 0.5;
const SETTLED_VOL: f64 = 2e-5;
const MOST_ROUNDS: usize = 5;
/// A family ranks above one with fewer parameters only if each gains this much, in volatility. It is
/// under the digits shown, and keeps rounding from putting a family above one that it contains.
const TIE: f64 = 1e-6;

/// What the steps need of a fit.
pub(super) trait Fitted: Send {
    fn pieces(&self) -> PiecewiseModel;
    fn rms_vol(&self) -> f64;
    fn warnings(&self) -> &[String];
}

impl Fitted for Fit {
    fn pieces(&self) -> PiecewiseModel {
        self.model().clone().into()
    }

    fn rms_vol(&self) -> f64 {
        self.rms_vol()
    }

    fn warnings(&self) -> &[String] {
        self.warnings()
    }
}

impl Fitted for SurfaceFit {
    fn pieces(&self) -> PiecewiseModel {
        self.model().clone()
    }

    fn rms_vol(&self) -> f64 {
        self.rms_vol()
    }

    fn warnings(&self) -> &[String] {
        self.warnings()
    }
}

/// One call of the function that fits.
pub(super) struct Job<'a> {
    pub family: &'a Family,
    pub smiles: &'a [Smile],
    /// The family's place among those asked for.
    pub place: usize,
}

/// The account of the chain, still without fits, and the families' fits, the best first.
pub(super) fn fit_chain<F: Fitted>(
    mut table: Table,
    families: &[Family],
    options: &ChainOptions,
    fit: impl Fn(Job<'_>) -> Result<F, CalibrationError> + Sync,
) -> Result<(Calibration, Vec<F>), ChainError> {
    if families.is_empty() {
        return Err(FieldError::missing("model", "one family or more").into());
    }
    let (rows, notation) = table.read_all()?;
    let listing = Listing::read(&rows, notation, options)?;
    let mut chain = Expiries::of(&listing, options)?;
    let mut premiums = Premiums::take_out(&mut chain, options)?;

    let mut report = prepared(&chain, premiums.as_ref(), options)?;
    let mut ranking = Ranking::new(families, None, &report, options, &fit)?;
    if let Some(premiums) = &mut premiums {
        // The best family's premiums stand for the market's, so that all are ranked on the same quotes.
        for round in 1..=MOST_ROUNDS {
            let (leader, best) = &ranking.fits[0];
            let change = premiums.refine(&mut chain, &best.pieces(), options)?;
            let is_settled = change <= (SETTLED_SHARE * best.rms_vol()).max(SETTLED_VOL);
            let is_last = is_settled || round == MOST_ROUNDS;
            let only = (!is_last).then_some(*leader);
            report = prepared(&chain, Some(premiums), options)?;
            ranking = Ranking::new(families, only, &report, options, &fit)?;
            if is_settled {
                break;
            }
            report.warnings.extend(is_last.then(|| {
                format!("the premiums taken out of the quotes are settled only to about {change:.1e} in volatility")
            }));
        }
    }

    if report.is_american && !options.american {
        let warning = "the file says that its options are American, but they are fitted as European; \
                       --american takes the right to exercise early out of their prices";
        report.warnings.push(warning.to_owned());
    }
    report.warnings.extend(table.warnings());
    report.warnings.extend(ranking.warnings(families));
    Ok((
        report,
        ranking.fits.into_iter().map(|(_, fit)| fit).collect(),
    ))
}

fn prepared(
    chain: &Expiries<'_>,
    premiums: Option<&Premiums>,
    options: &ChainOptions,
) -> Result<Calibration, ChainError> {
    let mut report = prepare(chain, options)?;
    if let Some(premiums) = premiums {
        premiums.account(&mut report)?;
    }
    Ok(report)
}

/// The families that were fitted, the best first, and those that were refused: each by its place.
struct Ranking<F> {
    /// Never empty.
    fits: Vec<(usize, F)>,
    refusals: Vec<(usize, CalibrationError)>,
}

impl<F: Fitted> Ranking<F> {
    /// Fits all the families, or `only` the one at that place.
    fn new(
        families: &[Family],
        only: Option<usize>,
        report: &Calibration,
        options: &ChainOptions,
        fit: &(impl Fn(Job<'_>) -> Result<F, CalibrationError> + Sync),
    ) -> Result<Self, CalibrationError> {
        let smiles = &report.smiles();
        let results: Vec<_> = (families.par_iter().enumerate())
            .filter(|(place, _)| only.is_none_or(|only| only == *place))
            .map(|(place, family)| {
                (
                    place,
                    fit(Job {
                        family,
                        smiles,
                        place,
                    }),
                )
            })
            .collect();
        options.stop.check()?;
        let (mut fits, mut refusals) = (Vec::new(), Vec::new());
        for (place, result) in results {
            match result {
                Ok(fitted) => fits.push((place, fitted)),
                Err(refusal) => refusals.push((place, refusal)),
            }
        }
        if fits.is_empty() {
            return Err(refusals.swap_remove(0).1);
        }
        let score = |(place, fit): &(usize, F)| {
            let parameters = families[*place].parameter_names().len();
            fit.rms_vol() + TIE * parameters as f64
        };
        fits.sort_by(|a, b| score(a).total_cmp(&score(b)));
        Ok(Self { fits, refusals })
    }

    fn warnings(&self, families: &[Family]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (place, fit) in &self.fits {
            let name = families[*place].name();
            warnings.extend(
                fit.warnings()
                    .iter()
                    .map(|warning| format!("{name}: {warning}")),
            );
        }
        for (place, refusal) in &self.refusals {
            warnings.push(format!(
                "{} is left out: {refusal}",
                families[*place].name()
            ));
        }
        warnings
    }
}
