//! One expiry's quotes, cleaned and turned into volatilities.

use spitzer_products::Side;

use crate::black::out_of_the_money;
use crate::error::require;
use crate::quote::{Prices, Value};
use crate::stale::stale;
use crate::{CalibrationError, DropReason, Dropped, Expiry, Forward, Quote, implied_vol};

/// Which of the valid quotes to use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Selection {
    screened: bool,
    range: (f64, f64),
}

impl Selection {
    /// All of them: for quotes that are already picked.
    pub fn all() -> Self {
        Self {
            screened: false,
            range: (0.0, f64::INFINITY),
        }
    }

    /// Those out of the money, with strikes from 0.7 to 1.2 of the forward, less repeated and stale ones.
    pub fn out_of_the_money() -> Self {
        Self {
            screened: true,
            range: (0.7, 1.2),
        }
    }

    /// Keeps to strikes from `low` to `high` times the forward.
    ///
    /// # Errors
    /// Unless `0 ≤ low < high`.
    pub fn with_strike_range(self, low: f64, high: f64) -> Result<Self, CalibrationError> {
        require(
            "the strike range's low end",
            low,
            low >= 0.0,
            "a share of the forward, 0 or above",
        )?;
        require(
            "the strike range's high end",
            high,
            high > low,
            &format!("above its low end, which is {low}"),
        )?;
        Ok(Self {
            range: (low, high),
            ..self
        })
    }

    fn point(
        &self,
        quote: &Quote,
        forward: Forward,
        maturity: f64,
    ) -> Result<SmilePoint, DropReason> {
        let strike = quote.strike;
        quote.fault().map_or(Ok(()), Err)?;
        let in_the_money =
            |prices: Prices| prices.side != out_of_the_money(forward.price(), strike);
        if self.screened && quote.sound_prices().is_some_and(in_the_money) {
            return Err(DropReason::InTheMoney);
        }
        if !(self.range.0..=self.range.1).contains(&(strike / forward.price())) {
            return Err(DropReason::OutOfRange);
        }
        match quote.value {
            Value::Vol(vol) => Ok(SmilePoint {
                strike,
                vol,
                bid_vol: Some(vol),
                ask_vol: Some(vol),
            }),
            Value::Prices(prices) => {
                let vol_at = |price: f64| {
                    implied_vol(
                        prices.side,
                        price / forward.discount(),
                        forward.price(),
                        strike,
                        maturity,
                    )
                    .ok()
                };
                let vol = vol_at(prices.mid()).ok_or(DropReason::NoVolatility)?;
                Ok(SmilePoint {
                    strike,
                    vol,
                    bid_vol: vol_at(prices.bid),
                    ask_vol: vol_at(prices.ask),
                })
            }
        }
    }
}

/// A quote as volatilities.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SmilePoint {
    strike: f64,
    vol: f64,
    bid_vol: Option<f64>,
    ask_vol: Option<f64>,
}

impl SmilePoint {
    /// The strike.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// The volatility of the middle price, which the fit aims at.
    pub fn vol(&self) -> f64 {
        self.vol
    }

    /// The bid's volatility, if it has one.
    pub fn bid_vol(&self) -> Option<f64> {
        self.bid_vol
    }

    /// The ask's volatility, if it has one.
    pub fn ask_vol(&self) -> Option<f64> {
        self.ask_vol
    }
}

/// One expiry's usable quotes, by rising strike.
#[derive(Debug, Clone, PartialEq)]
pub struct Smile {
    label: String,
    maturity: f64,
    forward: Forward,
    points: Vec<SmilePoint>,
}

impl Smile {
    /// Picks the expiry's quotes, and counts the rest in `dropped`. None may be left.
    pub fn clean(
        expiry: &Expiry,
        forward: Forward,
        selection: &Selection,
        dropped: &mut Dropped,
    ) -> Self {
        let mut points = Vec::new();
        let (mut puts, mut calls) = (Vec::new(), Vec::new());
        for quote in &expiry.quotes {
            match (
                selection.point(quote, forward, expiry.maturity),
                quote.value,
            ) {
                (Err(reason), _) => dropped.add(reason, 1),
                (Ok(point), Value::Prices(prices)) if selection.screened => match prices.side {
                    Side::Put => puts.push((point, prices)),
                    Side::Call => calls.push((point, prices)),
                },
                (Ok(point), _) => points.push(point),
            }
        }
        points.extend(screen(puts, Side::Put, dropped));
        points.extend(screen(calls, Side::Call, dropped));
        points.sort_by(|a, b| a.strike.total_cmp(&b.strike).then(a.vol.total_cmp(&b.vol)));
        Self {
            label: expiry.label.clone(),
            maturity: expiry.maturity,
            forward,
            points,
        }
    }

    /// The expiry's name in reports.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The years to run.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The forward price and discount factor.
    pub fn forward(&self) -> Forward {
        self.forward
    }

    /// The quotes.
    pub fn points(&self) -> &[SmilePoint] {
        &self.points
    }
}

/// One side's quotes, less the repeated and the stale.
fn screen(
    mut wing: Vec<(SmilePoint, Prices)>,
    side: Side,
    dropped: &mut Dropped,
) -> Vec<SmilePoint> {
    let count = wing.len();
    wing.sort_by(|a, b| {
        a.0.strike
            .total_cmp(&b.0.strike)
            .then(a.1.spread().total_cmp(&b.1.spread()))
    });
    wing.dedup_by_key(|(point, _)| point.strike);
    dropped.add(DropReason::Duplicate, count - wing.len());
    if side == Side::Call {
        wing.reverse();
    }
    let is_stale = stale(
        &wing
            .iter()
            .map(|(point, prices)| (point.strike, *prices))
            .collect::<Vec<_>>(),
    );
    dropped.add(
        DropReason::Stale,
        is_stale.iter().filter(|stale| **stale).count(),
    );
    wing.into_iter()
        .zip(is_stale)
        .filter(|(_, stale)| !stale)
        .map(|((point, _), _)| point)
        .collect()
}
