//! The engine for equal steps of one law: each price is a sum of the fluctuation crate's
//! expectations, and its cost does not grow with the dates.
//!
//! A row is put on [equal steps](even) and [decomposed](products) into expectations. Those of a
//! whole [group] of rows are computed in one [batch], so that each law is factorised once. A
//! payoff on one variable needs no factors, nor equal steps: see [`terminal`].

mod batch;
mod decomposition;
mod even;
mod greeks;
mod group;
mod products;
mod queries;
mod retry;
mod terminal;
#[cfg(test)]
mod work_counts;

use spitzer_fluctuation::Solver;

use self::even::EvenRow;
use self::group::Group;
use super::{Attempt, Engine, Row, Setting, in_groups};
use crate::error::Outcome;
use crate::{EngineKind, Valuation};

pub(super) struct WienerHopf;

impl Engine for WienerHopf {
    fn kind(&self) -> EngineKind {
        EngineKind::WienerHopf
    }

    fn supports(&self, setting: &Setting, row: &Row) -> bool {
        EvenRow::new(setting, row).is_some() || terminal::supports(setting, row)
    }

    fn price(&self, setting: &Setting, rows: &[Row]) -> Vec<Attempt> {
        price_with(setting, rows, &mut setting.method.solver())
    }
}

fn price_with(setting: &Setting, rows: &[Row], solver: &mut Solver) -> Vec<Attempt> {
    // Rows of one product, life and tolerance share their factors.
    let key = |row: &Row| {
        let life = row.contract.maturity().unwrap_or(f64::INFINITY);
        (
            row.contract.product(),
            [life, row.tolerance].map(f64::to_bits),
        )
    };
    in_groups(rows, key, |rows| {
        // A product and a life decide which way a row goes, so a group is never split.
        let results = match EvenRow::new(setting, &rows[0]) {
            None => terminal::valuations(setting, rows, solver),
            Some(only) if rows.len() == 1 => price_group(setting, &[only], solver),
            Some(_) => {
                let mut even = Vec::with_capacity(rows.len());
                even.extend(rows.iter().filter_map(|row| EvenRow::new(setting, row)));
                price_group(setting, &even, solver)
            }
        };
        results.into_iter().map(Some).collect()
    })
}

fn price_group(
    setting: &Setting,
    rows: &[EvenRow],
    solver: &mut Solver,
) -> Vec<Outcome<Valuation>> {
    let together = |rows: &[EvenRow], solver: &mut Solver| {
        let group = Group::new(setting, rows);
        if setting.greeks.is_empty() {
            group.valuations(setting, solver)
        } else {
            greeks::valuations(setting, &group, solver)
        }
    };
    let mut results = together(rows, solver);
    if rows.len() > 1 {
        retry::retry(&mut results, setting.method, |index| {
            // A new solver, or it would keep the ladder's contours.
            let mut alone = together(&rows[index..=index], &mut setting.method.solver());
            alone.pop()?.ok()
        });
    }
    results
}

/// The result of a row that needs no numerical method, such as one that has expired, or of one that
/// has no finite price. Every method gives that.
pub(super) fn without_integral(setting: &Setting, row: &Row) -> Option<Outcome<Valuation>> {
    let even = EvenRow::new(setting, row)?;
    match products::needs_integral(&even, setting.model.at(0.0)) {
        Ok(true) => None,
        Ok(false) => {
            let mut results = Group::new(setting, &[even]).valuations(setting, &mut Solver::new());
            results.pop()
        }
        Err(refusal) => Some(Err(refusal)),
    }
}
