//! An autocall is the note that is already knocked in, plus a put that a knock-in or a call ends.
//!
//! Only that put is stepped through the dates of `watch`. Missed coupons enter linearly: with `G`
//! the value of 1 paid along with the next coupon, `m` of them add `m·coupon·G`.

use spitzer_stepping::{Formula, Function, Induction, Interest, Problem};

use super::super::claim::{Claim, Expansion, Fineness, Quote, Solution};
use super::super::converge::{Aim, converge};
use super::super::numeraire::{Coordinates, Numeraire, vanilla_payoff};
use super::super::scenario::{Scenario, Stepped};
use super::knock_out::{Check, IN_WINDOWS, KnockOut, NO_LEVELS, checks, tighter};
use crate::list::is_same_time;
use crate::{Autocall, AutocallStatistics, Levels};

/// The share of the error that the knocked-in note may make. It has few dates.
const KNOCKED_IN_SHARE: f64 = 0.3;
/// The chances are computed to this.
const CHANCE_TOLERANCE: f64 = 1e-8;
/// Each date's chance of a call takes a run of its own, so they are given for no more than this.
const MOST_DATES_WITH_CHANCES: usize = 1000;

pub(super) struct Note<'a> {
    pub note: &'a Autocall,
    pub spots: Vec<f64>,
}

fn coordinates(note: &Autocall) -> Coordinates {
    Numeraire::Cash.at(note.strike())
}

/// The dates on which the note may be called, as checks of the upper level.
fn calls(scenario: &Scenario, note: &Autocall) -> Vec<Check> {
    checks(scenario, note.monitoring(), &[], |time| {
        let upper = Some(note.upper().at(time));
        [Levels { upper, ..NO_LEVELS }; 2]
    })
}

/// The checks of both levels, in order.
fn calls_and_watch(scenario: &Scenario, note: &Autocall) -> Vec<Check> {
    let lower = note.lower();
    let changes: Vec<f64> = lower.changes().chain(note.monitoring().dates()).collect();
    let mut all = checks(scenario, note.watch(), &changes, |time| {
        [lower.at(time), lower.after(time)].map(|level| Levels {
            lower: Some(level),
            ..NO_LEVELS
        })
    });
    all.extend(calls(scenario, note));
    all.sort_by(|a, b| a.time.total_cmp(&b.time));
    all.dedup_by(|later, earlier| {
        let is_same = is_same_time(later.time, earlier.time);
        if is_same {
            earlier.levels = tighter(earlier.levels, later.levels);
            earlier.window = earlier.window.or(later.window);
        }
        is_same
    });
    all
}

impl Note<'_> {
    /// The note that is knocked in, for each unit of its cash.
    fn knocked_in(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Vec<Quote>> {
        let note = self.note;
        let coordinates = coordinates(note);
        let maturity = note.monitoring().maturity();
        let dates = scenario.dates(note.monitoring());
        let starts: Vec<f64> = self
            .spots
            .iter()
            .map(|spot| coordinates.position(*spot))
            .collect();
        let process = coordinates.process(scenario, maturity, &dates)?;
        let problem = Problem::new(process, maturity, &starts, dates.len() + 1)?.with_functions(2);
        let cuts = |(nominal, time): (f64, &f64)| {
            let levels = [note.upper(), note.coupon_level()];
            levels.map(|level| (*time, coordinates.position(level.at(nominal))))
        };
        let dated = note.monitoring().dates().rev().zip(dates.iter().rev());
        let problem = problem.with_cuts(dated.flat_map(cuts));
        let mut induction = Induction::new(&problem, fineness.resolution);
        let coupon = if note.cash() > 0.0 {
            note.coupon() / note.cash()
        } else {
            0.0
        };

        let repaid = [
            (0.0, Formula::default().plus_exponential(1.0)),
            (f64::INFINITY, Formula::constant(1.0)),
        ];
        let mut value = induction.join(maturity, &repaid)?;
        let mut next_coupon = induction.join(maturity, &[(f64::INFINITY, Formula::default())])?;
        let back_to = |induction: &mut Induction, function: &Function, time: f64, interest| {
            let discount = scenario.discount(time, function.time());
            Ok(induction
                .step_back(function, time, interest)?
                .scaled(discount))
        };
        for (nominal, &time) in note.monitoring().dates().rev().zip(dates.iter().rev()) {
            scenario.check_stop()?;
            let called = coordinates.position(note.upper().at(nominal));
            let paid = coordinates.position(note.coupon_level().at(nominal));
            let alive = Interest::between(f64::NEG_INFINITY, called).cut_at(paid, called);
            value = back_to(&mut induction, &value, time, alive)?;
            let mut missing = Formula::of(&value);
            if note.has_memory() {
                next_coupon = back_to(&mut induction, &next_coupon, time, alive)?;
                missing = missing.plus(coupon, &next_coupon);
            }
            let regions = [
                (paid.min(called), missing),
                (called, Formula::constant(coupon).plus(1.0, &value)),
                (paid, Formula::constant(1.0)),
                (f64::INFINITY, Formula::constant(1.0 + coupon)),
            ];
            value = induction.join(time, &regions)?;
            if note.has_memory() {
                let regions = [
                    (paid.min(called), Formula::of(&next_coupon)),
                    (paid, Formula::constant(0.0)),
                    (f64::INFINITY, Formula::constant(1.0)),
                ];
                next_coupon = induction.join(time, &regions)?;
            }
        }

        let value = back_to(
            &mut induction,
            &value,
            scenario.today,
            Interest::everywhere(),
        )?;
        let next_coupon = back_to(
            &mut induction,
            &next_coupon,
            scenario.today,
            Interest::everywhere(),
        )?;
        let owed = coupon * note.missed_coupons() as f64;
        let quote = |spot: &f64| {
            let units =
                coordinates.read(&value, *spot) + coordinates.read(&next_coupon, *spot) * owed;
            units * coordinates.reference.recip()
        };
        Ok(self.spots.iter().map(quote).collect())
    }
}

