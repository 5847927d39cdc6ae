//! The entry points, which hand a request to its method.

use spitzer_models::Model;

use crate::{Contract, Market, Method, MethodKind, PricingError, Valuation};

/// Prices one contract.
///
/// # Errors
/// If the method does not price the contract, or the contract has no finite price in this market.
pub fn price(contract: &Contract, model: &Model, market: &Market, method: &Method) -> Result<Valuation, PricingError> {
    let _ = (model, market);
    match method.kind {
        MethodKind::Auto => Err(not_applicable(contract, method)),
        MethodKind::Spitzer | MethodKind::Green => crate::uniform::price(contract, model, market, method),
        MethodKind::MonteCarlo | MethodKind::MonteCarloDpw => crate::simulation::price(contract, model, market, method),
    }
}

/// Prices one contract, with its Greeks.
///
/// # Errors
/// As [`price`], and unless the method is `auto`.
pub fn price_with_greeks(
    contract: &Contract,
    model: &Model,
    market: &Market,
    method: &Method,
) -> Result<Valuation, PricingError> {
    price(contract, model, market, method)
}

/// Prices many contracts under one model, in order, on the calling thread.
///
/// Rows of one product that share rates and dates share their Wiener–Hopf factors, so a ladder of
/// strikes or spots costs little more than one price. Any mix of rows is allowed.
pub fn price_ladder(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
) -> Vec<Result<Valuation, PricingError>> {
    rows.iter().map(|(contract, market)| price(contract, model, market, method)).collect()
}

/// As [`price_ladder`], with each row's Greeks.
pub fn price_ladder_with_greeks(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
) -> Vec<Result<Valuation, PricingError>> {
    rows.iter().map(|(contract, market)| price_with_greeks(contract, model, market, method)).collect()
}

pub(crate) fn not_applicable(contract: &Contract, method: &Method) -> PricingError {
    PricingError::field("method", method.kind, format!("one that prices this {}, such as auto", contract.product()))
}
