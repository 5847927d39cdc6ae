//! Formulas under Black–Scholes.

use super::{Attempt, Engine, Row, Setting};
use crate::EngineKind;

pub(super) struct ClosedForm;

impl Engine for ClosedForm {
    fn kind(&self) -> EngineKind {
        EngineKind::ClosedForm
    }

    fn supports(&self, _: &Setting, _: &Row) -> bool {
        false
    }

    fn price(&self, _: &Setting, rows: &[Row]) -> Vec<Attempt> {
        vec![None; rows.len()]
    }
}
