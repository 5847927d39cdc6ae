//! Black's formula and its inverse, by Jäckel's "Let's Be Rational".

use implied_vol::solver::Jaeckel;
use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility, PriceBlackScholes};
use spitzer_products::Side;

use crate::CalibrationError;
use crate::error::positive;

/// The undiscounted price of a European option of volatility `vol`.
///
/// # Errors
/// Unless every number is above 0.
pub fn black_price(
    side: Side,
    vol: f64,
    forward: f64,
    strike: f64,
    maturity: f64,
) -> Result<f64, CalibrationError> {
    let option = PriceBlackScholes::builder()
        .volatility(positive("vol", vol)?)
        .forward(positive("forward", forward)?)
        .strike(positive("strike", strike)?)
        .expiry(positive("maturity", maturity)?)
        .is_call(side == Side::Call);
    Ok(option.build_unchecked().calculate::<DefaultSpecialFn>())
}

/// The volatility at which [`black_price`] gives the undiscounted `price`.
///
/// It is good to machine precision for any option out of the money, however far.
///
/// # Errors
/// Unless the price is above the payoff at the forward, and below the forward (call) or strike (put).
pub fn implied_vol(
    side: Side,
    price: f64,
    forward: f64,
    strike: f64,
    maturity: f64,
) -> Result<f64, CalibrationError> {
    let option = ImpliedBlackVolatility::builder()
        .option_price(price)
        .forward(positive("forward", forward)?)
        .strike(positive("strike", strike)?)
        .expiry(positive("maturity", maturity)?)
        .is_call(side == Side::Call);
    let (gain, most) = match side {
        Side::Call => (forward - strike, forward),
        Side::Put => (strike - forward, strike),
    };
    let least = gain.max(0.0);
    option
        .build()
        .filter(|_| price > least && price < most)
        .and_then(|option| option.calculate_with::<Jaeckel>())
        .filter(|vol| vol.is_finite() && *vol > 0.0)
        .ok_or_else(|| {
            CalibrationError::field("price", price, format!("above {least} and below {most}"))
        })
}

/// The side that is out of the money; at the forward, the call.
pub(crate) fn out_of_the_money(forward: f64, strike: f64) -> Side {
    if strike < forward {
        Side::Put
    } else {
        Side::Call
    }
}
