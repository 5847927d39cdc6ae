//! An autocall's coupons, call and redemption, and how often each befalls it.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::timeline::{Action, Agenda, Timeline};
use crate::engines::{Row, Setting};
use crate::error::Outcome;
use crate::{Autocall, AutocallStatistics, MAX_LIST, PricingError, SteppedLevels, Valuation};

/// One of the note's dates, with its levels as log returns.
struct Date {
    time: f64,
    call_level: f64,
    coupon_level: f64,
    /// What 1 paid then has grown to by maturity.
    accrued: f64,
    calls: AtomicU64,
}

pub(super) fn autocall(note: &Autocall, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let count = note.monitoring().date_count();
    if count > MAX_LIST {
        let allowed = format!("at most {MAX_LIST} for an autocall to be simulated");
        return Err(PricingError::field("dates", count - 1, allowed));
    }
    let was_knocked_in = note.is_knocked_in();
    let times = || note.monitoring().dates();
    let event = |(index, time)| (time, Action::Event(index));
    let agenda = Agenda {
        looks: (!was_knocked_in).then(|| note.watch()),
        levels: Some(&SteppedLevels::new(Some(note.lower().clone()), None)?),
        events: times().enumerate().map(event).collect(),
        is_unbounded: false,
    };
    let life = Timeline::new(setting, row, agenda)?;
    let date = |time| Date {
        time,
        call_level: (note.upper().at(time) / row.spot).ln(),
        coupon_level: (note.coupon_level().at(time) / row.spot).ln(),
        accrued: life.accrued(time),
        calls: AtomicU64::new(0),
    };
    let dates: Vec<Date> = times().map(date).collect();
    let (knock_ins, losses) = (AtomicU64::new(0), AtomicU64::new(0));
    let count = |counter: &AtomicU64, happened: bool| {
        if setting.details && happened {
            counter.fetch_add(1, Relaxed);
        }
    };

    let missed_before = note.missed_coupons() as f64;
    let valuation = life.price(|increments| {
        let mut is_knocked_in = was_knocked_in;
        let mut missed = missed_before;
        let mut coupons = 0.0;
        let end = life.walk(increments, |sight, increments| {
            is_knocked_in = is_knocked_in || life.hit(sight, increments).is_some();
            let Action::Event(index) = sight.leg.action else {
                return ControlFlow::Continue(());
            };
            let date = &dates[index];
            if sight.x >= date.coupon_level {
                coupons += (1.0 + missed) * note.coupon() * date.accrued;
                missed = 0.0;
            } else if note.has_memory() {
                missed += 1.0;
            }
            match sight.x >= date.call_level {
                true => ControlFlow::Break(date),
                false => ControlFlow::Continue(()),
            }
        });
        count(&knock_ins, is_knocked_in);
        let repaid = match end {
            ControlFlow::Break(date) => {
                count(&date.calls, true);
                note.cash() * date.accrued
            }
            ControlFlow::Continue(last) => {
                let repaid = note.redemption(life.asset(last), is_knocked_in);
                count(&losses, repaid < note.cash());
                repaid
            }
        };
        coupons + repaid
    })?;
    if !setting.details {
        return Ok(valuation);
    }
    let share = |counter: &AtomicU64| counter.load(Relaxed) as f64 / setting.method.paths as f64;
    let calls = dates.iter().map(|date| (date.time, share(&date.calls)));
    Ok(valuation.with_autocall(AutocallStatistics::new(
        calls.collect(),
        share(&knock_ins),
        share(&losses),
        note.monitoring().maturity(),
    )))
}
