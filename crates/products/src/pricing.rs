//! The entry points, which hand a request to its method.

use spitzer_models::Model;

use crate::{Contract, Market, Method, MethodKind, PricingError, Valuation, auto};

/// Prices one contract.
///
/// # Errors
/// If the method does not price the contract, or the contract has no finite price in this market.
pub fn price(
    contract: &Contract,
    model: &Model,
    market: &Market,
    method: &Method,
) -> Result<Valuation, PricingError> {
    if method.kind != MethodKind::Auto
        && let Some(valuation) = auto::settled(contract, model, market, method)?
    {
        return Ok(valuation);
    }
    let request = crate::request::Request::new(contract, model, market, method);
    match method.kind {
        MethodKind::Auto => only(price_ladder(&[(contract.clone(), *market)], model, method)),
        MethodKind::Spitzer | MethodKind::Green => crate::uniform::price(contract, &request),
        MethodKind::MonteCarlo | MethodKind::MonteCarloDpw => {
            crate::simulation::price(contract, &request)
        }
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
    only(price_ladder_with_greeks(
        &[(contract.clone(), *market)],
        model,
        method,
    ))
}

/// Prices many contracts under one model, in order.
///
/// Rows of one product that share rates and dates share their Wiener–Hopf factors, so a ladder of
/// strikes or spots costs little more than one price. Any mix of rows is allowed.
pub fn price_ladder(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
) -> Vec<Result<Valuation, PricingError>> {
    if method.kind == MethodKind::Auto {
        return auto::price_rows(rows, model, method, false, &mut method.solver());
    }
    rows.iter()
        .map(|(contract, market)| price(contract, model, market, method))
        .collect()
}

/// As [`price_ladder`], with each row's Greeks.
pub fn price_ladder_with_greeks(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
) -> Vec<Result<Valuation, PricingError>> {
    if method.kind != MethodKind::Auto {
        return vec![
            Err(PricingError::field(
                "method",
                method.kind,
                "auto for Greeks"
            ));
            rows.len()
        ];
    }
    auto::price_rows(rows, model, method, true, &mut method.solver())
}

fn only(mut results: Vec<Result<Valuation, PricingError>>) -> Result<Valuation, PricingError> {
    results.swap_remove(0)
}

pub(crate) fn not_applicable(contract: &Contract, method: &Method) -> PricingError {
    PricingError::field(
        "method",
        method.kind,
        format!("one that prices this {}, such as auto", contract.product()),
    )
}
