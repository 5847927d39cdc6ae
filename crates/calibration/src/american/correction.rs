//! The part of each premium that Black–Scholes does not give, from a fitted model's own prices.
//!
//! One run of the pricer gives all of an expiry's calls, and one all its puts. A cash dividend makes
//! each strike a run of its own, so then a few are priced and the rest interpolated.

use spitzer_products::{
    American, Contract, Curves, European, Method, PiecewiseModel, Pricer, Side, Stop,
};

use super::term::{Asset, Carry, SIDES, Term};
use crate::CalibrationError;
use crate::curves::forward_price;
use crate::fit::ladder::Ladder;
use crate::fit::sample::spread_ranks;
use crate::parity::median;

/// The most strikes of one side and expiry that are priced when each is a run. Tuned: a cubic through
/// them gives the rest to about 1e-4 in volatility.
const MOST_RUNS: usize = 12;
/// The prices' tolerance is this share of the median spread, within these bounds. All are relative
/// to the spot.
const TOLERANCE_OF_SPREAD: f64 = 0.02;
const TOLERANCES: (f64, f64) = (1e-7, 1e-5);
/// Of the Europeans, which cost little.
const EUROPEAN_TOLERANCE: f64 = 1e-10;

/// Sets the corrections of the term's strikes.
pub(super) fn correct(
    term: &mut Term,
    asset: &Asset,
    model: &PiecewiseModel,
    curves: &Curves,
    stop: &Stop,
) -> Result<(), CalibrationError> {
    let has_cash = !curves.cash_dividends_until(term.maturity()).is_empty();
    if !has_cash && !asset.is_american {
        return Ok(());
    }
    let tolerance = tolerance(term, asset);
    let method = Method::default().with_tolerance(tolerance)?.with_stop(stop);
    let pricer = Pricer::new(model.clone(), curves.clone()).with_method(method);
    for (index, side) in SIDES.into_iter().enumerate() {
        stop.check()?;
        let used = term
            .strikes
            .iter()
            .filter(|strike| term.is_of_use(strike, side));
        let used: Vec<f64> = used.map(|strike| strike.strike).collect();
        let runs = if has_cash { MOST_RUNS } else { usize::MAX };
        let ranks = spread_ranks(used.len(), used.len().min(runs));
        let priced: Vec<f64> = ranks.map(|rank| used[rank]).collect();
        let known = corrections(term, asset, &pricer, side, &priced)?;
        for strike in &mut term.strikes {
            let correction = interpolated(&known, strike.strike);
            strike.premiums[index] += correction - strike.corrections[index];
            strike.corrections[index] = correction;
        }
    }
    Ok(())
}

fn tolerance(term: &Term, asset: &Asset) -> f64 {
    let quotes = term
        .strikes
        .iter()
        .flat_map(|strike| strike.quotes)
        .flatten();
    let spread = median(quotes.map(|prices| prices.spread())).unwrap_or(0.0);
    (TOLERANCE_OF_SPREAD * spread / asset.spot).clamp(TOLERANCES.0, TOLERANCES.1)
}

/// Each strike with its correction, which is 0 where the model's price is too small to tell.
fn corrections(
    term: &Term,
    asset: &Asset,
    pricer: &Pricer,
    side: Side,
    strikes: &[f64],
) -> Result<Vec<(f64, f64)>, CalibrationError> {
    // Another root of the same maturity may have set the curves.
    let maturity = term.maturity();
    let carry = Carry {
        rate: pricer.curves().rate().zero_rate(maturity),
        forward: forward_price(pricer.curves(), asset.spot, maturity)?,
    };
    let option = |&strike: &f64| match asset.is_american {
        true => American::new(side, strike, maturity).map(Contract::from),
        false => European::new(side, strike, maturity).map(Contract::from),
    };
    let options: Vec<Contract> = strikes.iter().map(option).collect::<Result<_, _>>()?;
    let valuations = pricer.price_many(options.iter().map(|option| (option, asset.spot)));
    let shares = strikes
        .iter()
        .map(|strike| strike / carry.forward)
        .collect();
    let vols = Ladder::new(maturity, shares, EUROPEAN_TOLERANCE)?.vols(pricer.model())?;

    let mut known = Vec::new();
    for ((&strike, valuation), plain) in strikes.iter().zip(valuations).zip(vols) {
        let valuation = valuation?;
        let european = term.black(side, strike, plain.vol, carry)?;
        let flat = term.flat_premium(asset, (side, strike), plain.vol, carry)?;
        let correction = valuation.price() - european - flat;
        // A price that the pricer could not settle must not move a quote by its error.
        let is_known = plain.resolved && valuation.error() < correction.abs();
        known.push((strike, if is_known { correction } else { 0.0 }));
    }
    Ok(known)
}

/// The cubic through the four points around `at`; beyond the points, the nearest's value.
fn interpolated(points: &[(f64, f64)], at: f64) -> f64 {
    let (Some(first), Some(last)) = (points.first(), points.last()) else {
        return 0.0;
    };
    let at = at.clamp(first.0, last.0);
    let count = points.len().min(4);
    let after = points.partition_point(|point| point.0 < at);
    let near = &points[after.saturating_sub(2).min(points.len() - count)..][..count];
    let term = |&(x, y): &(f64, f64)| {
        let others = near.iter().filter(|other| other.0 != x);
        y * others
            .map(|other| (at - other.0) / (x - other.0))
            .product::<f64>()
    };
    near.iter().map(term).sum()
}

#[cfg(test)]
mod tests {
    use super::interpolated;

    #[test]
    fn a_cubic_is_met_between_its_points_and_held_beyond_them() {
        let cubic = |x: f64| x * x * x - 2.0 * x;
        let points = [0.0, 1.0, 1.5, 3.0, 4.0, 7.0].map(|x| (x, cubic(x)));
        for at in [0.0, 0.3, 2.0, 3.0, 6.5] {
            assert!((interpolated(&points, at) - cubic(at)).abs() < 1e-12);
        }
        assert_eq!(interpolated(&points, 9.0), cubic(7.0));
        assert_eq!(interpolated(&points[1..2], 5.0), -1.0);
    }
}
