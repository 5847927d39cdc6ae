//! The engine for Black–Scholes: a formula where there is one, and an integral equation for an
//! American. A row whose digits are not kept is left to the next engine.

mod exercise;
mod formula;
mod greeks;
mod market;
#[cfg(test)]
mod tests;

use super::{Attempt, Engine, Row, Setting, in_groups};
use crate::{Contract, EngineKind};

pub(super) struct ClosedForm;

impl Engine for ClosedForm {
    fn kind(&self) -> EngineKind {
        EngineKind::ClosedForm
    }

    fn supports(&self, setting: &Setting, row: &Row) -> bool {
        market::is_black_scholes(setting, row)
    }

    fn price(&self, setting: &Setting, rows: &[Row]) -> Vec<Attempt> {
        in_groups(rows, exercise::boundary_key, |rows| {
            if exercise::boundary_key(&rows[0]).is_some() {
                return exercise::americans(setting, rows);
            }
            let attempt = |row: &Row| match row.contract {
                Contract::Perpetual(option) => exercise::perpetual(setting, row, option),
                _ => formula::price(setting, row),
            };
            rows.iter().map(attempt).collect()
        })
    }
}
