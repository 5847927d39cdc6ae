//! A contract on equal steps in a flat market, as plain numbers that a test or an independent method
//! can read and change.

use std::fmt;

use spitzer::{
    Barrier, Contract, Dates, European, Interval, Knock, Level, Levels, Lookback, Market, Model,
    Overshoot, Pay, Perpetual, PerpetualTouch, PricingError, Quantile, Schedule, Side, Touch,
};

use crate::Trade;

/// A product, with the terms that only it has.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the names are those of the command's fields")]
pub enum Kind {
    European,
    Quantile {
        alpha: f64,
    },
    Perpetual,
    Touch {
        knock: Knock,
        pay: Pay,
    },
    PerpetualTouch,
    Overshoot,
    Lookback {
        floating: bool,
        extremum: Option<f64>,
    },
    Barrier {
        knock: Knock,
        rebate: f64,
    },
}

/// A pricing problem. A product ignores the fields that it does not take. It prints as the command that prices it.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "the names are those of the command's fields")]
pub struct Case {
    pub kind: Kind,
    pub model: Model,
    pub spot: f64,
    pub rate: f64,
    pub dividend: f64,
    pub side: Side,
    pub strike: f64,
    pub maturity: f64,
    /// With no expiry, the interval is the maturity over this.
    pub dates: Option<u32>,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

impl Case {
    /// The years between dates.
    pub fn step(&self) -> Option<f64> {
        self.dates.map(|dates| self.maturity / f64::from(dates))
    }

    /// Whether the product has no expiry.
    pub fn is_perpetual(&self) -> bool {
        matches!(
            self.kind,
            Kind::Perpetual | Kind::PerpetualTouch | Kind::Overshoot
        )
    }

    /// The same problem in the general form.
    ///
    /// # Errors
    /// If a field is out of range.
    pub fn trade(&self) -> Result<Trade, PricingError> {
        let (contract, market) = self.row()?;
        Ok(Trade::new(
            contract,
            self.spot,
            self.model.clone(),
            market.into(),
        ))
    }

    /// The contract and the market.
    ///
    /// # Errors
    /// If a field is out of range.
    pub fn row(&self) -> Result<(Contract, Market), PricingError> {
        let Self {
            side,
            strike,
            maturity,
            ..
        } = *self;
        let schedule = Schedule::new(maturity, self.dates.map_or(Dates::Continuous, Dates::Count))?;
        let interval = self.step().map_or(Interval::Continuous, Interval::Years);
        let levels = || Levels::new(self.lower, self.upper);
        let level = self
            .lower
            .map_or(Level::Upper(self.upper.unwrap_or(0.0)), Level::Lower);
        let contract = match self.kind {
            Kind::European => European::new(side, strike, maturity)?.into(),
            Kind::Quantile { alpha } => Quantile::new(side, strike, schedule, alpha)?.into(),
            Kind::Perpetual => Perpetual::new(side, strike, interval)?.into(),
            Kind::Touch { knock, pay } => Touch::new(levels()?, schedule, knock, pay)?.into(),
            Kind::PerpetualTouch => PerpetualTouch::new(level, interval)?.into(),
            Kind::Overshoot => Overshoot::new(level, interval)?.into(),
            Kind::Lookback { floating, extremum } => {
                let option = if floating {
                    Lookback::floating(side, schedule)
                } else {
                    Lookback::fixed(side, strike, schedule)?
                };
                extremum
                    .map_or(Ok(option.clone()), |extremum| {
                        option.with_extremum(extremum)
                    })?
                    .into()
            }
            Kind::Barrier { knock, rebate } => {
                Barrier::new(side, strike, schedule, levels()?, knock)?
                    .with_rebate(rebate)?
                    .into()
            }
        };
        Ok((contract, Market::new(self.spot, self.rate, self.dividend)?))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.trade() {
            Ok(trade) => trade.fmt(f),
            Err(_) => write!(f, "{self:?}"),
        }
    }
}
