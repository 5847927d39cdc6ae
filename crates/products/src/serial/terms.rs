//! Schedules, levels and markets.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use spitzer_models::Model;

use crate::error::Outcome;
use crate::{
    Curves, Dates, Levels, Market, Monitoring, Observation, PiecewiseModel, PricingError, Schedule,
    SteppedLevel, SteppedLevels, ZeroCurve,
};

stored!(Schedule as schedule {
    maturity: f64 = schedule.maturity,
    dates: Dates = schedule.dates,
} {
    Schedule::new(maturity, dates)
});

stored!(Monitoring as monitoring {
    maturity: f64 = monitoring.maturity(),
    dates: Option<Dates> = monitoring.schedule().map(|schedule| schedule.dates),
    schedule: Option<Vec<Observation>> = match monitoring.schedule() {
        Some(_) => None,
        None => Some(monitoring.observations().collect()),
    },
    past_dates: Option<Vec<f64>> = monitoring.past_dates().map(<[f64]>::to_vec),
} {
    let monitoring = match (dates, schedule) {
        (Some(dates), None) => Schedule::new(maturity, dates)?.into(),
        (None, Some(observations)) => Monitoring::new(maturity, observations)?,
        (Some(dates), Some(_)) => {
            return Err(PricingError::field("dates", dates, "left out beside a schedule"));
        }
        (None, None) => return Err(PricingError::field("dates", "missing", "given, or a schedule")),
    };
    match past_dates {
        Some(times) => monitoring.with_past_dates(times),
        None => Ok(monitoring),
    }
});

stored!(Levels as levels {
    lower: Option<f64> = levels.lower,
    upper: Option<f64> = levels.upper,
} {
    Levels::new(lower, upper)
});

stored!(SteppedLevels as levels {
    lower: Option<SteppedLevel> = levels.lower().cloned(),
    upper: Option<SteppedLevel> = levels.upper().cloned(),
} {
    SteppedLevels::new(lower, upper)
});

stored!(Market as market {
    spot: f64 = market.spot,
    rate: f64 = market.rate,
    #[serde(default)]
    dividend: f64 = market.dividend,
} {
    Market::new(spot, rate, dividend)
});

stored!(Curves as curves {
    rate: ZeroCurve = curves.rate().clone(),
    dividend: ZeroCurve = curves.dividend().clone(),
    #[serde(default)]
    cash_dividends: Vec<(f64, f64)> = curves.cash_dividends().to_vec(),
} {
    Curves::new(rate).with_dividend(dividend).with_cash_dividends(cash_dividends)
});

/// One value, or a list of times and values.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Timed<T> {
    Flat(T),
    Timed(Vec<(f64, T)>),
}

impl<T> Timed<T> {
    fn new(items: Vec<(f64, T)>, today: T) -> Self {
        if items.is_empty() {
            Self::Flat(today)
        } else {
            Self::Timed(items)
        }
    }
}

/// Stores a type as a [`Timed`] value.
macro_rules! timed {
    ($kind:ty, $write:expr, $flat:expr, $listed:expr) => {
        impl Serialize for $kind {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                $write(self).serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for $kind {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let built = match Timed::deserialize(from)? {
                    Timed::Flat(value) => $flat(value),
                    Timed::Timed(items) => $listed(items),
                };
                built.map_err(D::Error::custom)
            }
        }
    };
}

timed!(
    ZeroCurve,
    |curve: &ZeroCurve| Timed::new(curve.points().to_vec(), curve.zero_rate(0.0)),
    ZeroCurve::flat,
    ZeroCurve::new
);
timed!(
    SteppedLevel,
    |level: &SteppedLevel| Timed::new(level.steps().to_vec(), level.at(0.0)),
    SteppedLevel::flat,
    SteppedLevel::new
);
// A model is stored as its text, so only built-in ones can be read back.
timed!(PiecewiseModel, model_texts, one_model, pieces);

fn model_texts(model: &PiecewiseModel) -> Timed<String> {
    let pieces = model.pieces().iter();
    let texts = pieces.map(|(time, piece)| (*time, piece.to_string()));
    Timed::new(texts.collect(), model.at(0.0).to_string())
}

fn one_model(text: String) -> Outcome<PiecewiseModel> {
    Ok(text.parse::<Model>()?.into())
}

fn pieces(texts: Vec<(f64, String)>) -> Outcome<PiecewiseModel> {
    let piece = |(time, text): (f64, String)| Ok((time, text.parse::<Model>()?));
    PiecewiseModel::new(texts.into_iter().map(piece).collect::<Outcome<Vec<_>>>()?)
}