impl Claim for Note<'_> {
    fn life(&self) -> (f64, usize) {
        let note = self.note;
        let watched = if note.is_knocked_in() {
            0
        } else {
            note.watch().date_count()
        };
        (
            note.monitoring().maturity(),
            note.monitoring().date_count().max(watched),
        )
    }

    fn expansion(&self) -> Option<Expansion> {
        (self.note.watch().window_count() > 0 && !self.note.is_knocked_in()).then_some(IN_WINDOWS)
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let note = self.note;
        let mut quotes = self.knocked_in(scenario, fineness.for_share(KNOCKED_IN_SHARE))?;
        if !note.is_knocked_in() {
            let protection = KnockOut {
                coordinates: coordinates(note),
                maturity: note.monitoring().maturity(),
                payoff: &vanilla_payoff(),
                checks: &calls_and_watch(scenario, note),
                on_leaving: [0.0; 2],
                is_discounted: true,
            };
            let puts = protection.quotes(scenario, &self.spots, fineness)?;
            for (quote, put) in quotes.iter_mut().zip(puts) {
                *quote = *quote + put * note.strike().recip();
            }
        }
        Ok(quotes
            .into_iter()
            .map(|quote| quote * note.cash())
            .collect())
    }
}

/// The chance of an event that the checks may settle early.
struct Chance<'a> {
    event: KnockOut<'a>,
    spot: f64,
}

impl Claim for Chance<'_> {
    fn life(&self) -> (f64, usize) {
        (self.event.maturity, self.event.checks.len())
    }

    fn expansion(&self) -> Option<Expansion> {
        self.event
            .checks
            .iter()
            .any(|check| check.window.is_some())
            .then_some(IN_WINDOWS)
    }

    fn solve(&self, scenario: &Scenario, fineness: Fineness) -> Stepped<Solution> {
        let quotes = self.event.quotes(scenario, &[self.spot], fineness)?;
        let per_unit = self.event.coordinates.reference.recip();
        Ok(quotes.into_iter().map(|quote| quote * per_unit).collect())
    }
}

/// What may become of the note; `None` if it has too many dates, or a chance cannot be computed.
pub(in super::super) fn statistics(
    scenario: &Scenario,
    note: &Autocall,
    spot: f64,
) -> Option<AutocallStatistics> {
    // A chance that is known to fewer digits than this is not shown.
    const MOST_ERROR: f64 = 1e-5;
    let calls = calls(scenario, note);
    if calls.len() > MOST_DATES_WITH_CHANCES {
        return None;
    }
    let chance =
        |maturity: f64, payoff: &[(f64, Formula)], checks: &[Check], on_leaving: [f64; 2]| {
            let event = KnockOut {
                coordinates: coordinates(note),
                maturity,
                payoff,
                checks,
                on_leaving,
                is_discounted: false,
            };
            let aim = Aim::absolute(CHANCE_TOLERANCE, 1);
            let found = converge(&Chance { event, spot }, scenario, &aim).ok()?;
            (found.errors[0].price <= MOST_ERROR).then(|| found.solution.quotes[0].price.value())
        };
    let never = [(f64::INFINITY, Formula::constant(0.0))];
    let below_strike = [
        (0.0, Formula::constant(1.0)),
        (f64::INFINITY, Formula::constant(0.0)),
    ];
    let maturity = note.monitoring().maturity();

    let mut called_on = Vec::with_capacity(calls.len());
    let mut called_before = 0.0;
    for (index, call) in calls.iter().enumerate() {
        let called_by = chance(call.time, &never, &calls[..=index], [1.0; 2])?;
        called_on.push((call.time, called_by - called_before));
        called_before = called_by;
    }
    let mut knock_in = 1.0;
    let mut loss = chance(maturity, &below_strike, &calls, [0.0; 2])?;
    if !note.is_knocked_in() {
        let both = calls_and_watch(scenario, note);
        knock_in = chance(maturity, &never, &both, [1.0, 0.0])?;
        loss -= chance(maturity, &below_strike, &both, [0.0; 2])?;
    }
    Some(AutocallStatistics::new(called_on, knock_in, loss, maturity))
}
