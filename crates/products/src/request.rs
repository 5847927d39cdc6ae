//! What the reference methods are handed besides the contract.

use spitzer_models::Model;

use crate::{Contract, Market, Method};

pub(crate) struct Request<'a> {
    pub model: &'a Model,
    pub market: &'a Market,
    pub method: &'a Method,
    /// What errors are relative to.
    pub scale: f64,
}

impl<'a> Request<'a> {
    pub fn new(
        contract: &Contract,
        model: &'a Model,
        market: &'a Market,
        method: &'a Method,
    ) -> Self {
        Self {
            model,
            market,
            method,
            scale: contract.scale(market.spot),
        }
    }

    /// The risk-neutral drift of the log price.
    pub fn drift(&self) -> f64 {
        self.model
            .martingale_drift(self.market.rate - self.market.dividend)
    }
}
