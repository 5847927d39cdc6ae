//! A chain fitted by a model that changes with time.

use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use spitzer_calibration::{
    Arbitrage, Dropped, SurfaceFit, arbitrage, fit_surface_until, implied_curves,
};
use spitzer_models::Family;
use spitzer_products::Curves;

use super::error::ChainError;
use super::fitting::{Job, fit_chain};
use super::market::check_text;
use super::options::ChainOptions;
use super::report::{Calibration, ChainExpiry, ExpiryJson, by_reason};
use crate::{Date, FieldError, MarketFile, Table};

/// Where premiums are taken out the families are fitted several times, and nobody knows how often.
/// Each time counts as this share of the work that is left.
const SHARE_OF_A_ROUND: f64 = 0.5;

/// Fits each family to the whole chain as a model that changes with time, with curves through every
/// expiry's forward and discount factor. `progress` is told the share of the work that is done.
///
/// ```
/// use spitzer_book::{ChainOptions, Table, TableOptions, calibrate_surface, model_families};
///
/// let file = "maturity,strike,vol\n0.25,90,24%\n0.25,100,20%\n0.25,110,18%\n\
///             1,90,26.5%\n1,100,24.5%\n1,110,23%\n";
/// let table = Table::from_reader(file.as_bytes(), &TableOptions::default())?;
/// let mut options = ChainOptions::default();
/// (options.spot, options.rate) = (Some(100.0), Some(0.03));
///
/// let surface = calibrate_surface(table, &model_families("nig")?, &options, &|_| ())?;
/// assert!(surface.model_text(surface.best()).starts_with("0.25=nig("));
/// println!("{}", surface.market_file()?.to_json());
/// # Ok::<(), spitzer_book::ChainError>(())
/// ```
///
/// # Errors
/// As [`calibrate`](crate::calibrate).
pub fn calibrate_surface(
    table: Table,
    families: &[Family],
    options: &ChainOptions,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<SurfaceCalibration, ChainError> {
    let has_rounds = options.american || options.cash_dividends.is_some();
    let share_of_a_fit = if has_rounds { SHARE_OF_A_ROUND } else { 1.0 };
    let done = Mutex::new(vec![0.0; families.len()]);
    let shares = || done.lock().unwrap_or_else(PoisonError::into_inner);
    let fit = |job: Job<'_>| {
        let before = shares()[job.place];
        fit_surface_until(job.family, job.smiles, &options.stop, &|share| {
            let mut shares = shares();
            shares[job.place] = before + (1.0 - before) * share_of_a_fit * share;
            progress(shares.iter().sum::<f64>() / shares.len() as f64);
        })
    };
    let (mut chain, fits) = fit_chain(table, families, options, fit)?;
    progress(1.0);

    let smiles = chain.smiles();
    let cash_dividends = chain
        .cash_dividends
        .as_ref()
        .map_or(&[][..], |cash| &cash.amounts);
    let curves = implied_curves(chain.market.spot(), &smiles, cash_dividends)?;
    let arbitrage = arbitrage(&smiles);
    chain.notes.push(arbitrage_note(&arbitrage));
    Ok(SurfaceCalibration {
        chain,
        fits,
        curves,
        arbitrage,
    })
}

fn arbitrage_note(arbitrage: &[Arbitrage]) -> String {
    let butterflies: usize = arbitrage.iter().map(|found| found.butterfly().len()).sum();
    let calendars: usize = arbitrage.iter().map(|found| found.calendar().len()).sum();
    let model = "the model is free of butterfly and calendar arbitrage by construction";
    if butterflies + calendars == 0 {
        return format!("{model}, and so are the quotes that were used");
    }
    format!(
        "{model}, but the quotes are not: {butterflies} offer a butterfly arbitrage and {calendars} a \
         calendar one, and no model can meet those"
    )
}

/// The models that change with time fitted to a chain, its curves, and an account of its quotes.
#[derive(Debug, Clone, PartialEq)]
pub struct SurfaceCalibration {
    /// It has no fits of its own.
    chain: Calibration,
    /// Never empty.
    fits: Vec<SurfaceFit>,
    curves: Curves,
    arbitrage: Vec<Arbitrage>,
}

impl SurfaceCalibration {
    /// The fit with the least error.
    pub fn best(&self) -> &SurfaceFit {
        &self.fits[0]
    }

    /// Every fit, the best first. Each one's smiles are in the order of [`Self::expiries`].
    pub fn fits(&self) -> &[SurfaceFit] {
        &self.fits
    }

    /// The asset's price.
    pub fn spot(&self) -> f64 {
        self.chain.market.spot()
    }

    /// The rates and dividends that give each expiry its discount factor and forward.
    pub fn curves(&self) -> &Curves {
        &self.curves
    }

