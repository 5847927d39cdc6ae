//! The payoffs of contracts that expire, and leave their holder no choice.

use std::ops::ControlFlow;

use super::runner::{Runner, Step};
use super::spread::{error_bar, require_light_tail, valuation};
use super::timeline::{Action, Agenda, Timeline};
use crate::engines::request::Request;
use crate::engines::{Row, Setting};
use crate::error::Outcome;
use crate::{
    Asian, Average, Barrier, Digital, European, Knock, Lookback, Method, Monitoring, Pay,
    PricingError, Quantile, Side, Touch, Valuation,
};

/// The most dates of a path that is held in memory to be sorted. Chosen: they take 80 MB.
const MOST_SORTED_DATES: usize = 10_000_000;
/// The steps of the trapezoid rule for a continuous mean. Derived: its bias falls as their square,
/// and is then about 1e-5 of the option's value, far below any standard error.
const STEPS_OF_MEAN: usize = 128;

/// Refuses continuous watching, for a payoff on the prices seen.
fn require_dates(monitoring: &Monitoring, method: &Method) -> Outcome<()> {
    if monitoring.window_count() == 0 {
        return Ok(());
    }
    let allowed = format!("a count with method {}, which sees only dates", method.kind);
    Err(PricingError::field("dates", "continuous", allowed))
}

pub(super) fn european(option: &European, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let payoff = |price| option.side.payoff(price, option.strike);
    on_final_price(setting, row, option.side == Side::Call, payoff)
}

pub(super) fn digital(option: &Digital, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    on_final_price(setting, row, false, |price| option.payoff(price))
}

fn on_final_price(
    setting: &Setting,
    row: &Row,
    is_unbounded: bool,
    payoff: impl Fn(f64) -> f64 + Sync,
) -> Outcome<Valuation> {
    let agenda = Agenda {
        is_unbounded,
        ..Agenda::default()
    };
    let life = Timeline::new(setting, row, agenda)?;
    life.price(|increments| payoff(life.asset(life.observe(increments, |_| {}))))
}

/// The timeline of a payoff on the prices seen on these dates.
fn on_dates<'a>(
    setting: &'a Setting,
    row: &'a Row,
    dates: &Monitoring,
    is_unbounded: bool,
) -> Outcome<Timeline<'a>> {
    require_dates(dates, setting.method)?;
    let agenda = Agenda {
        looks: Some(dates),
        is_unbounded,
        ..Agenda::default()
    };
    Timeline::new(setting, row, agenda)
}

pub(super) fn quantile_by_sorting(
    option: &Quantile,
    setting: &Setting,
    row: &Row,
) -> Outcome<Valuation> {
    let dates = option.monitoring.date_count();
    if dates > MOST_SORTED_DATES + 1 {
        let allowed = format!(
            "at most {MOST_SORTED_DATES} for whole paths to be sorted; monte-carlo-dpw takes more"
        );
        return Err(PricingError::field("dates", dates - 1, allowed));
    }
    let rank = option.rank() as usize;
    let known = option.fixings().len() + usize::from(option.monitoring.includes_today());
    let is_unbounded = option.side == Side::Call && rank >= known;
    let life = on_dates(setting, row, &option.monitoring, is_unbounded)?;
    let past = option.fixings().iter();
    let past: Vec<f64> = past.map(|price| (price / row.spot).ln()).collect();
    life.price(|increments| {
        let mut seen = Vec::with_capacity(past.len() + dates);
        seen.extend(&past);
        life.observe(increments, |x| seen.push(x));
        let (_, quantile, _) = seen.select_nth_unstable_by(rank, f64::total_cmp);
        option.side.payoff(life.asset(*quantile), option.strike)
    })
}

/// The quantile has the law of one path's maximum plus an independent path's minimum.
pub(super) fn quantile_by_identity(option: &Quantile, request: &Request) -> Outcome<Valuation> {
    let Request { method, model, .. } = *request;
    require_dates(&option.monitoring, method)?;
    let Some(dates) = option.equal_steps().and_then(|schedule| schedule.count()) else {
        let allowed = "evenly spaced from today, with no fixings, with method monte-carlo-dpw";
        return Err(PricingError::field("schedule", "another list", allowed));
    };
    let (maturity, rank) = (option.monitoring.maturity(), option.rank());
    if option.side == Side::Call && rank > 0 {
        require_light_tail(method, [(maturity, model)])?;
    }
    let years = maturity / f64::from(dates);
    let runner = Runner::new(method, &[(model, years)], dates.into())?;
    let step = Step::only(request.drift() * years);
    let [sample] = runner.run((0, 1), |increments| {
        let maximum = increments.path(step, rank.into()).fold(0.0, f64::max);
        let minimum = increments
            .path(step, (dates - rank).into())
            .fold(0.0, f64::min);
        let quantile = request.market.spot * (maximum + minimum).exp();
        [option.side.payoff(quantile, option.strike)]
    });
    let discount = (-request.market.rate * maturity).exp();
    let error = error_bar(method, sample.standard_error(), request.scale);
    valuation(method, discount * sample.mean, discount * error)
}

