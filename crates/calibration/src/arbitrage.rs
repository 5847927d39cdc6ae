//! Arbitrage among the quotes themselves, which no model can fit.
//!
//! Take undiscounted calls in units of the forward, by strike as a share of it. Their price is 1 at
//! strike 0, falls, and is convex; and it does not fall as the maturity grows (Carr and Madan,
//! 2005). So no call is worth more than the lower convex hull of the asks of its own expiry, or of
//! any later one. A bid above such a hull can be sold against a cheaper hedge.

use crate::black::out_of_the_money;
use crate::{Smile, black_price};

/// The share of an option's time value that a profit must exceed, so that rounding is none.
const SLACK: f64 = 0.01;
/// The same as a share of the forward: a call's price here holds its payoff too.
const ROUNDING: f64 = 1e-12;

/// The strikes of one smile whose bid offers a sure profit.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Arbitrage {
    butterfly: Vec<f64>,
    calendar: Vec<f64>,
}

impl Arbitrage {
    /// Those that do so against other strikes of the same expiry, by a butterfly or a spread.
    pub fn butterfly(&self) -> &[f64] {
        &self.butterfly
    }

    /// The rest that do so against a later expiry, at the same share of its forward.
    pub fn calendar(&self) -> &[f64] {
        &self.calendar
    }
}

/// The arbitrage in each smile, in order. Options are sold at the bid and bought at the ask.
pub fn arbitrage(smiles: &[Smile]) -> Vec<Arbitrage> {
    let hulls: Vec<Hull> = smiles.iter().map(Hull::of_asks).collect();
    let in_smile = |(smile, own): (&Smile, &Hull)| {
        let later = smiles
            .iter()
            .zip(&hulls)
            .filter(|(other, _)| other.maturity() > smile.maturity());
        let mut found = Arbitrage::default();
        for point in smile.points() {
            let strike = point.strike() / smile.forward().price();
            let Some(bid) = time_value(point.bid_vol(), strike, smile.maturity()) else {
                continue;
            };
            let call = payoff(strike) + (1.0 - SLACK) * bid - ROUNDING;
            if call > own.at(strike) {
                found.butterfly.push(point.strike());
            } else if later.clone().any(|(_, hull)| call > hull.at(strike)) {
                found.calendar.push(point.strike());
            }
        }
        found
    };
    smiles.iter().zip(&hulls).map(in_smile).collect()
}

fn payoff(strike: f64) -> f64 {
    (1.0 - strike).max(0.0)
}

fn time_value(vol: Option<f64>, strike: f64, maturity: f64) -> Option<f64> {
    black_price(out_of_the_money(1.0, strike), vol?, 1.0, strike, maturity).ok()
}

/// The corners, as strike and price, of the cheapest way to buy at least each call's payoff.
struct Hull(Vec<(f64, f64)>);

impl Hull {
    /// Andrew's monotone chain: a corner goes once the next point shows it to lie above.
    fn of_asks(smile: &Smile) -> Self {
        let mut corners = vec![(0.0, 1.0)];
        for point in smile.points() {
            let strike = point.strike() / smile.forward().price();
            let Some(ask) = time_value(point.ask_vol(), strike, smile.maturity()) else {
                continue;
            };
            let next = (strike, payoff(strike) + ask);
            // A call that is no cheaper than one of lower strike is never worth buying.
            if corners.last().is_some_and(|last| next.1 >= last.1) {
                continue;
            }
            while let [.., before, last] = corners[..]
                && last.1 >= on_line(before, next, last.0)
            {
                corners.pop();
            }
            corners.push(next);
        }
        Self(corners)
    }

    fn at(&self, strike: f64) -> f64 {
        let after = self.0.partition_point(|corner| corner.0 <= strike).max(1);
        let before = self.0[after - 1];
        self.0
            .get(after)
            .map_or(before.1, |&next| on_line(before, next, strike))
    }
}

fn on_line(from: (f64, f64), to: (f64, f64), at: f64) -> f64 {
    from.1 + (to.1 - from.1) * (at - from.0) / (to.0 - from.0)
}

#[cfg(test)]
mod tests {
    use super::{Arbitrage, arbitrage};
    use crate::surface::testing::smile;

    #[test]
    fn a_sound_surface_has_none_though_its_volatility_falls() {
        let smiles =
            [(0.25, 0.25), (0.5, 0.2)].map(|(years, vol)| smile(years, 11, |x| vol - 0.01 * x));
        assert_eq!(arbitrage(&smiles), vec![Arbitrage::default(); 2]);
    }

    #[test]
    fn a_dear_quote_is_a_butterfly_and_a_variance_that_falls_is_a_calendar() {
        let bump = smile(1.0, 11, |x| if x == 0.0 { 0.26 } else { 0.2 });
        let found = arbitrage(&[bump]).remove(0);
        assert_eq!(
            (found.butterfly(), found.calendar()),
            (&[100.0][..], &[][..])
        );

        let found = arbitrage(&[smile(0.5, 11, |_| 0.2), smile(0.45, 11, |_| 0.25)]);
        assert_eq!(found[0], Arbitrage::default());
        assert!(found[1].calendar().contains(&100.0) && found[1].butterfly().is_empty());
    }
}
