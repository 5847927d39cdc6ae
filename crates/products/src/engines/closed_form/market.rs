//! A setting, in the words of the Black–Scholes crate.

use spitzer_black_scholes::{self as black_scholes, BlackScholes};

use crate::Side;
use crate::engines::{Row, Setting};

fn life(row: &Row) -> f64 {
    row.contract.maturity().unwrap_or(f64::INFINITY)
}

/// Whether the model starts as the Gaussian, and no cash dividend falls within the row's life.
pub fn is_black_scholes(setting: &Setting, row: &Row) -> bool {
    setting.model.at(0.0).gaussian_sigma().is_some()
        && setting.curves.cash_dividends_until(life(row)).is_empty()
}

/// The asset over a row's life, if every piece of the model in it is Gaussian.
pub fn asset(setting: &Setting, row: &Row) -> Option<BlackScholes> {
    let asset = match setting.flat(row) {
        Some((model, market)) => {
            let sigma = model.gaussian_sigma()?;
            BlackScholes::new(row.spot, market.rate, market.dividend, sigma).ok()?
        }
        None => changing(setting, row)?,
    };
    Some(asset.with_greeks(!setting.greeks.is_empty()))
}

fn changing(setting: &Setting, row: &Row) -> Option<BlackScholes> {
    let (curves, life) = (setting.curves, life(row));
    let mut starts = curves.knots(life);
    starts.extend(setting.model.stretches(0.0, life).map(|(start, ..)| start));
    starts.sort_by(f64::total_cmp);
    starts.dedup();

    let mut asset: Option<BlackScholes> = None;
    for (index, &start) in starts.iter().enumerate() {
        // In the middle of a stretch there is no doubt of which side of a knot is meant.
        let middle = 0.5 * (start + starts.get(index + 1).unwrap_or(&life));
        let [rate, dividend] = [curves.rate(), curves.dividend()].map(|c| c.forward_rate(middle));
        let sigma = setting.model.at(middle).gaussian_sigma()?;
        let longer = match asset {
            None => BlackScholes::new(row.spot, rate, dividend, sigma),
            Some(asset) => asset.changing_at(start, rate, dividend, sigma),
        };
        asset = Some(longer.ok()?);
    }
    asset
}

pub fn side(side: Side) -> black_scholes::Side {
    match side {
        Side::Call => black_scholes::Side::Call,
        Side::Put => black_scholes::Side::Put,
    }
}