pub(super) fn lookback(option: &Lookback, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let is_unbounded = option.follows_maximum() || option.side == Side::Call;
    let life = on_dates(setting, row, &option.monitoring, is_unbounded)?;
    let sign = if option.follows_maximum() { 1.0 } else { -1.0 };
    let past = option.past_extremum();
    let so_far = past.map_or(f64::NEG_INFINITY, |price| sign * (price / row.spot).ln());
    life.price(|increments| {
        let mut furthest = so_far;
        let last = life.observe(increments, |x| furthest = furthest.max(sign * x));
        option.payoff(life.asset(sign * furthest), life.asset(last))
    })
}

pub(super) fn asian(option: &Asian, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let is_unbounded = option.side == Side::Call || option.strike.is_none();
    let log_spot = row.spot.ln();
    let summand = |x: f64| match option.average {
        Average::Arithmetic => row.spot * x.exp(),
        Average::Geometric => log_spot + x,
    };
    let payoff = |mean_of_summands: f64, last: f64| {
        let mean = match option.average {
            Average::Arithmetic => mean_of_summands,
            Average::Geometric => mean_of_summands.exp(),
        };
        match option.strike {
            Some(strike) => option.side.payoff(mean, strike),
            None => option.side.payoff(row.spot * last.exp(), mean),
        }
    };
    if option.monitoring.window_count() == 0 {
        let life = on_dates(setting, row, &option.monitoring, is_unbounded)?;
        let (past, prices) = (option.past_share(), option.price_count() as f64);
        return life.price(|increments| {
            let mut sum = 0.0;
            let last = life.observe(increments, |x| sum += summand(x));
            payoff(past + sum / prices, last)
        });
    }

    let steps = STEPS_OF_MEAN as f64;
    let time = |index| option.monitoring.maturity() * (index as f64 / steps);
    let agenda = Agenda {
        events: Vec::from_iter((1..=STEPS_OF_MEAN).map(|index| (time(index), Action::Look))),
        is_unbounded,
        ..Agenda::default()
    };
    let life = Timeline::new(setting, row, agenda)?;
    life.price_limit(|increments| {
        // The sums over the odd steps' ends, and over the even ones'.
        let mut sums = [0.0; 2];
        let mut parity = 0;
        let last = life.observe(increments, |x| {
            sums[parity] += summand(x);
            parity = 1 - parity;
        });
        let coarse = sums[1] + 0.5 * (summand(0.0) - summand(last));
        [(coarse + sums[0]) / steps, 2.0 * coarse / steps].map(|mean| payoff(mean, last))
    })
}

pub(super) fn barrier(option: &Barrier, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let last_look = option.monitoring.observations().next_back();
    let sees_last = last_look.is_some_and(|look| look.end() == option.monitoring.maturity());
    let is_capped = option.knock == Knock::Out && option.levels.upper().is_some() && sees_last;
    let agenda = Agenda {
        looks: Some(&option.monitoring),
        levels: Some(&option.levels),
        is_unbounded: option.side == Side::Call && !is_capped,
        ..Agenda::default()
    };
    let life = Timeline::new(setting, row, agenda)?;
    life.price(|increments| {
        let mut is_alive = option.knock == Knock::Out;
        let end = life.walk(increments, |sight, increments| {
            match option.knock {
                Knock::Out => life
                    .hit(sight, increments)
                    .map_or(CONTINUE, ControlFlow::Break)?,
                Knock::In => is_alive = is_alive || life.hit(sight, increments).is_some(),
            }
            CONTINUE
        });
        match end {
            ControlFlow::Break(accrued) => option.rebate * accrued,
            ControlFlow::Continue(last) if is_alive => {
                option.side.payoff(life.asset(last), option.strike)
            }
            ControlFlow::Continue(_) => option.rebate,
        }
    })
}

const CONTINUE: ControlFlow<f64> = ControlFlow::Continue(());

pub(super) fn touch(touch: &Touch, setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let agenda = Agenda {
        looks: Some(&touch.monitoring),
        levels: Some(&touch.levels),
        ..Agenda::default()
    };
    let life = Timeline::new(setting, row, agenda)?;
    life.price(|increments| {
        let end = life.walk(increments, |sight, increments| {
            life.hit(sight, increments)
                .map_or(CONTINUE, ControlFlow::Break)
        });
        match (end.break_value(), touch.knock) {
            (Some(accrued), Knock::In) if touch.pay == Pay::Hit => touch.cash * accrued,
            (Some(_), Knock::In) | (None, Knock::Out) => touch.cash,
            (Some(_), Knock::Out) | (None, Knock::In) => 0.0,
        }
    })
}
