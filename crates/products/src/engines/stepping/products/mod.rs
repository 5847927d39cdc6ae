//! Each product as a [`Claim`], and which rows can share one.

mod asian;
mod autocall;
mod barrier;
mod exercise;
mod knock_out;
mod lookback;
mod quantile;

pub(super) use self::autocall::statistics;
pub(super) use self::quantile::QuantileLaw;
use super::claim::Claim;
use super::scenario::Scenario;
use crate::engines::{Row, Setting};
use crate::error::Outcome;
use crate::{Average, Contract, Monitoring, PricingError, SteppedLevel};

/// The most dates that are stepped through. A list is shorter anyway; a count may be longer.
const MOST_DATES: usize = 100_000;

/// Whether this engine prices the contract.
pub(super) fn is_stepped(contract: &Contract) -> bool {
    match contract {
        Contract::European(_)
        | Contract::Digital(_)
        | Contract::Barrier(_)
        | Contract::Touch(_)
        | Contract::Bermudan(_)
        | Contract::American(_)
        | Contract::Autocall(_) => true,
        Contract::Asian(option) => option.average == Average::Arithmetic,
        Contract::Lookback(option) => option.monitoring.window_count() == 0,
        Contract::Quantile(option) => option.monitoring.window_count() == 0,
        Contract::Perpetual(_) | Contract::PerpetualTouch(_) | Contract::Overshoot(_) => false,
    }
}

/// Whether one run prices both: at any spots, and at any strikes where the contract scales.
pub(super) fn share_a_run(setting: &Setting, first: &Contract, second: &Contract) -> bool {
    let life = first.maturity().unwrap_or(0.0);
    let scales = setting.curves.cash_dividends_until(life).is_empty();
    match (first, second) {
        (Contract::Bermudan(a), Contract::Bermudan(b)) if scales => {
            a.side == b.side && a.monitoring == b.monitoring
        }
        (Contract::American(a), Contract::American(b)) if scales => {
            a.side == b.side && a.maturity == b.maturity
        }
        (Contract::Lookback(a), Contract::Lookback(b)) => {
            a.side == b.side
                && a.strike.is_some() == b.strike.is_some()
                && a.monitoring == b.monitoring
        }
        (Contract::Asian(a), Contract::Asian(b)) if a.strike.is_some() && b.strike.is_some() => {
            a.monitoring == b.monitoring && a.price_count() == b.price_count()
        }
        (Contract::Quantile(a), Contract::Quantile(b)) => {
            a.side == b.side
                && a.alpha == b.alpha
                && a.monitoring == b.monitoring
                && a.fixings == b.fixings
        }
        _ => first == second,
    }
}

/// Refuses more dates than can be stepped through.
pub(super) fn require_dates(contract: &Contract) -> Outcome<()> {
    let dates = contract.monitoring().map_or(0, Monitoring::date_count);
    if dates > MOST_DATES + 1 {
        let allowed = format!(
            "at most {MOST_DATES} for this {}, which is priced date by date",
            contract.product()
        );
        return Err(PricingError::field("dates", dates - 1, allowed));
    }
    Ok(())
}

/// The claim of rows that [`share_a_run`], of which there is at least one.
pub(super) fn claim<'a>(scenario: &Scenario, rows: &'a [Row<'a>]) -> Outcome<Box<dyn Claim + 'a>> {
    let contract = rows[0].contract;
    require_dates(contract)?;
    let spots = rows.iter().map(|row| row.spot).collect();
    Ok(match contract {
        Contract::European(option) => Box::new(barrier::OnDates::new(
            barrier::Kind::European(option),
            spots,
        )),
        Contract::Digital(option) => {
            Box::new(barrier::OnDates::new(barrier::Kind::Digital(option), spots))
        }
        Contract::Barrier(option) => {
            Box::new(barrier::OnDates::new(barrier::Kind::Barrier(option), spots))
        }
        Contract::Touch(touch) => {
            Box::new(barrier::OnDates::new(barrier::Kind::Touch(touch), spots))
        }
        Contract::Autocall(note) => Box::new(autocall::Note { note, spots }),
        Contract::Bermudan(option) => Box::new(exercise::EarlyExercise::new(
            scenario,
            option.side,
            option.monitoring.clone(),
            rows,
        )),
        Contract::American(option) => {
            let whole_life = crate::Schedule::new(option.maturity, crate::Dates::Continuous)?;
            Box::new(exercise::EarlyExercise::new(
                scenario,
                option.side,
                whole_life.into(),
                rows,
            ))
        }
        Contract::Lookback(option) => Box::new(lookback::Lookbacks::new(option, rows)),
        Contract::Asian(option) => Box::new(asian::Asians::new(option, rows)),
        Contract::Quantile(option) => Box::new(quantile::Quantiles::new(scenario, option, rows)?),
        Contract::Perpetual(_) | Contract::PerpetualTouch(_) | Contract::Overshoot(_) => {
            return Err(PricingError::field(
                "maturity",
                "missing",
                "given, to step back from",
            ));
        }
    })
}

/// The first time after today that stays fixed in the contract's terms as today moves on.
pub(super) fn first_event(contract: &Contract) -> f64 {
    let mut schedules = Vec::from_iter(contract.monitoring());
    let mut levels: Vec<&SteppedLevel> = Vec::new();
    match contract {
        Contract::Barrier(crate::Barrier { levels: both, .. })
        | Contract::Touch(crate::Touch { levels: both, .. }) => {
            levels.extend(both.lower().into_iter().chain(both.upper()));
        }
        Contract::Autocall(note) => {
            schedules.push(note.watch());
            levels.push(note.lower());
        }
        Contract::European(_)
        | Contract::Digital(_)
        | Contract::Bermudan(_)
        | Contract::American(_)
        | Contract::Lookback(_)
        | Contract::Asian(_)
        | Contract::Quantile(_)
        | Contract::Perpetual(_)
        | Contract::PerpetualTouch(_)
        | Contract::Overshoot(_) => {}
    }
    let lists = schedules
        .into_iter()
        .filter(|dates| dates.schedule().is_none());
    let items = lists.flat_map(|dates| dates.observations().take(2));
    let times = items.flat_map(|item| [item.start(), item.end()]);
    let changes = levels.into_iter().flat_map(SteppedLevel::changes);
    times
        .chain(changes)
        .filter(|time| *time > 0.0)
        .fold(f64::INFINITY, f64::min)
}
