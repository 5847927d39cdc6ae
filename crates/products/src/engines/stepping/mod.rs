//! Backward induction from date to date.

use super::{Attempt, Engine, Row, Setting};
use crate::EngineKind;

pub(super) struct Stepping;

impl Engine for Stepping {
    fn kind(&self) -> EngineKind {
        EngineKind::Stepping
    }

    fn supports(&self, _: &Setting, row: &Row) -> bool {
        row.contract.maturity().is_some()
    }

    fn price(&self, _: &Setting, rows: &[Row]) -> Vec<Attempt> {
        vec![None; rows.len()]
    }
}
