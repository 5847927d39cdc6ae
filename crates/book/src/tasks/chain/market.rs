//! A calibration as the texts that flags and the market file take.

use std::fmt::Display;

use spitzer_models::{Model, display_number};
use spitzer_products::{PiecewiseModel, ZeroCurve};

use super::report::Calibration;
use crate::{Field, FieldError, Fields, MarketFile};

impl Calibration {
    /// The date, the spot, the rates, any cash dividends and the best model, to be saved or priced on.
    ///
    /// # Errors
    /// If the model is one of your own, which has no text to be read from.
    pub fn market_file(&self) -> Result<MarketFile, FieldError> {
        let model = self.best().model();
        check_text(model)?;
        let number = |rate: f64| display_number(rate).to_string();
        let (rate, dividend) = (number(self.market.rate()), number(self.market.dividend()));
        self.market_file_with(&rate, &dividend, &model.to_string())
    }

    pub(super) fn market_file_with(
        &self,
        rate: &str,
        dividend: &str,
        model: &str,
    ) -> Result<MarketFile, FieldError> {
        // Where maturities count hours, so must the trades that are priced on this market.
        let today = match self.now {
            Some(now) if !self.has_whole_days() => Some(now.to_string()),
            _ => self.today.map(|today| today.to_string()),
        };
        let mut fields = Fields::new();
        fields
            .set(Field::Spot, self.market.spot())
            .set(Field::Model, model);
        fields.set(Field::Rate, rate).set(Field::Dividend, dividend);
        if let Some(today) = &today {
            fields.set(Field::Today, today.as_str());
        }
        if let Some(cash_dividends) = self.cash_dividends() {
            fields.set(Field::CashDividends, cash_dividends);
        }
        MarketFile::from_fields(&fields)
    }

    pub(super) fn curve_text(&self, curve: &ZeroCurve) -> String {
        let points = curve.points().iter();
        self.series_text(points.map(|&(time, rate)| (time, display_number(rate))))
    }

    pub(super) fn pieces_text(&self, model: &PiecewiseModel) -> String {
        self.series_text(model.pieces().iter().map(|(time, piece)| (*time, piece)))
    }

    fn series_text(&self, items: impl Iterator<Item = (f64, impl Display)>) -> String {
        let item = |(time, value)| format!("{}={value}", self.time_text(time));
        items.map(item).collect::<Vec<_>>().join(" ")
    }

    /// An expiry's maturity as its date, so that it stays put as `today` moves on; or else in years.
    pub(super) fn time_text(&self, maturity: f64) -> String {
        let mut expiries = self.expiries.iter();
        let expiry = expiries.find(|expiry| expiry.smile.maturity() == maturity);
        match expiry.and_then(|expiry| expiry.date) {
            Some(date) if self.has_whole_days() => date.to_string(),
            _ => display_number(maturity).to_string(),
        }
    }

    /// Whether each expiry's date gives back its very maturity.
    fn has_whole_days(&self) -> bool {
        self.expiries.iter().all(|expiry| {
            let days = expiry
                .date
                .zip(self.today)
                .map(|(date, today)| date.days_since(today));
            days.is_some_and(|days| f64::from(days) / 365.0 == expiry.smile.maturity())
        })
    }
}

/// Refuses a model that its text does not give back. A user's may even have a built-in one's name.
pub(super) fn check_text(model: &Model) -> Result<(), FieldError> {
    match model.to_string().parse::<Model>() {
        Ok(read) if read == *model => Ok(()),
        _ => {
            let allowed = "a built-in model or a sum of them, to be written to a market file";
            Err(FieldError::invalid(Field::Model, model, allowed))
        }
    }
}
