//! Each product as a sum of expectations.

mod barrier;
mod lookback;
pub mod perpetual;
mod touch;
mod vanilla;

use spitzer_fluctuation::Estimate;
use spitzer_models::Model;

use super::decomposition::{Decomposition, SpotOrder};
use super::even::EvenRow;
use crate::error::Outcome;
use crate::{Contract, EngineKind, PricingError};

/// The row's price, or a derivative in the spot. A perpetual option needs its exercise `boundary`.
pub fn decompose(
    row: &EvenRow,
    order: SpotOrder,
    boundary: Option<Estimate>,
) -> Outcome<Decomposition> {
    let mut sum = Decomposition::new(row.market, order);
    add_terms(&mut sum, row, boundary)?;
    Ok(sum)
}

/// The same into a `sum` that is empty, and of the row's market.
pub fn add_terms(
    sum: &mut Decomposition,
    row: &EvenRow,
    boundary: Option<Estimate>,
) -> Outcome<()> {
    let unsupported = || {
        let allowed = format!("one that prices this {}", row.contract.product());
        PricingError::field("engine", EngineKind::WienerHopf, allowed)
    };
    let schedule = || row.schedule.ok_or_else(unsupported);
    match row.contract {
        Contract::European(option) => {
            let maturity = schedule()?.maturity;
            vanilla::european(sum, 1.0, option.side, option.strike, maturity);
        }
        Contract::Quantile(option) => vanilla::quantile(sum, option, schedule()?)?,
        Contract::Lookback(option) => lookback::lookback(sum, option, schedule()?)?,
        Contract::Barrier(option) => barrier::barrier(sum, option, schedule()?)?,
        Contract::Touch(touch) => {
            let (terms, levels) = ((touch.knock, touch.pay), touch.levels.at(0.0));
            touch::touch(sum, touch.cash, terms, levels, schedule()?)?;
        }
        Contract::Perpetual(option) => perpetual::perpetual(sum, option, boundary)?,
        Contract::PerpetualTouch(touch) => touch::perpetual_touch(sum, touch)?,
        Contract::Overshoot(overshoot) => touch::overshoot(sum, overshoot)?,
        Contract::Digital(_)
        | Contract::Asian(_)
        | Contract::Bermudan(_)
        | Contract::American(_)
        | Contract::Autocall(_) => return Err(unsupported()),
    }
    Ok(())
}

/// Whether the price needs a numerical method.
pub fn needs_integral(row: &EvenRow, model: &Model) -> Outcome<bool> {
    if let Contract::Perpetual(option) = row.contract {
        perpetual::require_one_boundary(option, model, &row.market)?;
        return Ok(perpetual::free_limit(option, &row.market).is_none());
    }
    Ok(decompose(row, SpotOrder::Price, None)?.needs_integral())
}
