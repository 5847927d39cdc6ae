//! The Greeks of a formula, judged by their error bounds.

use spitzer_black_scholes::Value;

use crate::Greeks;
use crate::engines::{Row, Setting};
use crate::greeks::{Derivative, Sensitivity};

/// An error does not matter if it moves the price by under this share of its scale, when the Greek's
/// field moves by about its own size.
const NEGLIGIBLE: f64 = 1e-7;
/// The size of a rate, and of a volatility.
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.2;

/// The Greeks that are wanted. Their errors count `margin` times over.
pub fn greeks(setting: &Setting, row: &Row, value: &Value, margin: f64) -> Option<Greeks> {
    let [delta, gamma, rho, theta, dividend, vega] = value.greeks()?;
    // Parameters of pieces that start after the maturity come later in the list, and do nothing.
    setting.collect_greeks(|sensitivity| {
        let (greek, size) = match sensitivity {
            Sensitivity::Delta => (delta, row.spot),
            Sensitivity::Gamma => (gamma, row.spot * row.spot),
            Sensitivity::Rho => (rho, RATE),
            Sensitivity::Theta => (theta, row.contract.maturity().unwrap_or(1.0)),
            Sensitivity::Dividend => (dividend, RATE),
            Sensitivity::Parameter(0) => (vega, VOLATILITY),
            Sensitivity::Parameter(_) => return Derivative::exact(0.0),
        };
        let negligible = NEGLIGIBLE * row.scale() / size;
        Derivative::judged(greek.value(), margin * greek.error(), negligible)
    })
}
