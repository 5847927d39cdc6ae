//! One row as `weight·f(x)`, where `f` is an expectation under the law of `Y`.

use spitzer_fluctuation::{Estimate, Functional};

use super::variable::Variable;
use super::weighted_sum::Numeraire;
use crate::engines::Row;
use crate::engines::wiener_hopf::decomposition::log_ratio;
use crate::{Average, Contract, Curves, Monitoring, Side};

/// The rounding error of a logarithm, and of a sum of them.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The terms of a contract that pays on one variable.
#[derive(Debug, Clone, Copy)]
pub(super) struct Terms<'a> {
    side: Side,
    /// `None` if it floats.
    strike: Option<f64>,
    /// What a digital pays.
    cash: Option<f64>,
    /// The dates of a mean, or `None` for the final price.
    pub dates: Option<&'a Monitoring>,
    pub fixings: &'a [f64],
    pub maturity: f64,
}

impl<'a> Terms<'a> {
    /// The terms of a European, a digital or a geometric Asian.
    pub fn of(contract: &'a Contract) -> Option<Self> {
        let maturity = contract.maturity()?;
        let on_final_price = |side, strike, cash| Self {
            side,
            strike: Some(strike),
            cash,
            dates: None,
            fixings: &[],
            maturity,
        };
        match contract {
            Contract::European(option) => Some(on_final_price(option.side, option.strike, None)),
            Contract::Digital(option) => Some(on_final_price(
                option.side,
                option.strike,
                Some(option.cash),
            )),
            Contract::Asian(option) => (option.average == Average::Geometric).then(|| Self {
                side: option.side,
                strike: option.strike,
                cash: None,
                dates: Some(&option.monitoring),
                fixings: option.fixings(),
                maturity,
            }),
            Contract::Quantile(_)
            | Contract::Perpetual(_)
            | Contract::Touch(_)
            | Contract::PerpetualTouch(_)
            | Contract::Overshoot(_)
            | Contract::Lookback(_)
            | Contract::Barrier(_)
            | Contract::Bermudan(_)
            | Contract::American(_)
            | Contract::Autocall(_) => None,
        }
    }

    pub fn numeraire(&self) -> Numeraire {
        match self.strike {
            Some(_) => Numeraire::Bond,
            None => Numeraire::Asset,
        }
    }

    /// Whether two contracts of one maturity pay on the same variable.
    pub fn shares_variable(&self, other: &Self) -> bool {
        self.numeraire() == other.numeraire()
            && self.fixings.len() == other.fixings.len()
            && self.dates == other.dates
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Payoff {
    pub weight: f64,
    /// The value of `Y` at which it is exercised.
    pub x: f64,
    x_error: f64,
    /// Whether it gains as `Y` rises or falls.
    pub side: Side,
    pub is_digital: bool,
}

impl Payoff {
    pub fn new(terms: &Terms, row: &Row, curves: &Curves, variable: &Variable) -> Self {
        let prices = terms.fixings.len() + terms.dates.map_or(1, Monitoring::date_count);
        let shares = terms.fixings.iter();
        let shares = shares.map(|price| log_ratio(*price, row.spot) / prices as f64);
        let past: f64 = shares.clone().sum();
        let past_size: f64 = shares.map(f64::abs).sum();
        let (weight, to_strike, side) = match terms.strike {
            Some(strike) => {
                let weight = curves.discount(terms.maturity) * terms.cash.unwrap_or(strike);
                (weight, log_ratio(strike, row.spot), terms.side)
            }
            // A call struck at the mean is the asset times a put, struck at 1, on their ratio.
            None => {
                let weight = row.spot * curves.delivery(terms.maturity);
                (weight, 0.0, terms.side.opposite())
            }
        };
        Self {
            weight,
            x: to_strike - past - variable.centre,
            x_error: ROUNDING * (to_strike.abs() + past_size) + variable.centre_error,
            side,
            is_digital: terms.cash.is_some(),
        }
    }

    /// `f(x)`.
    pub fn functional(&self) -> Functional {
        match (self.is_digital, self.side) {
            (true, _) => self.chance_of_exercise(),
            (false, Side::Call) => Functional::Call(self.x),
            (false, Side::Put) => Functional::Put(self.x),
        }
    }

    pub fn chance_of_exercise(&self) -> Functional {
        match self.side {
            Side::Call => Functional::Above(self.x),
            Side::Put => Functional::Below(self.x),
        }
    }

    /// The price, given `f(x)`, with the error that the rounding of `x` adds.
    pub fn price(&self, mut value: Estimate, variable: &Variable) -> Estimate {
        let steepest = match self.is_digital {
            true => variable.feature_width().recip(),
            false => 1.0 + value.value.abs(),
        };
        value.error += steepest * self.x_error;
        value * self.weight
    }
}
