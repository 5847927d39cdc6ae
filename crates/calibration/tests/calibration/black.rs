use proptest::prelude::{ProptestConfig, prop_assert, proptest};
use proptest::test_runner::RngSeed;
use spitzer_calibration::{black_price, implied_vol};
use spitzer_products::Side;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn volatility_is_recovered_thirty_deviations_out(deviations in -30.0..30.0, vol in 0.02..1.0, years in 0.003..2.0_f64) {
        let strike = 100.0 * f64::exp(deviations * vol * years.sqrt());
        let side = if strike < 100.0 { Side::Put } else { Side::Call };
        let price = black_price(side, vol, 100.0, strike, years).unwrap();
        prop_assert!((implied_vol(side, price, 100.0, strike, years).unwrap() / vol - 1.0).abs() < 1e-14);
    }
}

#[test]
fn the_price_at_the_money_is_an_error_function() {
    // 100·erf(0.1/√2)
    assert!(
        (black_price(Side::Call, 0.2, 100.0, 100.0, 1.0).unwrap() - 7.965567455405796).abs()
            < 1e-13
    );
}

#[test]
fn a_price_outside_its_bounds_is_refused_with_them() {
    for price in [f64::NAN, -1.0, 9.0, 10.0, 100.0, f64::INFINITY] {
        let message = implied_vol(Side::Call, price, 100.0, 90.0, 1.0)
            .unwrap_err()
            .to_string();
        assert!(
            message.ends_with("must be above 10 and below 100"),
            "{message}"
        );
    }
}
