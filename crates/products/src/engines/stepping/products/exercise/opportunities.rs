//! The times at which a run may exercise, and where exercise could pay at each.

use super::super::super::numeraire::{Coordinates, Numeraire};
use super::super::super::scenario::Scenario;
use super::super::super::timeline::{RandomStep, steps_for_rates, stops, times_back};
use super::grid::{Ending, bermudan_dates, blocks, waits_for_dividends};
use super::windows::{Windows, may_pay};
use crate::Monitoring;
use crate::list::is_by;

const IN_THE_MONEY: [f64; 2] = [f64::NEG_INFINITY, 0.0];

/// How an opportunity is reached from the one after it.
#[derive(Debug, Clone, Copy)]
pub(super) enum Reached {
    ByStep,
    /// With exercise at every instant on the way.
    ByRandomStep(RandomStep),
    /// At the same time, just before the price drops.
    BeforeDividend,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Opportunity {
    pub time: f64,
    pub reached: Reached,
    /// The range of `y` outside which going on is surely better, or `None` if it is everywhere.
    pub may_pay: Option<[f64; 2]>,
    pub is_in_window: bool,
    /// Whether runs with any count of steps have it.
    pub is_common: bool,
}

impl Opportunity {
    pub fn passed_up(self) -> Self {
        Self {
            may_pay: None,
            ..self
        }
    }
}

struct Lister<'a> {
    scenario: &'a Scenario<'a>,
    numeraire: Numeraire,
    maturity: f64,
    count: usize,
    found: Vec<Opportunity>,
}

/// The opportunities before the maturity, from the latest to the earliest.
pub(super) fn opportunities(
    scenario: &Scenario,
    coordinates: Coordinates,
    monitoring: &Monitoring,
    windows: Windows,
    count: usize,
) -> Vec<Opportunity> {
    let maturity = monitoring.maturity();
    let is_put = coordinates.numeraire == Numeraire::Cash;
    let mut waits = Vec::new();
    if is_put && windows.needs_steps {
        waits = waits_for_dividends(scenario, coordinates.reference, maturity);
        waits.retain(|time| *time > scenario.today);
    }
    let mut lister = Lister {
        scenario,
        numeraire: coordinates.numeraire,
        maturity,
        count,
        found: Vec::new(),
    };
    let mut end = maturity;
    let mut window_goes_on = false;
    let stops = stops(scenario, monitoring, &waits);
    for stop in stops.iter().rev().filter(|stop| stop.time < maturity) {
        let start = stop.time;
        if stop.opens_window {
            let ending = match lister.pays_dividend(start, end) {
                // Nobody exercises a put just before a dividend.
                true if is_put => Ending::Smooth,
                true => Ending::Kink,
                false if !window_goes_on => Ending::Kink,
                false if waits.contains(&end) || lister.changes_model(start, end) => Ending::Turn,
                false => Ending::Smooth,
            };
            lister.add_window(start, end, ending, windows);
        } else {
            lister.found.push(lister.on_date(start, end));
        }
        end = start;
        window_goes_on = stop.opens_window;
    }
    lister.found
}

impl Lister<'_> {
    /// Whether one is paid after `start`, and by `end`.
    fn pays_dividend(&self, start: f64, end: f64) -> bool {
        let dividends = self.scenario.curves.cash_dividends();
        let next = dividends.partition_point(|(time, _)| is_by(*time, start));
        dividends
            .get(next)
            .is_some_and(|(time, _)| is_by(*time, end))
    }

    /// Whether the model that holds up to `end` ends there.
    fn changes_model(&self, start: f64, end: f64) -> bool {
        let mut stretches = self.scenario.model.stretches(start, self.maturity);
        stretches
            .next()
            .is_some_and(|(_, until, _)| is_by(until, end))
    }

    /// A date whose next opportunity is at `next`.
    fn on_date(&self, time: f64, next: f64) -> Opportunity {
        let yields = self.numeraire.yields(self.scenario);
        let costs = yields.map(|curve| -(curve.integral(time) - curve.integral(next)).exp_m1());
        // A dividend can only add to a put, but it takes from a call.
        let loses_dividend = self.numeraire == Numeraire::Shares && self.pays_dividend(time, next);
        Opportunity {
            time,
            reached: Reached::ByStep,
            may_pay: if loses_dividend {
                Some(IN_THE_MONEY)
            } else {
                may_pay(costs)
            },
            is_in_window: false,
            is_common: true,
        }
    }

    /// A part of a window in which nothing changes.
    fn add_window(&mut self, start: f64, end: f64, ending: Ending, windows: Windows) {
        let rates = self.numeraire.forward_rates(self.scenario, start, end);
        let inside = |time: f64, reached: Reached, is_common: bool| Opportunity {
            time,
            reached,
            may_pay: may_pay(rates),
            is_in_window: true,
            is_common,
        };
        if self.numeraire == Numeraire::Shares && self.pays_dividend(start, end) {
            self.found.push(Opportunity {
                may_pay: Some(IN_THE_MONEY),
                ..inside(end, Reached::BeforeDividend, true)
            });
        }
        if may_pay(rates).is_none() || !windows.needs_steps {
            self.found
                .push(inside(start, Reached::ByStep, true).passed_up());
        } else if windows.has_one_boundary {
            for block in blocks(start, end, self.maturity, ending) {
                let steps = self.count
                    * block.steps_a_count
                    * steps_for_rates(self.scenario, block.start, block.end);
                let reached = Reached::ByRandomStep(RandomStep::new(
                    (block.end - block.start) / steps as f64,
                    rates,
                ));
                let times = times_back(block.end, block.start, steps);
                self.found
                    .extend(times.map(|time| inside(time, reached, time == block.start)));
            }
        } else {
            let mut next = end;
            for time in bermudan_dates(start, end, self.count) {
                // Any dividend at the end has been allowed for.
                let costs = rates.map(|rate| -(-rate * (next - time)).exp_m1());
                self.found.push(Opportunity {
                    may_pay: may_pay(costs),
                    ..inside(time, Reached::ByStep, time == start)
                });
                next = time;
            }
        }
    }
}
