//! Bermudans and Americans, exercised in the ranges that `auto` gives.
//!
//! That is a policy that a holder could follow, so its value must not beat `auto`'s price; and it
//! matches the price only if the ranges are right. Where exercise is allowed at any time the ranges
//! are known at some times only, and the error includes what is lost by waiting for those.

use std::ops::ControlFlow;

use super::timeline::{Action, Agenda, Timeline};
use crate::engines::{Row, Setting, price_one};
use crate::error::Outcome;
use crate::list::is_same_time;
use crate::{American, Bermudan, Exercise, Method, Observation, Side, Valuation};

/// The tolerance of the price that the ranges come with. Derived: a misplaced range loses value only
/// at the second order, far below any standard error.
const TOLERANCE: f64 = 1e-7;

pub(super) fn bermudan(option: &Bermudan, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let items = option.monitoring.observations();
    let windows: Vec<_> = match option.monitoring.window_count() {
        0 => Vec::new(),
        _ => items.filter(|item| item.start() < item.end()).collect(),
    };
    follow_ranges(option.side, option.strike, &windows, setting, row)
}

pub(super) fn american(option: &American, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let life = [Observation::Window(0.0, option.maturity)];
    follow_ranges(option.side, option.strike, &life, setting, row)
}

/// A time at which the option may be exercised.
struct Chance {
    /// The range, as log returns; it may be empty.
    range: (f64, f64),
    /// What 1 paid then has grown to by maturity.
    accrued: f64,
    /// Whether the coarser of the two policies takes it too.
    is_in_coarse: bool,
}

fn follow_ranges(
    side: Side,
    strike: f64,
    windows: &[Observation],
    setting: &Setting,
    row: &Row,
) -> Outcome<Valuation> {
    let by_auto = Setting {
        method: &Method::default().with_tolerance(TOLERANCE)?,
        details: true,
        ..*setting
    };
    let guide = price_one(&by_auto, row.contract, row.spot)?;
    let ranges = guide.exercise();
    let is_inside = |time: f64| windows.iter().any(|w| w.start() < time && time < w.end());
    let is_dividend = |time: f64| {
        let mut dividends = setting.curves.cash_dividends().iter();
        dividends.any(|(paid, _)| is_same_time(*paid, time))
    };
    // Where a dividend's time has two ranges, the first is for just before the drop.
    let event = |(index, exercise): (usize, &Exercise)| {
        let time = exercise.time;
        let is_first_of_two = ranges.get(index + 1).is_some_and(|next| next.time == time);
        match is_first_of_two && is_dividend(time) {
            true => (time, Action::EarlyEvent(index)),
            false => (time, Action::Event(index)),
        }
    };
    let agenda = Agenda {
        events: ranges.iter().enumerate().map(event).collect(),
        is_unbounded: side == Side::Call,
        ..Agenda::default()
    };
    let life = Timeline::new(setting, row, agenda)?;
    let chance = |(index, exercise): (usize, &Exercise)| {
        let place = |price: f64| (price / row.spot).ln();
        let range = exercise.range.map(|(low, high)| (place(low), place(high)));
        Chance {
            range: range.unwrap_or((f64::INFINITY, f64::NEG_INFINITY)),
            accrued: life.accrued(exercise.time),
            is_in_coarse: index % 2 == 0 || !is_inside(exercise.time) || is_dividend(exercise.time),
        }
    };
    let chances: Vec<Chance> = ranges.iter().enumerate().map(chance).collect();

    let valuation = life.price_limit(|increments| {
        let mut fine = None;
        let end = life.walk(increments, |sight, _| {
            let (Action::EarlyEvent(index) | Action::Event(index)) = sight.leg.action else {
                return ControlFlow::Continue(());
            };
            let chance = &chances[index];
            if !(chance.range.0..=chance.range.1).contains(&sight.x) {
                return ControlFlow::Continue(());
            }
            let paid = side.payoff(life.asset(sight.x), strike) * chance.accrued;
            fine.get_or_insert(paid);
            match chance.is_in_coarse {
                true => ControlFlow::Break(paid),
                false => ControlFlow::Continue(()),
            }
        });
        let coarse = match end {
            ControlFlow::Break(paid) => paid,
            ControlFlow::Continue(last) => side.payoff(life.asset(last), strike),
        };
        [fine.unwrap_or(coarse), coarse]
    })?;
    let valuation = valuation.with_boundary(guide.boundary());
    Ok(match setting.details {
        true => valuation.with_exercise(ranges.to_vec()),
        false => valuation,
    })
}
