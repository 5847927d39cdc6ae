//! Barrier options and touches, from payments at maturity and payments at the hit.

use super::evaluate::{Formula, evaluate};
use super::images::Payoff;
use super::motion::Life;
use super::passage::paid_at_hit;
use crate::arithmetic::Real;
use crate::error::{finite, positive};
use crate::{BlackScholes, Corridor, FormulaError, Knock, Side, TouchKind, Value};

impl BlackScholes {
    /// A European that is knocked in or out by leaving the corridor. A knock-out's rebate is paid
    /// at the hit; a knock-in's at maturity, if it never knocked in.
    ///
    /// # Errors
    /// As [`BlackScholes::touch`], and unless the strike is above 0.
    pub fn barrier(
        &self,
        side: Side,
        strike: f64,
        maturity: f64,
        corridor: Corridor,
        knock: Knock,
        rebate: f64,
    ) -> Result<Value, FormulaError> {
        positive("strike", strike)?;
        finite("rebate", rebate)?;
        let kind = match knock {
            Knock::In => TouchKind::NoTouch,
            Knock::Out => TouchKind::AtHit,
        };
        let barrier = Barrier {
            payoff: Payoff::option(side, strike),
            knock,
            rebate: Touch::new(maturity, corridor, kind, rebate)?,
        };
        evaluate(&barrier, self)
    }

    /// `cash` if the price leaves the corridor by the maturity, or if it does not.
    ///
    /// # Errors
    /// Unless the maturity is above 0 and the market is flat until then; or if the corridor is too
    /// narrow for its series.
    pub fn touch(
        &self,
        maturity: f64,
        corridor: Corridor,
        kind: TouchKind,
        cash: f64,
    ) -> Result<Value, FormulaError> {
        finite("cash", cash)?;
        evaluate(&Touch::new(maturity, corridor, kind, cash)?, self)
    }
}

/// Whether the formula to use is that of the contract after a hit.
///
/// Derivatives are from above, so on a lower level they are those of the contract before it. The
/// two agree there on the price, and so on its derivatives in everything but the spot.
pub(super) fn is_hit<R: Real>(corridor: Corridor, spot: f64) -> bool {
    spot < corridor.lower || spot >= corridor.upper || (spot == corridor.lower && !R::HAS_SLOPES)
}

struct Touch {
    maturity: f64,
    corridor: Corridor,
    kind: TouchKind,
    cash: f64,
}

impl Touch {
    fn new(
        maturity: f64,
        corridor: Corridor,
        kind: TouchKind,
        cash: f64,
    ) -> Result<Self, FormulaError> {
        positive("maturity", maturity)?;
        Ok(Self {
            maturity,
            corridor,
            kind,
            cash,
        })
    }
}

impl Formula for Touch {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        if self.cash == 0.0 {
            return Ok(R::exact(0.0));
        }
        let life = Life::<R>::new(market, self.maturity)?;
        let unit = match (self.kind, is_hit::<R>(self.corridor, market.spot)) {
            (TouchKind::AtHit, true) => R::exact(1.0),
            (TouchKind::AtExpiry, true) => life.discount(),
            (TouchKind::NoTouch, true) => R::exact(0.0),
            (TouchKind::AtHit, false) => paid_at_hit(self.corridor, &life)?,
            (TouchKind::AtExpiry, false) => Payoff::ONE.knocked(Knock::In, self.corridor, &life)?,
            (TouchKind::NoTouch, false) => Payoff::ONE.knocked(Knock::Out, self.corridor, &life)?,
        };
        Ok(unit * R::input(self.cash))
    }
}

struct Barrier {
    payoff: Payoff,
    knock: Knock,
    rebate: Touch,
}

impl Formula for Barrier {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        let corridor = self.rebate.corridor;
        let life = Life::<R>::new(market, self.rebate.maturity)?;
        let option = match (self.knock, is_hit::<R>(corridor, market.spot)) {
            (Knock::In, true) => self.payoff.unwatched(&life),
            (Knock::Out, true) => R::exact(0.0),
            (knock, false) => self.payoff.knocked(knock, corridor, &life)?,
        };
        Ok(option + self.rebate.price::<R>(market)?)
    }
}
