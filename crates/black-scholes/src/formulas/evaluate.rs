//! Runs a formula for its price, and again for its Greeks.

use crate::arithmetic::{Estimate, Jet, Real};
use crate::{BlackScholes, FormulaError, Value};

/// A contract with a closed form.
pub(super) trait Formula {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError>;
}

pub(super) fn evaluate(
    formula: &impl Formula,
    market: &BlackScholes,
) -> Result<Value, FormulaError> {
    let price: Estimate = formula.price(market)?;
    if !price.is_finite() {
        return Err(FormulaError::DigitsLost);
    }
    let greeks = if market.with_greeks {
        Some(formula.price::<Jet>(market)?.greeks(market.spot))
    } else {
        None
    };
    Ok(Value { price, greeks })
}
