use spitzer_calibration::{Forward, ForwardOrigin, Quote, Selection, forwards, implied_market};
use spitzer_products::Side;

use crate::quotes::{DIVIDEND, RATE, SPOT, both_sides, clean, expiry, quote, true_forward};

fn assert_near(found: Option<Forward>, maturity: f64, origin: ForwardOrigin) {
    let (found, wanted) = (found.unwrap(), true_forward(maturity));
    assert!((found.price() - wanted.price()).abs() < 0.05, "{found:?}");
    assert!(
        (-found.discount().ln() / maturity - RATE).abs() < 2e-4,
        "{found:?}"
    );
    assert_eq!(found.origin(), origin);
}

fn puts_only(maturity: f64) -> Vec<Quote> {
    [4500.0, 4800.0]
        .map(|strike| quote(Side::Put, strike, maturity, 0.0))
        .to_vec()
}

#[test]
fn stale_quotes_do_not_move_the_forward() {
    let scattered = |index: u32| if index.is_multiple_of(3) { 14.0 } else { 0.0 };
    let one_wing = |index: u32| if index < 15 { -200.0 } else { 0.0 };
    for quotes in [
        both_sides(0.5, |_| 0.0),
        both_sides(0.5, scattered),
        both_sides(0.5, one_wing),
    ] {
        assert_near(
            forwards(&[expiry(0.5, quotes)], None)[0],
            0.5,
            ForwardOrigin::Parity,
        );
    }
}

#[test]
fn a_short_expiry_borrows_its_rate() {
    let days = 2.0 / 365.0;
    let chain = [
        expiry(days, both_sides(days, |_| 0.0)),
        expiry(0.5, both_sides(0.5, |_| 0.0)),
    ];
    assert!(forwards(&chain[..1], None)[0].unwrap().rate_error() > 0.002);
    assert_near(forwards(&chain, None)[0], days, ForwardOrigin::Parity);
}

#[test]
fn an_expiry_with_no_pairs_is_interpolated() {
    let chain = [
        expiry(0.25, puts_only(0.25)),
        expiry(0.5, both_sides(0.5, |_| 0.0)),
    ];
    assert_near(
        forwards(&chain, Some(SPOT))[0],
        0.25,
        ForwardOrigin::Interpolated,
    );
    assert_eq!(forwards(&chain[..1], Some(SPOT)), [None]);
}

#[test]
fn what_is_given_overrides_parity() {
    let given = |quotes| expiry(0.5, quotes).with_rate(RATE).unwrap();
    let shifted = given(both_sides(0.5, |_| 30.0))
        .with_dividend(DIVIDEND)
        .unwrap();
    assert_near(
        forwards(&[shifted], Some(SPOT))[0],
        0.5,
        ForwardOrigin::Given,
    );

    let dividend_only = expiry(0.5, both_sides(0.5, |_| 0.0))
        .with_dividend(DIVIDEND)
        .unwrap();
    assert_near(
        forwards(&[dividend_only], Some(SPOT))[0],
        0.5,
        ForwardOrigin::Parity,
    );

    let rate_only = forwards(&[given(puts_only(0.5))], Some(SPOT))[0].unwrap();
    assert_eq!(
        (rate_only.origin(), rate_only.price()),
        (ForwardOrigin::NoDividend, SPOT * (RATE * 0.5).exp())
    );
}

#[test]
fn flat_rates_are_recovered_from_the_forwards() {
    let smiles =
        [0.1, 1.5].map(|maturity| clean(maturity, puts_only(maturity), Selection::all()).0);
    let market = implied_market(SPOT, &smiles).unwrap();
    assert!((market.rate() - RATE).abs() < 1e-14 && (market.dividend() - DIVIDEND).abs() < 1e-14);
}
