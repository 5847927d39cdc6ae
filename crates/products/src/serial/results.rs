//! Results are written, but not read: only an engine can vouch for a price and its error.

use serde::{Serialize, Serializer};

use crate::{AutocallStatistics, Exercise, Greeks, Valuation};

impl Serialize for Greeks {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.named())
    }
}

impl Serialize for Valuation {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Record<'a> {
            price: f64,
            error: f64,
            status: &'static str,
            reason: Option<String>,
            method: &'static str,
            engine: &'static str,
            boundary: Option<f64>,
            greeks: Option<&'a Greeks>,
            unsettled: Vec<String>,
            exercise: &'a [Exercise],
            autocall: Option<&'a AutocallStatistics>,
        }

        let record = Record {
            price: self.price(),
            error: self.error(),
            status: self.status().name(),
            reason: self.shortfall().map(|reason| reason.to_string()),
            method: self.method().name(),
            engine: self.engine().name(),
            boundary: self.boundary(),
            greeks: self.greeks(),
            unsettled: self.greeks().map(Greeks::unsettled).unwrap_or_default(),
            exercise: self.exercise(),
            autocall: self.autocall(),
        };
        record.serialize(to)
    }
}
