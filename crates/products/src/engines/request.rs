//! What the reference methods are handed in a market that never changes.

use spitzer_models::Model;

use super::{Row, Setting};
use crate::error::Outcome;
use crate::{Contract, Market, Method, PricingError};

pub(super) struct Request<'a> {
    pub model: &'a Model,
    pub market: Market,
    pub method: &'a Method,
    /// What errors are relative to.
    pub scale: f64,
    pub tolerance: f64,
}

impl<'a> Request<'a> {
    /// Refuses the method if the market changes within the row's life.
    pub fn new(setting: &Setting<'a>, row: &Row) -> Outcome<Self> {
        let Some((model, market)) = setting.flat(row) else {
            let allowed = "one that takes a market that changes with time, such as auto";
            return Err(PricingError::field("method", setting.method.kind, allowed));
        };
        Ok(Self {
            model,
            market,
            method: setting.method,
            scale: row.scale(),
            tolerance: row.tolerance,
        })
    }

    /// The risk-neutral drift of the log price.
    pub fn drift(&self) -> f64 {
        self.model
            .martingale_drift(self.market.rate - self.market.dividend)
    }
}

pub(super) fn not_applicable(contract: &Contract, method: &Method) -> PricingError {
    PricingError::field(
        "method",
        method.kind,
        format!("one that prices this {}, such as auto", contract.product()),
    )
}
