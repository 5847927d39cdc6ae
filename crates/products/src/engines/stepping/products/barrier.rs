//! Barriers and touches as sums of knock-outs. Europeans and digitals are knock-outs with no level.

use spitzer_stepping::Formula;

use super::super::claim::{Claim, Expansion, Fineness, Quote, Solution};
use super::super::numeraire::{Numeraire, vanilla_payoff};
use super::super::scenario::{Scenario, Stepped};
use super::knock_out::{Check, IN_WINDOWS, KnockOut, checks};
use crate::{Barrier, Digital, European, Knock, Monitoring, Pay, Side, SteppedLevels, Touch};

/// The share of a knock-in's error that its European may make, which is cheap.
const EUROPEAN_SHARE: f64 = 0.05;
/// The share that a rebate may make.
const REBATE_SHARE: f64 = 0.3;

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    European(&'a European),
    Digital(&'a Digital),
    Barrier(&'a Barrier),
    Touch(&'a Touch),
}

/// One contract at some spots.
pub(super) struct OnDates<'a> {
    kind: Kind<'a>,
    spots: Vec<f64>,
    maturity: f64,
    watched: Option<(&'a Monitoring, &'a SteppedLevels)>,
}

impl<'a> OnDates<'a> {
    pub fn new(kind: Kind<'a>, spots: Vec<f64>) -> Self {
        let (maturity, watched) = match kind {
            Kind::European(European { maturity, .. }) | Kind::Digital(Digital { maturity, .. }) => {
                (*maturity, None)
            }
            Kind::Barrier(Barrier {
                monitoring, levels, ..
            })
            | Kind::Touch(Touch {
                monitoring, levels, ..
            }) => (monitoring.maturity(), Some((monitoring, levels))),
        };
        Self {
            kind,
            spots,
            maturity,
            watched,
        }
    }

    fn checks(&self, scenario: &Scenario) -> Vec<Check> {
        let Some((monitoring, levels)) = self.watched else {
            return Vec::new();
        };
        let changes: Vec<f64> = levels.changes().collect();
        checks(scenario, monitoring, &changes, |time| {
            [levels.at(time), levels.after(time)]
        })
    }

    /// A call or put that is lost at a hit.
    fn option(
        &self,
        scenario: &Scenario,
        side: Side,
        strike: f64,
        checks: &[Check],
        fineness: Fineness,
    ) -> Stepped<Vec<Quote>> {
        let option = KnockOut {
            coordinates: Numeraire::of(side).at(strike),
            maturity: self.maturity,
            payoff: &vanilla_payoff(),
            checks,
            on_leaving: [0.0; 2],
            is_discounted: true,
        };
        option.quotes(scenario, &self.spots, fineness)
    }

    /// 1 paid at the first hit, or else 1 paid at maturity if there is no hit.
    fn touch(
        &self,
        scenario: &Scenario,
        pays_at_hit: bool,
        checks: &[Check],
        fineness: Fineness,
    ) -> Stepped<Vec<Quote>> {
        let on_hit = f64::from(pays_at_hit);
        // Positions are exact near the reference, so a level serves best.
        let levels = checks.first().map(|check| check.levels);
        let reference = levels
            .and_then(|levels| levels.lower.or(levels.upper))
            .unwrap_or(1.0);
        let touch = KnockOut {
            coordinates: Numeraire::Cash.at(reference),
            maturity: self.maturity,
            payoff: &[(f64::INFINITY, Formula::constant(1.0 - on_hit))],
            checks,
            on_leaving: [on_hit; 2],
            is_discounted: true,
        };
        let quotes = touch.quotes(scenario, &self.spots, fineness)?;
        Ok(quotes
            .into_iter()
            .map(|quote| quote * reference.recip())
            .collect())
    }

    fn digital(
        &self,
        scenario: &Scenario,
        option: &Digital,
        fineness: Fineness,
    ) -> Stepped<Vec<Quote>> {
        let above = f64::from(option.side == Side::Call);
        let digital = KnockOut {
            coordinates: Numeraire::Cash.at(option.strike),
            maturity: self.maturity,
            payoff: &[
                (0.0, Formula::constant(1.0 - above)),
                (f64::INFINITY, Formula::constant(above)),
            ],
            checks: &[],
            on_leaving: [0.0; 2],
            is_discounted: true,
        };
        let quotes = digital.quotes(scenario, &self.spots, fineness)?;
        Ok(quotes
            .into_iter()
            .map(|quote| quote * (option.cash / option.strike))
            .collect())
    }

    fn barrier(
        &self,
        scenario: &Scenario,
        option: &Barrier,
        fineness: Fineness,
    ) -> Stepped<Vec<Quote>> {
        let checks = self.checks(scenario);
        let mut quotes = self.option(scenario, option.side, option.strike, &checks, fineness)?;
        if option.knock == Knock::In {
            let fineness = fineness.for_share(EUROPEAN_SHARE);
            let europeans = self.option(scenario, option.side, option.strike, &[], fineness)?;
            for (quote, european) in quotes.iter_mut().zip(europeans) {
                *quote = european + *quote * -1.0;
            }
        }
        if option.rebate > 0.0 {
            let fineness = fineness.for_share(REBATE_SHARE * option.strike / option.rebate);
            let touches = self.touch(scenario, option.knock == Knock::Out, &checks, fineness)?;
            for (quote, touch) in quotes.iter_mut().zip(touches) {
                *quote = *quote + touch * option.rebate;
            }
        }
        Ok(quotes)
    }
}

impl Claim for OnDates<'_> {
    fn life(&self) -> (f64, usize) {
        (
            self.maturity,
            self.watched
                .map_or(1, |(monitoring, _)| monitoring.date_count()),
        )
    }

    fn expansion(&self) -> Option<Expansion> {
        let (monitoring, _) = self.watched?;
        (monitoring.window_count() > 0).then_some(IN_WINDOWS)
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let quotes = match self.kind {
            Kind::European(option) => {
                self.option(scenario, option.side, option.strike, &[], fineness)?
            }
            Kind::Digital(option) => self.digital(scenario, option, fineness)?,
            Kind::Barrier(option) => self.barrier(scenario, option, fineness)?,
            Kind::Touch(touch) => {
                let checks = self.checks(scenario);
                let quotes = self.touch(scenario, touch.pay == Pay::Hit, &checks, fineness)?;
                let bond = Quote::cash(scenario.discount(scenario.today, self.maturity));
                let of_contract = |quote: Quote| match (touch.knock, touch.pay) {
                    (Knock::In, Pay::Expiry) => (bond + quote * -1.0) * touch.cash,
                    (Knock::In, Pay::Hit) | (Knock::Out, _) => quote * touch.cash,
                };
                quotes.into_iter().map(of_contract).collect()
            }
        };
        Ok(quotes.into_iter().collect())
    }
}
