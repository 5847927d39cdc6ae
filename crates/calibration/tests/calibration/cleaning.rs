use spitzer_calibration::{DropReason, Quote, Selection};
use spitzer_products::Side;

use crate::quotes::{both_sides, clean, quote};

fn flawed_quotes() -> Vec<Quote> {
    let flawed = [
        Quote::bid_ask(Side::Put, 4010.0, f64::NAN, 1.0),
        Quote::bid_ask(Side::Put, 4020.0, 0.0, 1.0),
        Quote::bid_ask(Side::Put, 4030.0, 2.0, 1.0),
        Quote::price(Side::Put, 4040.0, 4100.0),
        quote(Side::Put, 3000.0, 0.5, 0.0),
        Quote::bid_ask(Side::Put, 4500.0, 1.0, 900.0),
        quote(Side::Put, 4525.0, 0.5, 25.0),
        quote(Side::Call, 5525.0, 0.5, -25.0),
    ];
    both_sides(0.5, |_| 0.0).into_iter().chain(flawed).collect()
}

#[test]
fn each_flaw_is_dropped_under_its_reason() {
    use DropReason::{
        Crossed, Duplicate, InTheMoney, Invalid, NoVolatility, OutOfRange, Stale, ZeroBid,
    };
    let (smile, dropped) = clean(0.5, flawed_quotes(), Selection::out_of_the_money());
    let early = [(Invalid, 1), (ZeroBid, 1), (Crossed, 1), (InTheMoney, 41)];
    let late = [
        (OutOfRange, 1),
        (NoVolatility, 1),
        (Duplicate, 1),
        (Stale, 2),
    ];
    assert_eq!(dropped.iter().collect::<Vec<_>>(), [early, late].concat());
    assert_eq!(smile.points().len(), 41);
    for point in smile.points() {
        assert!(
            point.bid_vol().unwrap() < 0.25 && 0.25 < point.ask_vol().unwrap(),
            "{point:?}"
        );
    }
}

#[test]
fn picked_quotes_are_all_used_unless_invalid() {
    let (smile, dropped) = clean(0.5, flawed_quotes(), Selection::all());
    assert_eq!((smile.points().len(), dropped.total()), (86, 4));
}

#[test]
fn the_strike_range_is_a_share_of_the_forward() {
    let selection = Selection::out_of_the_money()
        .with_strike_range(0.9, 1.0)
        .unwrap();
    let (smile, _) = clean(0.5, both_sides(0.5, |_| 0.0), selection);
    assert_eq!(
        (
            smile.points()[0].strike(),
            smile.points().last().unwrap().strike()
        ),
        (4600.0, 5050.0)
    );
    assert!(Selection::all().with_strike_range(1.2, 0.7).is_err());
}

#[test]
fn deviations_scale_with_the_maturity() {
    let selection = Selection::out_of_the_money()
        .with_deviations(2.0, 1.0)
        .unwrap();
    // A deviation is 0.25·√T: 2.5% of a forward of 5001.25, and 10% of one of 5020.04.
    for (maturity, ends) in [(0.01, (4800.0, 5100.0)), (0.16, (4150.0, 5500.0))] {
        let (smile, _) = clean(maturity, both_sides(maturity, |_| 0.0), selection);
        let points = smile.points();
        assert_eq!((points[0].strike(), points.last().unwrap().strike()), ends);
    }
    assert!(selection.with_deviations(0.0, 1.0).is_err());
}

#[test]
fn picked_quotes_lose_only_those_that_are_far_off() {
    let far = [500.0, 1000.0, 1500.0].map(|strike| quote(Side::Call, strike, 0.5, 60.0));
    let slightly_stale = quote(Side::Put, 4525.0, 0.5, 10.0);
    let quotes = [&both_sides(0.5, |_| 0.0)[..], &far, &[slightly_stale]].concat();
    let (smile, dropped) = clean(0.5, quotes, Selection::consistent());
    assert_eq!(dropped.iter().collect::<Vec<_>>(), [(DropReason::Stale, 3)]);
    assert_eq!(smile.points()[0].strike(), 4000.0);
}

#[test]
fn settlements_at_the_least_tick_are_dropped() {
    let prices = [(5200., 20.), (5400., 2.), (5600., 0.05), (5800., 0.05)];
    let quotes = prices.map(|(strike, price)| Quote::price(Side::Call, strike, price));
    let (smile, _) = clean(0.02, quotes.to_vec(), Selection::out_of_the_money());
    assert_eq!(smile.points().len(), 2);
}
