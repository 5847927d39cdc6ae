//! What pricing returns.

use std::fmt;

use spitzer_fluctuation::Shortfall;

use crate::{EngineKind, Greeks, MethodKind};

/// Whether a price meets its tolerance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The error is within the tolerance.
    Ok,
    /// The error, which still holds, is above the tolerance.
    Inexact,
}

impl Status {
    /// `ok` or `inexact`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Inexact => "inexact",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The prices at which to exercise at one time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Exercise {
    pub(crate) time: f64,
    pub(crate) range: Option<(f64, f64)>,
}

impl Exercise {
    /// The time, in years from today. One at a cash dividend's may be just before the drop.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The least and the greatest price, or `None` if exercise does not pay then. A put's range
    /// starts at 0 and a call's ends at infinity, unless negative rates give it two ends.
    pub fn range(&self) -> Option<(f64, f64)> {
        self.range
    }
}

/// What may become of an autocall, by the chances that price it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct AutocallStatistics {
    pub(crate) calls: Vec<(f64, f64)>,
    pub(crate) knock_in: f64,
    pub(crate) loss: f64,
    pub(crate) expected_life: f64,
}

impl AutocallStatistics {
    /// From each date and the chance of a call on it, and the two other chances.
    pub(crate) fn new(calls: Vec<(f64, f64)>, knock_in: f64, loss: f64, maturity: f64) -> Self {
        let chance = |chance: f64| chance.clamp(0.0, 1.0);
        let calls: Vec<_> = calls.iter().map(|&(time, p)| (time, chance(p))).collect();
        let cut_short: f64 = calls.iter().map(|(time, p)| (maturity - time) * p).sum();
        Self {
            calls,
            knock_in: chance(knock_in),
            loss: chance(loss),
            expected_life: (maturity - cut_short).max(0.0),
        }
    }

    /// Each date, in years from today, and the chance that the note is called on it.
    pub fn calls(&self) -> &[(f64, f64)] {
        &self.calls
    }

    /// The chance that it is knocked in before it ends, whether or not it is called later.
    pub fn knock_in(&self) -> f64 {
        self.knock_in
    }

    /// The chance that it repays less than it lent.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The expected years until it is called or matures.
    pub fn expected_life(&self) -> f64 {
        self.expected_life
    }
}

/// A price with its error.
#[derive(Debug, Clone, PartialEq)]
pub struct Valuation {
    pub(crate) price: f64,
    pub(crate) error: f64,
    /// Why it is inexact, if it is.
    pub(crate) shortfall: Option<Shortfall>,
    pub(crate) method: MethodKind,
    pub(crate) engine: EngineKind,
    pub(crate) boundary: Option<f64>,
    pub(crate) greeks: Option<Box<Greeks>>,
    details: Option<Box<Details>>,
}

#[derive(Debug, Clone, PartialEq)]
enum Details {
    Exercise(Vec<Exercise>),
    Autocall(AutocallStatistics),
}

impl Valuation {
    /// A price that meets its tolerance.
    pub(crate) fn new(price: f64, error: f64, method: MethodKind, engine: EngineKind) -> Self {
        Self {
            price,
            error,
            shortfall: None,
            method,
            engine,
            boundary: None,
            greeks: None,
            details: None,
        }
    }

    /// The same, made inexact if there is a reason. An earlier reason stays.
    pub(crate) fn with_shortfall(mut self, reason: Option<Shortfall>) -> Self {
        self.shortfall = self.shortfall.or(reason);
        self
    }

    pub(crate) fn with_boundary(self, boundary: Option<f64>) -> Self {
        Self { boundary, ..self }
    }

    pub(crate) fn with_greeks(self, greeks: Option<Greeks>) -> Self {
        let greeks = greeks.map(Box::new);
        Self { greeks, ..self }
    }

    /// The same with its exercise ranges, in order of time.
    pub(crate) fn with_exercise(self, exercise: Vec<Exercise>) -> Self {
        let details = Some(Box::new(Details::Exercise(exercise)));
        Self { details, ..self }
    }

    pub(crate) fn with_autocall(self, statistics: AutocallStatistics) -> Self {
        let details = Some(Box::new(Details::Autocall(statistics)));
        Self { details, ..self }
    }

    /// The price: finite, and never negative.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// An estimate of the most that the price is off by, in its own units. It has a margin, but is
    /// no proof. For a simulation, two standard errors.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Whether the error meets the tolerance.
    pub fn status(&self) -> Status {
        match self.shortfall {
            None => Status::Ok,
            Some(_) => Status::Inexact,
        }
    }

    /// Why the price is inexact, if it is.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
    }

    /// The method that was asked for.
    pub fn method(&self) -> MethodKind {
        self.method
    }

    /// The engine that gave the price.
    pub fn engine(&self) -> EngineKind {
        self.engine
    }

    /// Today's exercise boundary, unless today is not a date or exercise never pays. Of two, it is
    /// the one nearer the strike.
    pub fn boundary(&self) -> Option<f64> {
        self.boundary
    }

    /// When and at what prices to exercise, in order of time. It is empty unless the contract may
    /// be exercised early and [details](crate::Pricer::with_details) were asked for.
    pub fn exercise(&self) -> &[Exercise] {
        match self.details.as_deref() {
            Some(Details::Exercise(exercise)) => exercise,
            Some(Details::Autocall(_)) | None => &[],
        }
    }

    /// An autocall's chances, if [details](crate::Pricer::with_details) were asked for.
    pub fn autocall(&self) -> Option<&AutocallStatistics> {
        match self.details.as_deref() {
            Some(Details::Autocall(statistics)) => Some(statistics),
            Some(Details::Exercise(_)) | None => None,
        }
    }

    /// The Greeks, if they were asked for.
    pub fn greeks(&self) -> Option<&Greeks> {
        self.greeks.as_deref()
    }
}

/// Prints as `10.45 ± 2.1e-9 (ok, wiener-hopf)`. A precision applies to the price.
impl fmt::Display for Valuation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match f.precision() {
            Some(digits) => write!(f, "{:.digits$}", self.price)?,
            None => write!(f, "{}", spitzer_models::display_number(self.price))?,
        }
        write!(
            f,
            " ± {:.1e} ({}, {}",
            self.error,
            self.status(),
            self.engine
        )?;
        match self.shortfall {
            Some(reason) => write!(f, ": {reason})"),
            None => f.write_str(")"),
        }
    }
}
