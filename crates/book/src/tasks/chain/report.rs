//! What a calibration returns.

use serde::{Serialize, Serializer};
use spitzer_calibration::{CalibrationError, Dropped, Fit, Smile, model_vols};
use spitzer_models::Model;
use spitzer_products::Market;

use crate::Date;
use crate::request::notation::Moment;

/// One expiry and root of a chain, as it was fitted.
#[derive(Debug, Clone, PartialEq)]
pub struct ChainExpiry {
    pub(super) date: Option<Date>,
    pub(super) root: String,
    pub(super) smile: Smile,
}

impl ChainExpiry {
    /// The date, unless the chain has only maturities.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// The root, such as `SPXW`, if the chain has roots.
    pub fn root(&self) -> Option<&str> {
        Some(self.root.as_str()).filter(|root| !root.is_empty())
    }

    /// The maturity, the forward and the quotes that were used.
    pub fn smile(&self) -> &Smile {
        &self.smile
    }

    pub(super) fn json(&self, rms_vol: f64, atm_miss: Option<f64>) -> ExpiryJson<'_> {
        let (smile, forward) = (&self.smile, self.smile.forward());
        ExpiryJson {
            expiry: self.date.map(|date| date.to_string()),
            root: self.root(),
            maturity: smile.maturity(),
            forward: forward.price(),
            discount: forward.discount(),
            forward_origin: forward.origin().name(),
            quotes: smile.points().len(),
            rms_vol,
            atm_vol: smile.atm_vol(),
            atm_miss,
        }
    }
}

/// Cash dividends as they were given, and the times and amounts of those to come.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct CashDividends {
    pub(super) text: String,
    pub(super) amounts: Vec<(f64, f64)>,
}

/// The models fitted to a chain, and an account of its quotes.
#[derive(Debug, Clone, PartialEq)]
pub struct Calibration {
    /// Never empty, once it is returned.
    pub(super) fits: Vec<Fit>,
    /// The best fit's miss at the money, for each expiry.
    pub(super) atm_misses: Vec<Option<f64>>,
    pub(super) market: Market,
    pub(super) cash_dividends: Option<CashDividends>,
    pub(super) today: Option<Date>,
    pub(super) now: Option<Moment>,
    pub(super) expiries: Vec<ChainExpiry>,
    pub(super) is_american: bool,
    pub(super) dropped: Dropped,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Calibration {
    /// The fit with the least error.
    pub fn best(&self) -> &Fit {
        &self.fits[0]
    }

    /// Every fit, the best first. Each one's errors by smile are in the order of [`Calibration::expiries`].
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// The spot, with the flat rate and dividend that best match the forwards: exactly, for one expiry.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// The cash dividends that were given, if any is to come. The market's yield comes on top of them.
    pub fn cash_dividends(&self) -> Option<&str> {
        self.cash_dividends.as_ref().map(|cash| cash.text.as_str())
    }

    /// The date of the quotes, if it is known.
    pub fn today(&self) -> Option<Date> {
        self.today
    }

    /// The expiries that were fitted, the nearest first.
    pub fn expiries(&self) -> &[ChainExpiry] {
        &self.expiries
    }

    /// For each expiry, the best fit's volatility at the forward less the market's, which is
    /// [`Smile::atm_vol`]. It is `None` unless there are quotes on both sides of the forward.
    pub fn atm_misses(&self) -> &[Option<f64>] {
        &self.atm_misses
    }

    pub(super) fn smiles(&self) -> Vec<Smile> {
        self.expiries
            .iter()
            .map(|expiry| expiry.smile.clone())
            .collect()
    }

    pub(super) fn measure_at_the_money(&mut self) -> Result<(), CalibrationError> {
        let miss = |expiry: &ChainExpiry| atm_miss(self.best().model(), &expiry.smile);
        self.atm_misses = self.expiries.iter().map(miss).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Whether the file says that some of the options that were fitted are American.
    pub fn is_american(&self) -> bool {
        self.is_american
    }

    /// How many quotes were used.
    pub fn quotes(&self) -> usize {
        self.expiries
            .iter()
            .map(|expiry| expiry.smile.points().len())
            .sum()
    }

    /// How many were not, and why.
    pub fn dropped(&self) -> &Dropped {
        &self.dropped
    }

    /// What was inferred because neither the file nor the options state it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The doubts about the chain, and then about each fit.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The whole report as one JSON object, at full precision.
    pub fn to_json(&self) -> String {
        // Only a map with keys that are no text can fail, and there is none.
        serde_json::to_string(&self.json()).unwrap_or_default()
    }

    fn json<'a>(&'a self) -> ReportJson<'a> {
        let best = self.best();
        let expiry = |(index, expiry): (usize, &'a ChainExpiry)| {
            expiry.json(best.rms_vol_by_smile()[index], self.atm_misses[index])
        };
        let fit = |fit: &'a Fit| FitJson {
            model: fit.model().to_string(),
            rms_vol: fit.rms_vol(),
            rms_vol_by_expiry: fit.rms_vol_by_smile(),
        };
        ReportJson {
            model: best.model().to_string(),
            spot: self.market.spot(),
            rate: self.market.rate(),
            dividend: self.market.dividend(),
            cash_dividends: self.cash_dividends(),
            quotes: self.quotes(),
            rms_vol: best.rms_vol(),
            today: self.today.map(|today| today.to_string()),
            expiries: self.expiries.iter().enumerate().map(expiry).collect(),
            fits: self.fits.iter().map(fit).collect(),
            dropped: &self.dropped,
            notes: &self.notes,
            warnings: &self.warnings,
        }
    }
}

/// The misses at the quotes on either side of the forward, interpolated. Unlike the volatilities
/// themselves, they hardly bend between strikes.
fn atm_miss(model: &Model, smile: &Smile) -> Result<Option<f64>, CalibrationError> {
    let Some(around) = smile.around_the_forward() else {
        return Ok(None);
    };
    let vols = model_vols(model, smile, &around.map(|(point, _)| point.strike()))?;
    let misses = around.iter().zip(vols);
    Ok(misses
        .map(|((point, weight), vol)| Some(weight * (vol? - point.vol())))
        .sum())
}

#[derive(Serialize)]
struct ReportJson<'a> {
    model: String,
    spot: f64,
    rate: f64,
    dividend: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cash_dividends: Option<&'a str>,
    quotes: usize,
    rms_vol: f64,
    today: Option<String>,
    expiries: Vec<ExpiryJson<'a>>,
    fits: Vec<FitJson<'a>>,
    #[serde(serialize_with = "by_reason")]
    dropped: &'a Dropped,
    notes: &'a [String],
    warnings: &'a [String],
}

#[derive(Serialize)]
pub(super) struct ExpiryJson<'a> {
    expiry: Option<String>,
    root: Option<&'a str>,
    maturity: f64,
    forward: f64,
    discount: f64,
    forward_origin: &'static str,
    quotes: usize,
    rms_vol: f64,
    atm_vol: Option<f64>,
    atm_miss: Option<f64>,
}

#[derive(Serialize)]
struct FitJson<'a> {
    model: String,
    rms_vol: f64,
    rms_vol_by_expiry: &'a [f64],
}

pub(super) fn by_reason<S: Serializer>(
    dropped: &&Dropped,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(dropped.iter().map(|(reason, count)| (reason.name(), count)))
}