    /// The date of the quotes, if it is known.
    pub fn today(&self) -> Option<Date> {
        self.chain.today()
    }

    /// The expiries that were fitted, the nearest first.
    pub fn expiries(&self) -> &[ChainExpiry] {
        self.chain.expiries()
    }

    /// For each expiry, the quotes that offer an arbitrage.
    pub fn arbitrage(&self) -> &[Arbitrage] {
        &self.arbitrage
    }

    /// How many quotes were used.
    pub fn quotes(&self) -> usize {
        self.chain.quotes()
    }

    /// How many were not, and why.
    pub fn dropped(&self) -> &Dropped {
        self.chain.dropped()
    }

    /// What was inferred because neither the file nor the options state it, and what the quotes offer.
    pub fn notes(&self) -> &[String] {
        self.chain.notes()
    }

    /// The doubts about the chain, and then about each fit.
    pub fn warnings(&self) -> &[String] {
        self.chain.warnings()
    }

    /// A fit's model as `--model` takes it.
    pub fn model_text(&self, fit: &SurfaceFit) -> String {
        self.chain.pieces_text(fit.model())
    }

    /// The end of a piece as in that text: a date, or years if the chain's dates do not give it exactly.
    pub fn time_text(&self, time: f64) -> String {
        self.chain.time_text(time)
    }

    /// The date, the spot, the curves, any cash dividends and the best model, to be saved or priced on.
    ///
    /// # Errors
    /// If the model is one of your own, which has no text to be read from.
    pub fn market_file(&self) -> Result<MarketFile, FieldError> {
        let mut pieces = self.best().model().pieces().iter();
        pieces.try_for_each(|(_, piece)| check_text(piece))?;
        let [rate, dividend] = self.curve_texts();
        self.chain
            .market_file_with(&rate, &dividend, &self.model_text(self.best()))
    }

    fn curve_texts(&self) -> [String; 2] {
        [self.curves.rate(), self.curves.dividend()].map(|curve| self.chain.curve_text(curve))
    }

    /// The whole report as one JSON object, at full precision.
    pub fn to_json(&self) -> String {
        let best = self.best();
        let [rate, dividend] = self.curve_texts();
        let each = self
            .expiries()
            .iter()
            .zip(best.smiles())
            .zip(&self.arbitrage);
        let expiries = each.map(|((expiry, misses), arbitrage)| SmileJson {
            expiry: expiry.json(misses.rms_vol(), misses.at_the_money()),
            inside_spread: misses.inside_spread(),
            butterfly_arbitrage: arbitrage.butterfly(),
            calendar_arbitrage: arbitrage.calendar(),
        });
        let fits = self.fits.iter().map(|fit| FitJson {
            model: self.model_text(fit),
            pieces: fit.model().pieces().len(),
            rms_vol: fit.rms_vol(),
            inside_spread: fit.inside_spread(),
            rms_vol_by_expiry: fit.smiles().iter().map(|misses| misses.rms_vol()).collect(),
        });
        let report = ReportJson {
            model: self.model_text(best),
            spot: self.spot(),
            rate,
            dividend,
            cash_dividends: self.chain.cash_dividends(),
            quotes: self.quotes(),
            rms_vol: best.rms_vol(),
            inside_spread: best.inside_spread(),
            today: self.today().map(|today| today.to_string()),
            expiries: expiries.collect(),
            fits: fits.collect(),
            dropped: self.dropped(),
            notes: self.notes(),
            warnings: self.warnings(),
        };
        // Only a map with keys that are no text can fail, and there is none.
        serde_json::to_string(&report).unwrap_or_default()
    }
}

#[derive(Serialize)]
struct ReportJson<'a> {
    model: String,
    spot: f64,
    rate: String,
    dividend: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    cash_dividends: Option<&'a str>,
    quotes: usize,
    rms_vol: f64,
    inside_spread: Option<f64>,
    today: Option<String>,
    expiries: Vec<SmileJson<'a>>,
    fits: Vec<FitJson>,
    #[serde(serialize_with = "by_reason")]
    dropped: &'a Dropped,
    notes: &'a [String],
    warnings: &'a [String],
}

#[derive(Serialize)]
struct SmileJson<'a> {
    #[serde(flatten)]
    expiry: ExpiryJson<'a>,
    inside_spread: Option<f64>,
    butterfly_arbitrage: &'a [f64],
    calendar_arbitrage: &'a [f64],
}

#[derive(Serialize)]
struct FitJson {
    model: String,
    pieces: usize,
    rms_vol: f64,
    inside_spread: Option<f64>,
    rms_vol_by_expiry: Vec<f64>,
}
