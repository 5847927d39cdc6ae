//! The unit in which values are counted, chosen so that they stay bounded.
//!
//! A put is counted in cash, as a function of `y = ln(S/K)`. A call is counted in shares, as a
//! function of `y = ln(K/S)`. Either then pays `(1 - eʸ)⁺`, with the rate and the dividend yield
//! changing places: this is put–call duality (Eberlein, Papapantoleon and Shiryaev 2008).

use spitzer_stepping::{Formula, Function, Process, Reading, Withdrawal};

use super::claim::Quote;
use super::scenario::{Scenario, Stepped};
use crate::list::is_same_time;
use crate::{Levels, Side, ZeroCurve};

/// An option's payoff in its own numeraire: `(1 - eʸ)⁺`.
pub(super) fn vanilla_payoff() -> [(f64, Formula<'static>); 2] {
    [
        (0.0, Formula::constant(1.0).plus_exponential(-1.0)),
        (f64::INFINITY, Formula::constant(0.0)),
    ]
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Numeraire {
    /// Units of the reference price, in cash.
    Cash,
    Shares,
}

/// A numeraire, and the price at which `y` is 0.
#[derive(Debug, Clone, Copy)]
pub(super) struct Coordinates {
    pub numeraire: Numeraire,
    pub reference: f64,
}

impl Numeraire {
    pub fn of(side: Side) -> Self {
        match side {
            Side::Put => Self::Cash,
            Side::Call => Self::Shares,
        }
    }

    pub fn at(self, reference: f64) -> Coordinates {
        Coordinates {
            numeraire: self,
            reference,
        }
    }

    /// What holding the numeraire earns, and what holding `eʸ` earns.
    pub fn yields<'a>(self, scenario: &'a Scenario) -> [&'a ZeroCurve; 2] {
        let curves = &scenario.curves;
        match self {
            Self::Cash => [curves.rate(), curves.dividend()],
            Self::Shares => [curves.dividend(), curves.rate()],
        }
    }

    /// Those two as forward rates, between two times with no knot between them.
    pub fn forward_rates(self, scenario: &Scenario, start: f64, end: f64) -> [f64; 2] {
        let middle = 0.5 * (start + end);
        self.yields(scenario)
            .map(|curve| curve.forward_rate(middle))
    }

    /// The value at `from` of one unit at `to`.
    pub fn discount(self, scenario: &Scenario, from: f64, to: f64) -> f64 {
        match self {
            Self::Cash => scenario.discount(from, to),
            Self::Shares => scenario.delivery(from, to),
        }
    }

    /// The process `y` up to `until`, without cash dividends.
    pub fn process(self, scenario: &Scenario, until: f64) -> Stepped<Process> {
        let log_price = scenario.log_price(until)?;
        Ok(match self {
            Self::Cash => log_price,
            Self::Shares => log_price.dual(),
        })
    }
}

impl Coordinates {
    /// `y` at a price.
    pub fn position(self, price: f64) -> f64 {
        let ratio = price / self.reference;
        // The difference is exact near the reference, where the ratio would lose digits.
        let log_ratio = if (0.5..2.0).contains(&ratio) {
            ((price - self.reference) / self.reference).ln_1p()
        } else {
            ratio.ln()
        };
        match self.numeraire {
            Numeraire::Cash => log_ratio,
            Numeraire::Shares => -log_ratio,
        }
    }

    /// `y` just above a price, so that derivatives at a kink are from above.
    pub fn position_above(self, price: f64) -> f64 {
        match self.numeraire {
            Numeraire::Cash => self.position(price),
            Numeraire::Shares => self.position(price).next_down(),
        }
    }

    /// The least and the greatest price of a range of `y`.
    pub fn prices(self, [low, high]: [f64; 2]) -> (f64, f64) {
        let price = |log_ratio: f64| self.reference * log_ratio.exp();
        match self.numeraire {
            Numeraire::Cash => (price(low), price(high)),
            Numeraire::Shares => (price(-high), price(-low)),
        }
    }

    /// The range of `y` between the levels.
    pub fn corridor(self, levels: Levels) -> [f64; 2] {
        let lower = self.position(levels.lower.unwrap_or(0.0));
        let upper = self.position(levels.upper.unwrap_or(f64::INFINITY));
        match self.numeraire {
            Numeraire::Cash => [lower, upper],
            Numeraire::Shares => [upper, lower],
        }
    }

    /// The process `y` up to `until`, with its cash dividends. One that falls on one of the `dates`
    /// but for rounding is paid at that date, and so before its observation.
    pub fn process(self, scenario: &Scenario, until: f64, dates: &[f64]) -> Stepped<Process> {
        let withdrawal = |&(time, cash): &(f64, f64)| {
            let next = dates.partition_point(|date| *date < time);
            let neighbours = dates[next.saturating_sub(1)..].iter().take(2);
            let date = neighbours
                .copied()
                .chain([until])
                .find(|date| is_same_time(*date, time));
            // An amount that underflows changes nothing.
            let amount = (cash / self.reference).max(f64::MIN_POSITIVE);
            let withdrawal = match self.numeraire {
                Numeraire::Cash => Withdrawal::FromExponential(amount),
                Numeraire::Shares => Withdrawal::FromReciprocal(amount),
            };
            (date.unwrap_or(time), withdrawal)
        };
        let dividends = scenario.curves.cash_dividends_until(until);
        let process = self.numeraire.process(scenario, until)?;
        process.with_withdrawals(dividends.iter().map(withdrawal).collect())
    }

    /// The function's worth in money at `spot`.
    pub fn read(self, function: &Function, spot: f64) -> Quote {
        let [value, slope, curvature] = function.derivatives(self.position_above(spot));
        self.quote(function.reading(value), slope, curvature, spot)
    }

    /// The worth in money of a value with these derivatives in `y`.
    pub fn quote(self, value: Reading, slope: f64, curvature: f64, spot: f64) -> Quote {
        match self.numeraire {
            Numeraire::Cash => Quote {
                price: value * self.reference,
                delta: self.reference / spot * slope,
                gamma: self.reference / spot * (curvature - slope) / spot,
            },
            Numeraire::Shares => Quote {
                price: value * spot,
                delta: value.value() - slope,
                gamma: (curvature - slope) / spot,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_less_the_exponential_is_the_payoff_in_either_numeraire() {
        for (side, spot) in [(Side::Put, 80.0), (Side::Call, 130.0)] {
            let coordinates = Numeraire::of(side).at(100.0);
            let power = coordinates.position(spot).exp();
            let quote = coordinates.quote(Reading::exact(1.0 - power), -power, -power, spot);
            assert!((quote.price.value() - side.payoff(spot, 100.0)).abs() < 1e-13);
            assert!((quote.delta - side.sign()).abs() < 1e-15 && quote.gamma == 0.0);

            let levels = Levels::new(Some(70.0), None).unwrap();
            let (least, greatest) = coordinates.prices(coordinates.corridor(levels));
            assert!((least - 70.0).abs() < 1e-13 && greatest == f64::INFINITY);
        }
    }
}
