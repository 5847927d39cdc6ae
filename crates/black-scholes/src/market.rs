//! The market and the volatility.

use crate::error::{FormulaError, finite, positive, require};

/// A rate, a dividend yield and a volatility, and the time from which they hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stretch {
    pub start: f64,
    pub rate: f64,
    pub dividend: f64,
    pub sigma: f64,
}

impl Stretch {
    fn new(start: f64, rate: f64, dividend: f64, sigma: f64) -> Result<Self, FormulaError> {
        finite("rate", rate)?;
        finite("dividend", dividend)?;
        positive("sigma", sigma)?;
        Ok(Self {
            start,
            rate,
            dividend,
            sigma,
        })
    }
}

/// An asset whose log price is a Brownian motion with drift. Its methods price contracts on it.
///
/// Times are in years, and rates are continuously compounded. Levels are watched at every instant.
#[derive(Debug, Clone, PartialEq)]
pub struct BlackScholes {
    pub(crate) spot: f64,
    pub(crate) first: Stretch,
    pub(crate) later: Vec<Stretch>,
    pub(crate) with_greeks: bool,
}

impl BlackScholes {
    /// The asset, with a flat rate, dividend yield and volatility.
    ///
    /// # Errors
    /// Unless all are finite, and the spot and volatility are above 0.
    pub fn new(spot: f64, rate: f64, dividend: f64, sigma: f64) -> Result<Self, FormulaError> {
        positive("spot", spot)?;
        Ok(Self {
            spot,
            first: Stretch::new(0.0, rate, dividend, sigma)?,
            later: Vec::new(),
            with_greeks: false,
        })
    }

    /// The same asset, with this forward rate, dividend yield and volatility from `time` on.
    /// Rho, vega and the derivative in the dividend then shift every stretch alike.
    ///
    /// # Errors
    /// As [`BlackScholes::new`], and unless `time` is after today and after the last change.
    pub fn changing_at(
        mut self,
        time: f64,
        rate: f64,
        dividend: f64,
        sigma: f64,
    ) -> Result<Self, FormulaError> {
        let last = self.later.last().unwrap_or(&self.first);
        require("time", time > last.start, "after the last change")?;
        self.later.push(Stretch::new(time, rate, dividend, sigma)?);
        Ok(self)
    }

    /// The same asset, whose values come with their Greeks, or without.
    #[must_use]
    pub fn with_greeks(self, with_greeks: bool) -> Self {
        Self {
            with_greeks,
            ..self
        }
    }

    /// The stretches that start before `maturity`.
    pub(crate) fn stretches_until(&self, maturity: f64) -> impl Iterator<Item = &Stretch> {
        let later = self
            .later
            .iter()
            .take_while(move |next| next.start < maturity);
        std::iter::once(&self.first).chain(later)
    }

    /// The one stretch that holds until `maturity`.
    pub(crate) fn flat_until(&self, maturity: f64) -> Result<Stretch, FormulaError> {
        match self.later.first() {
            Some(next) if next.start < maturity => Err(FormulaError::Changing),
            _ => Ok(self.first),
        }
    }
}
