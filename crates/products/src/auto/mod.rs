//! Method `auto`: each product as a sum of the fluctuation crate's expectations.

mod barrier;
mod batch;
mod bounds;
mod greeks;
mod group;
mod ledger;
mod lookback;
mod perpetual;
mod recipe;
mod stragglers;
mod touch;
mod vanilla;

use spitzer_fluctuation::Solver;
use spitzer_models::Model;

use self::group::{Group, Order};
use crate::{Contract, Market, Method, PricingError, Valuation};

/// Prices the rows in order. Those with the same product, rates and life are priced together.
pub(crate) fn price_rows(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
    with_greeks: bool,
    solver: &mut Solver,
) -> Vec<Result<Valuation, PricingError>> {
    let key = |&index: &usize| {
        let (contract, market) = &rows[index];
        (
            contract.product(),
            [
                market.rate,
                market.dividend,
                contract.maturity().unwrap_or(-1.0),
            ]
            .map(f64::to_bits),
        )
    };
    let together = |rows: &[(Contract, Market)], solver: &mut Solver| {
        let group = Group {
            rows,
            model,
            tolerance: method.tolerance,
        };
        if with_greeks {
            greeks::value(&group, solver)
        } else {
            group.value(solver)
        }
    };
    let mut value = |rows: &[(Contract, Market)]| {
        let mut results = together(rows, solver);
        if rows.len() > 1 {
            // A new solver, or it would keep the ladder's contours.
            let alone = |index| {
                together(&rows[index..=index], &mut method.solver())
                    .pop()?
                    .ok()
            };
            stragglers::retry(&mut results, method, alone);
        }
        results
    };
    if (1..rows.len()).all(|index| key(&index) == key(&0)) {
        return value(rows);
    }
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(key);
    let mut results = Vec::with_capacity(rows.len());
    for indices in order.chunk_by(|a, b| key(a) == key(b)) {
        let members: Vec<_> = indices.iter().map(|&index| rows[index].clone()).collect();
        results.extend(indices.iter().copied().zip(value(&members)));
    }
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// The valuation of a contract whose price needs no numerical method, such as one that has expired.
pub(crate) fn settled(
    contract: &Contract,
    model: &Model,
    market: &Market,
    method: &Method,
) -> Result<Option<Valuation>, PricingError> {
    let needs_method = match contract {
        Contract::Perpetual(option) => perpetual::free_limit(option, market)?.is_none(),
        _ => group::recipe(contract, market, Order::Price, None)?.has_questions(),
    };
    if needs_method {
        return Ok(None);
    }
    let rows = [(contract.clone(), *market)];
    let valuation = Group {
        rows: &rows,
        model,
        tolerance: method.tolerance,
    }
    .value(&mut Solver::new())
    .pop();
    valuation
        .map(|valuation| {
            Ok(Valuation {
                method: method.kind,
                ..valuation?
            })
        })
        .transpose()
}

#[cfg(test)]
mod work_counts;
