//! The Greeks of trades on schedules, curves and pieces, against differences of prices.

use rayon::prelude::*;
use spitzer::{GreekSet, Method, PricingError};
use spitzer_validation::Trade;

use crate::support::{GAUSSIAN, NIG};
use crate::trades::{in_windows, on_dates};

type Trades = fn([&str; 2], f64) -> Result<Vec<Trade>, PricingError>;

/// Each Greek of each trade is within `share` of a difference of prices of this `tolerance`, over
/// this `step` in the field's own size.
fn assert_greeks(trades: Trades, models: [&str; 2], tolerance: f64, step: f64, share: f64) {
    let method = Method::default().with_tolerance(tolerance).unwrap();
    let today = trades(models, 0.0).unwrap();
    today.par_iter().enumerate().for_each(|(index, trade)| {
        let pricer = trade.pricer().with_greeks(GreekSet::ALL);
        let found = pricer.price(&trade.contract, trade.spot).unwrap();
        let greeks = found.greeks().unwrap();
        assert_eq!(greeks.warning(), None, "{trade}");
        let base = trade.value(method.clone()).unwrap().price();
        for (name, greek) in greeks.named() {
            let size = match name.as_str() {
                "delta" | "gamma" | "d_alpha" | "d_beta" => 5.0,
                _ => 0.1,
            };
            let rise = |steps: f64| {
                let (mut moved, by) = (trade.clone(), steps * step * size);
                match name.as_str() {
                    "delta" | "gamma" => moved.spot += by,
                    "rho" => moved.curves = trade.curves.shifted(by, 0.0),
                    "d_dividend" => moved.curves = trade.curves.shifted(0.0, by),
                    "theta" => moved = trades(models, by).unwrap().swap_remove(index),
                    _ => moved.model = trade.model.with_parameter_moved(&name[2..], by).unwrap(),
                }
                moved.value(method.clone()).unwrap().price() - base
            };
            // Each is the derivative times the field's size, once or twice.
            let (expected, greek) = match name.as_str() {
                "gamma" => (
                    (rise(2.0) + rise(-2.0)) / (4.0 * step * step),
                    greek * size * size,
                ),
                _ => ((rise(1.0) - rise(-1.0)) / (2.0 * step), greek * size),
            };
            let allowed = share * (expected.abs() + 1e-3 * trade.contract.scale(trade.spot));
            let gap = (greek - expected).abs();
            assert!(
                gap < allowed,
                "{trade}: {name} × {size} is {greek}, not {expected}"
            );
        }
    });
}

#[test]
fn on_dates_every_greek_matches_a_difference() {
    assert_greeks(on_dates, [GAUSSIAN, NIG], 1e-11, 1e-3, 1e-5);
}

#[test]
fn in_windows_every_greek_matches_a_difference() {
    assert_greeks(
        in_windows,
        [GAUSSIAN, "gaussian(sigma=0.3)"],
        1e-8,
        3e-2,
        2e-3,
    );
}
