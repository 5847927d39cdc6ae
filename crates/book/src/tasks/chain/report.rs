//! What a calibration returns.

use serde_json::{Value, json};
use spitzer_calibration::{Dropped, Fit, Smile};
use spitzer_products::Market;

use crate::Date;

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
}

/// The models fitted to a chain, and an account of its quotes.
#[derive(Debug, Clone, PartialEq)]
pub struct Calibration {
    /// Never empty, once it is returned.
    pub(super) fits: Vec<Fit>,
    pub(super) market: Market,
    pub(super) today: Option<Date>,
    pub(super) expiries: Vec<ChainExpiry>,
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

    /// The date of the quotes, if it is known.
    pub fn today(&self) -> Option<Date> {
        self.today
    }

    /// The expiries that were fitted, the nearest first.
    pub fn expiries(&self) -> &[ChainExpiry] {
        &self.expiries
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
        let expiry = |(expiry, rms_vol): (&ChainExpiry, &f64)| {
            let forward = expiry.smile.forward();
            json!({
                "expiry": expiry.date.map(|date| date.to_string()),
                "root": expiry.root(),
                "maturity": expiry.smile.maturity(),
                "forward": forward.price(),
                "discount": forward.discount(),
                "forward_origin": forward.origin().name(),
                "quotes": expiry.smile.points().len(),
                "rms_vol": rms_vol,
            })
        };
        let fit = |fit: &Fit| {
            json!({
                "model": fit.model().to_string(),
                "rms_vol": fit.rms_vol(),
                "rms_vol_by_expiry": fit.rms_vol_by_smile(),
            })
        };
        json!({
            "model": self.best().model().to_string(),
            "spot": self.market.spot(),
            "rate": self.market.rate(),
            "dividend": self.market.dividend(),
            "quotes": self.quotes(),
            "rms_vol": self.best().rms_vol(),
            "today": self.today.map(|today| today.to_string()),
            "expiries": self.expiries.iter().zip(self.best().rms_vol_by_smile()).map(expiry).collect::<Value>(),
            "fits": self.fits.iter().map(fit).collect::<Value>(),
            "dropped": self.dropped.iter().map(|(reason, count)| (reason.name(), count)).collect::<Value>(),
            "notes": self.notes,
            "warnings": self.warnings,
        })
        .to_string()
    }
}
