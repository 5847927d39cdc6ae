//! Generated quotes.

use spitzer_calibration::{Dropped, Expiry, Forward, Quote, Selection, Smile, black_price};
use spitzer_products::Side;

pub const SPOT: f64 = 5000.0;
pub const RATE: f64 = 0.04;
pub const DIVIDEND: f64 = 0.015;

pub fn true_forward(maturity: f64) -> Forward {
    Forward::new(
        SPOT * ((RATE - DIVIDEND) * maturity).exp(),
        (-RATE * maturity).exp(),
    )
    .unwrap()
}

/// A Black price at a volatility of 25%, plus `error`, with a spread of 0.2 on a grid of 0.05.
pub fn quote(side: Side, strike: f64, maturity: f64, error: f64) -> Quote {
    let forward = true_forward(maturity);
    let price = forward.discount()
        * black_price(side, 0.25, forward.price(), strike, maturity).unwrap()
        + error;
    let mid = (price * 20.0).round() / 20.0;
    Quote::bid_ask(side, strike, (mid - 0.1).max(0.0), mid + 0.1)
}

/// A call and a put every 50 from 4000 to 6000. `call_error` takes the strike's index.
pub fn both_sides(maturity: f64, call_error: impl Fn(u32) -> f64) -> Vec<Quote> {
    let pair = |index: u32| {
        let strike = 4000.0 + 50.0 * f64::from(index);
        [
            quote(Side::Call, strike, maturity, call_error(index)),
            quote(Side::Put, strike, maturity, 0.0),
        ]
    };
    (0..=40).flat_map(pair).collect()
}

pub fn expiry(maturity: f64, quotes: Vec<Quote>) -> Expiry {
    Expiry::new("generated", maturity, quotes).unwrap()
}

pub fn clean(maturity: f64, quotes: Vec<Quote>, selection: Selection) -> (Smile, Dropped) {
    let mut dropped = Dropped::default();
    (
        Smile::clean(
            &expiry(maturity, quotes),
            true_forward(maturity),
            &selection,
            &mut dropped,
        ),
        dropped,
    )
}
