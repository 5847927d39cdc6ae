//! Values that do not depend on the model, with their Greeks.

use crate::engines::{Row, Setting};
use crate::error::Outcome;
use crate::greeks::{Derivative, Sensitivity};
use crate::{Asian, AutocallStatistics, Curves, EngineKind, Shortfall, Valuation};

/// The relative error of a discount factor, whose exponent may reach 100, times an amount.
const ROUNDING: f64 = 128.0 * f64::EPSILON;

#[derive(Debug, Clone, Default)]
pub(in crate::engines) struct Settled {
    pub value: f64,
    pub error: f64,
    pub delta: f64,
    pub gamma: f64,
    pub rho: f64,
    /// `None` once the contract has expired, when today cannot move on.
    pub theta: Option<f64>,
    pub d_dividend: f64,
    pub autocall: Option<Box<AutocallStatistics>>,
}

impl Settled {
    /// An `amount` paid at `maturity`.
    pub fn cash(curves: &Curves, amount: f64, maturity: f64) -> Self {
        let value = amount * curves.discount(maturity);
        Self {
            value,
            error: ROUNDING * value.abs(),
            rho: -maturity * value,
            theta: Some(curves.rate().forward_rate(0.0) * value),
            ..Self::default()
        }
    }

    /// An arithmetic Asian call that is sure to be exercised: a forward on each price to come.
    pub fn mean_less_strike(curves: &Curves, option: &Asian, row: &Row) -> Self {
        let maturity = option.monitoring.maturity();
        let known = option.past_share() - option.strike.unwrap_or(0.0);
        let mut total = Self::cash(curves, known, maturity);
        let each = row.spot * curves.discount(maturity) / option.price_count() as f64;
        let mut theta = total.theta.unwrap_or(0.0);
        for time in option.monitoring.dates() {
            let forward = each * curves.growth(time);
            total.value += forward;
            total.delta += forward / row.spot;
            total.rho += (time - maturity) * forward;
            total.d_dividend -= time * forward;
            // Today's price, once seen, is cash.
            let carried_at = if time == 0.0 {
                curves.rate()
            } else {
                curves.dividend()
            };
            theta += carried_at.forward_rate(0.0) * forward;
        }
        let sums = (option.price_count() as f64).sqrt() * f64::EPSILON;
        let size = total.value + option.past_share() * curves.discount(maturity);
        Self {
            error: (ROUNDING + sums) * size,
            theta: Some(theta),
            ..total
        }
    }

    pub fn valuation(self, setting: &Setting, row: &Row) -> Outcome<Valuation> {
        let greeks = setting.collect_greeks(|sensitivity| match sensitivity {
            Sensitivity::Delta => Derivative::exact(self.delta),
            Sensitivity::Gamma => Derivative::exact(self.gamma),
            Sensitivity::Rho => Derivative::exact(self.rho),
            Sensitivity::Theta => self.theta.map_or(Derivative::UNKNOWN, Derivative::exact),
            Sensitivity::Dividend => Derivative::exact(self.d_dividend),
            Sensitivity::Parameter(_) => Derivative::exact(0.0),
        });
        let reason = Some(Shortfall::Rounding);
        let valuation = setting
            .finish(row, EngineKind::ClosedForm, self.value, self.error, reason)?
            .with_greeks(greeks);
        Ok(match self.autocall {
            Some(statistics) if setting.details => valuation.with_autocall(*statistics),
            Some(_) | None => valuation,
        })
    }
}
