//! Limits of the formulas, and arguments that are out of range.

use proptest::prelude::*;
use spitzer_black_scholes::{
    Averaging, BlackScholes, Corridor, FormulaError, Knock, Side, TouchKind, Value,
};

fn asset(spot: f64) -> BlackScholes {
    let asset = BlackScholes::new(spot, 0.05, 0.02, 0.2).unwrap();
    asset.with_greeks(true)
}

fn numbers(value: Value) -> Vec<f64> {
    let all = [value.price()].into_iter().chain(value.greeks().unwrap());
    all.map(|each| each.value()).collect()
}

fn assert_near(found: Value, expected: Value, within: f64) {
    for (found, expected) in numbers(found).into_iter().zip(numbers(expected)) {
        assert!((found - expected).abs() <= within, "{found} {expected}");
    }
}

#[test]
fn a_billion_dates_average_as_every_instant_does() {
    let changing = asset(1.0).changing_at(0.3, 0.01, 0.04, 0.35).unwrap();
    for strike in [Some(1.05), None] {
        let [even, continuous] =
            [Averaging::Even(1_000_000_000), Averaging::Continuous].map(|dates| {
                changing
                    .geometric_asian(Side::Put, strike, 1.0, dates)
                    .unwrap()
            });
        assert_near(even, continuous, 1e-8);
    }
}

#[test]
fn greeks_on_a_lower_level_are_from_above_and_on_an_upper_one_those_after_the_hit() {
    let corridor = Corridor::new(Some(0.8), Some(1.2)).unwrap();
    let at = |spot| {
        asset(spot)
            .barrier(Side::Call, 1.0, 1.0, corridor, Knock::Out, 0.25)
            .unwrap()
    };
    assert_eq!(at(0.8).price().value(), 0.25);
    assert_near(at(0.8), at(0.8 + 1e-10), 1e-8);
    assert_eq!(numbers(at(1.2)), [0.25, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_perpetual_is_exercised_on_its_boundary_from_above() {
    for (side, is_exercised) in [(Side::Put, false), (Side::Call, true)] {
        let range = asset(1.0).perpetual(side, 1.0).unwrap().1.unwrap();
        let boundary = if side == Side::Put {
            range.upper()
        } else {
            range.lower()
        };
        let [_, delta, gamma, ..] = numbers(asset(boundary).perpetual(side, 1.0).unwrap().0)[..]
        else {
            panic!("too few Greeks");
        };
        assert!((delta.abs() - 1.0).abs() < 1e-14);
        assert_eq!(gamma == 0.0, is_exercised);
    }
}

#[test]
fn a_perpetual_put_at_a_rate_of_zero_is_exercised_only_if_the_price_drifts_up() {
    let put = |dividend| {
        let asset = BlackScholes::new(1.0, 0.0, dividend, 0.2).unwrap();
        asset.perpetual(Side::Put, 1.0).unwrap()
    };
    let (held, never) = put(-0.01);
    assert_eq!((held.price().value(), never), (1.0, None));
    // The power of the spot is −1, so the boundary is at a half.
    let (value, range) = put(-0.04);
    assert!((value.price().value() - 0.25).abs() < 1e-15);
    assert!((range.unwrap().upper() - 0.5).abs() < 1e-15);
}

#[test]
fn a_change_of_market_within_the_life_is_refused_where_a_formula_cannot_take_it() {
    let changing = asset(1.0).changing_at(0.5, 0.01, 0.0, 0.3).unwrap();
    let lookback = |maturity| changing.lookback(Side::Put, None, maturity, None);
    assert_eq!(lookback(0.6), Err(FormulaError::Changing));
    assert_eq!(
        lookback(0.5),
        asset(1.0).lookback(Side::Put, None, 0.5, None)
    );
    let american = changing.american(Side::Put, 0.6, 1e-8);
    assert_eq!(american.err(), Some(FormulaError::Changing));
}

fn awkward() -> impl Strategy<Value = f64> {
    let sizes = [
        0.0,
        1e-300,
        1e-9,
        0.03,
        0.2,
        1.0,
        1.0,
        3.0,
        100.0,
        1e300,
        f64::INFINITY,
        f64::NAN,
    ];
    let signs = prop_oneof![6 => Just(1.0), 1 => Just(-1.0)];
    (prop::sample::select(sizes.to_vec()), signs).prop_map(|(size, sign)| size * sign)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 1500, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_arguments_give_a_finite_price_or_an_error(
        [spot, rate, dividend, sigma, life, strike, level] in [(); 7].map(|()| awkward()),
    ) {
        let Ok(asset) = BlackScholes::new(spot, rate, dividend, sigma) else {
            return Ok(());
        };
        let corridor = Corridor::new(Some(0.1), Some(level));
        let values = [
            asset.european(Side::Call, strike, life),
            asset.lookback(Side::Put, None, life, Some(level)),
            asset.geometric_asian(Side::Put, Some(strike), life, Averaging::Even(3)),
            asset.perpetual(Side::Call, strike).map(|(value, _)| value),
            corridor.and_then(|corridor| asset.touch(life, corridor, TouchKind::AtHit, 1.0)),
            asset.american(Side::Put, life, 1e-3).and_then(|put| put.value(spot, strike)),
        ];
        for (index, value) in values.into_iter().enumerate() {
            let Ok(price) = value.map(|value| value.price()) else { continue };
            prop_assert!(price.value() >= -price.error(), "{index}: {price:?}");
            prop_assert!((price.value() + price.error()).is_finite(), "{index}: {price:?}");
        }
    }
}
