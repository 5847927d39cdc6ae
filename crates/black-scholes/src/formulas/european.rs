//! Europeans and digitals, by Black's formula, which needs only the integrals of `r`, `q` and `σ²`.

use super::evaluate::{Formula, evaluate};
use super::motion::Motion;
use crate::arithmetic::{Field, Real};
use crate::error::{finite, positive};
use crate::{BlackScholes, FormulaError, Side, Value};

impl BlackScholes {
    /// A call or put on the final price.
    ///
    /// # Errors
    /// Unless the strike and maturity are above 0, or if the formula overflows.
    pub fn european(&self, side: Side, strike: f64, maturity: f64) -> Result<Value, FormulaError> {
        evaluate(&Terminal::new(side, strike, maturity, None)?, self)
    }

    /// `cash` if the final price is above the strike (a call), or below it (a put).
    ///
    /// # Errors
    /// As [`BlackScholes::european`], and unless `cash` is finite.
    pub fn digital(
        &self,
        side: Side,
        strike: f64,
        maturity: f64,
        cash: f64,
    ) -> Result<Value, FormulaError> {
        finite("cash", cash)?;
        evaluate(&Terminal::new(side, strike, maturity, Some(cash))?, self)
    }
}

struct Terminal {
    side: Side,
    strike: f64,
    maturity: f64,
    /// What a digital pays.
    cash: Option<f64>,
}

impl Terminal {
    fn new(
        side: Side,
        strike: f64,
        maturity: f64,
        cash: Option<f64>,
    ) -> Result<Self, FormulaError> {
        positive("strike", strike)?;
        positive("maturity", maturity)?;
        Ok(Self {
            side,
            strike,
            maturity,
            cash,
        })
    }
}

impl Formula for Terminal {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        let [mut interest, mut dividends, mut variance] = [R::exact(0.0); 3];
        for (motion, from, to) in stretches::<R>(market, self.maturity) {
            interest = interest + motion.rate * (to - from);
            dividends = dividends + motion.dividend * (to - from);
            variance = variance + motion.variance * (to - from);
        }
        let discount = (-interest).exp();
        let exchange = Exchange {
            asset: R::variable(market.spot, Field::Spot) * (-dividends).exp(),
            strike: R::input(self.strike) * discount,
            deviation: variance.sqrt(),
        };
        Ok(match self.cash {
            None => exchange.option(self.side),
            Some(cash) => R::input(cash) * discount * exchange.chances(self.side)[1],
        })
    }
}

/// Each stretch until `maturity`: its motion, its start and its end.
pub(super) fn stretches<R: Real>(
    market: &BlackScholes,
    maturity: f64,
) -> impl Iterator<Item = (Motion<R>, R, R)> {
    let all = market.stretches_until(maturity).enumerate();
    all.map(move |(index, stretch)| {
        let from = match index {
            0 => R::exact(0.0),
            _ => R::until(stretch.start),
        };
        let to = R::until(
            market
                .later
                .get(index)
                .map_or(maturity, |next| next.start.min(maturity)),
        );
        (Motion::new(market.spot, stretch), from, to)
    })
}

/// Two payments whose ratio is lognormal: today's price of each, and the deviation of its logarithm.
pub(super) struct Exchange<R> {
    pub asset: R,
    pub strike: R,
    pub deviation: R,
}

impl<R: Real> Exchange<R> {
    /// The chance of exercise with the asset as the unit, `N(±d₊)`, and with the strike, `N(±d₋)`.
    fn chances(&self, side: Side) -> [R; 2] {
        let middle = (self.asset / self.strike).ln() / self.deviation;
        [0.5, -0.5].map(|half| ((middle + self.deviation * half) * side.sign()).cdf())
    }

    /// Black's formula.
    pub fn option(&self, side: Side) -> R {
        let [on_asset, on_strike] = self.chances(side);
        (self.asset * on_asset - self.strike * on_strike) * side.sign()
    }
}
