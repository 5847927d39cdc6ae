//! One contract with its model and market, as plain numbers.

use std::fmt;

use spitzer::{
    Barrier, Contract, Dates, European, Interval, Knock, Level, Levels, Lookback, Market, Model,
    Overshoot, Pay, Perpetual, PerpetualTouch, PricingError, Quantile, Schedule, Side, Touch,
};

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
        let word = |value: &dyn fmt::Debug| format!("{value:?}").to_lowercase();
        let number = |value: Option<f64>| value.map(|value| value.to_string());
        let option =
            |strike: String| vec![("side", Some(word(&self.side))), ("strike", Some(strike))];
        let mut fields = match self.kind {
            Kind::Touch { .. } | Kind::PerpetualTouch | Kind::Overshoot => Vec::new(),
            Kind::Lookback { floating: true, .. } => option("floating".into()),
            _ => option(self.strike.to_string()),
        };
        let levels = [("lower", number(self.lower)), ("upper", number(self.upper))];
        let touch =
            |knock: Knock, pay: Pay| [("knock", Some(word(&knock))), ("pay", Some(word(&pay)))];
        match self.kind {
            Kind::European | Kind::Perpetual => {}
            Kind::Quantile { alpha } => fields.push(("alpha", number(Some(alpha)))),
            Kind::Touch { knock, pay } => {
                fields.extend(levels.into_iter().chain(touch(knock, pay)))
            }
            Kind::PerpetualTouch => {
                fields.extend(
                    levels
                        .into_iter()
                        .chain(touch(Knock::In, Pay::Hit))
                        .chain([("maturity", Some("perpetual".into()))]),
                );
            }
            Kind::Overshoot => fields.extend(levels),
            Kind::Lookback { extremum, .. } => fields.push(("extremum", number(extremum))),
            Kind::Barrier { knock, rebate } => {
                fields.extend(levels.into_iter().chain([
                    ("knock", Some(word(&knock))),
                    ("rebate", number(Some(rebate))),
                ]));
            }
        }
        let or_continuous = |value: Option<f64>| number(value).or(Some("continuous".into()));
        if self.is_perpetual() {
            fields.push(("interval", or_continuous(self.step())));
        } else {
            fields.push(("maturity", number(Some(self.maturity))));
            fields.push((
                "dates",
                or_continuous(self.dates.map(f64::from)).filter(|_| self.kind != Kind::European),
            ));
        }
        let product = self.row().map_or("?", |(contract, _)| contract.product());
        let Self {
            model,
            spot,
            rate,
            dividend,
            ..
        } = self;
        write!(
            f,
            "spitzer price {product} --model '{model}' --spot {spot} --rate {rate} --dividend {dividend}"
        )?;
        fields.into_iter().try_for_each(|(name, value)| {
            value.map_or(Ok(()), |value| write!(f, " --{name} {value}"))
        })
    }
}
