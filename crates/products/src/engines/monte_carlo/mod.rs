//! Methods `monte-carlo` and `monte-carlo-dpw`. They share no numerical code with the engines, and
//! so check them.

mod autocall;
mod bridge;
mod exercise;
mod finite;
mod perpetual;
mod runner;
mod spread;
mod timeline;

use super::request::{Request, not_applicable};
use super::{Row, Setting};
use crate::error::Outcome;
use crate::{Contract, MethodKind, Valuation};

pub(super) fn price(setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let outcome = if setting.method.kind == MethodKind::MonteCarloDpw {
        by_identity(setting, row)
    } else {
        by_whole_paths(setting, row)
    };
    // A stopped run has too few paths.
    setting.method.check_stop().and(outcome)
}

fn by_identity(setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let Contract::Quantile(option) = row.contract else {
        return Err(not_applicable(row.contract, setting.method));
    };
    finite::quantile_by_identity(option, &Request::new(setting, row)?)
}

fn by_whole_paths(setting: &Setting, row: &Row) -> Outcome<Valuation> {
    let request = || Request::new(setting, row);
    match row.contract {
        Contract::European(option) => finite::european(option, setting, row),
        Contract::Digital(option) => finite::digital(option, setting, row),
        Contract::Quantile(option) => finite::quantile_by_sorting(option, setting, row),
        Contract::Lookback(option) => finite::lookback(option, setting, row),
        Contract::Asian(option) => finite::asian(option, setting, row),
        Contract::Barrier(option) => finite::barrier(option, setting, row),
        Contract::Touch(touch) => finite::touch(touch, setting, row),
        Contract::Autocall(note) => autocall::autocall(note, setting, row),
        Contract::Bermudan(option) => exercise::bermudan(option, setting, row),
        Contract::American(option) => exercise::american(option, setting, row),
        Contract::Perpetual(option) => perpetual::option(option, &request()?),
        Contract::PerpetualTouch(touch) => perpetual::touch(touch, &request()?),
        Contract::Overshoot(overshoot) => perpetual::overshoot(overshoot, &request()?),
    }
}
