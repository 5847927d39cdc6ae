//! Rate and dividend curves through each expiry's discount factor and forward.
//!
//! With `g(t)` the growth that rate less yield gives, and cash dividends `Dᵢ` at `tᵢ`, the forward is
//! `F(T) = g(T)·(S - Σ Dᵢ/g(tᵢ))`. The yield is found expiry by expiry, each in a few iterations.

use spitzer_products::{Curves, ZeroCurve};

use crate::error::positive;
use crate::{CalibrationError, Forward, Smile};

/// Rates have this many decimals, which keeps a forward of ten years to 1e-11.
const DECIMALS: i32 = 12;
/// The yield to an expiry is found once it moves by less than this. Each iteration gains about the
/// ratio of the forward to the new dividends.
const SETTLED: f64 = 1e-13;
const MOST_ITERATIONS: usize = 200;

/// The curves through each smile's discount factor and forward, given these cash dividends, each a
/// time and an amount. The yield is what the forwards show beyond them, such as a cost of borrowing.
///
/// Of smiles with the same maturity, the one with most quotes counts.
///
/// # Errors
/// If there is no smile, the spot is not above 0 or is far from the forwards, or the dividends are
/// out of order, negative or worth more than the asset.
pub fn implied_curves(
    spot: f64,
    smiles: &[Smile],
    cash_dividends: &[(f64, f64)],
) -> Result<Curves, CalibrationError> {
    let mut smiles: Vec<&Smile> = smiles.iter().collect();
    smiles.sort_by_key(|smile| std::cmp::Reverse(smile.points().len()));
    let forwards = smiles
        .iter()
        .map(|smile| (smile.maturity(), smile.forward()));
    curves_through(spot, forwards.collect(), cash_dividends)
}

/// The same from each maturity's forward. Of those with the same maturity, the first counts.
pub(crate) fn curves_through(
    spot: f64,
    mut forwards: Vec<(f64, Forward)>,
    cash_dividends: &[(f64, f64)],
) -> Result<Curves, CalibrationError> {
    positive("spot", spot)?;
    forwards.sort_by(|a, b| a.0.total_cmp(&b.0));
    forwards.dedup_by_key(|(maturity, _)| *maturity);
    let zero_rate =
        |&(time, forward): &(f64, Forward)| (time, short(-forward.discount().ln() / time));
    let rate = ZeroCurve::new(forwards.iter().map(zero_rate))?;
    let mut curves = Curves::new(rate).with_cash_dividends(cash_dividends.iter().copied())?;

    let mut yields: Vec<(f64, f64)> = Vec::new();
    for (time, forward) in forwards {
        let too_far = |_| {
            let allowed = format!("near the forward, which is {}", forward.price());
            CalibrationError::field("spot", spot, allowed)
        };
        let mut zero_yield = curves.dividend().zero_rate(time);
        for _ in 0..MOST_ITERATIONS {
            let points = yields.iter().copied().chain([(time, zero_yield)]);
            curves = curves.with_dividend(ZeroCurve::new(points).map_err(too_far)?);
            let change = (forward_price(&curves, spot, time)? / forward.price()).ln();
            zero_yield += change / time;
            if change.abs() < SETTLED {
                break;
            }
        }
        yields.push((time, short(zero_yield)));
        curves = curves.with_dividend(ZeroCurve::new(yields.iter().copied()).map_err(too_far)?);
    }
    Ok(curves)
}

/// The forward to `time`, if the cash dividends leave one.
pub(crate) fn forward_price(
    curves: &Curves,
    spot: f64,
    time: f64,
) -> Result<f64, CalibrationError> {
    let paid = curves.cash_dividends_until(time).iter();
    let worth: f64 = paid
        .map(|&(when, amount)| amount / curves.growth(when))
        .sum();
    if worth >= spot {
        let allowed = format!("less than the spot, which is {spot}");
        return Err(CalibrationError::field(
            "the worth of cash_dividends",
            worth,
            allowed,
        ));
    }
    Ok((spot - worth) * curves.growth(time))
}

/// Adding 0 turns -0 into 0.
fn short(rate: f64) -> f64 {
    let scale = 10_f64.powi(DECIMALS);
    (rate * scale).round() / scale + 0.0
}

#[cfg(test)]
mod tests {
    use super::{curves_through, forward_price};
    use crate::Forward;

    #[test]
    fn the_curves_give_back_each_forward_and_discount_factor() {
        let points = [(1.0, 99.0, 0.96), (0.1, 100.3, 0.997), (0.5, 99.5, 0.98)];
        let forwards =
            points.map(|(time, price, discount)| (time, Forward::new(price, discount).unwrap()));
        for dividends in [&[][..], &[(0.2, 1.5), (0.5, 20.0), (0.7, 1.5), (3.0, 9.0)]] {
            let curves = curves_through(100.0, forwards.to_vec(), dividends).unwrap();
            for (time, price, discount) in points {
                assert!((forward_price(&curves, 100.0, time).unwrap() - price).abs() < 1e-9);
                assert!((curves.discount(time) - discount).abs() < 1e-11);
            }
        }
        let refusal = curves_through(100.0, forwards.to_vec(), &[(0.05, 150.0)]).unwrap_err();
        assert!(refusal.to_string().contains("cash_dividends"), "{refusal}");
    }
}
