//! Methods `spitzer` and `green`, against `auto`, closed forms and each other.

use proptest::prelude::{Strategy, prop_assert, proptest};
use proptest::sample::select;
use spitzer::{
    Contract, Dates, European, Interval, Level, Market, Method, MethodKind, Model, Overshoot,
    Perpetual, PerpetualTouch, Quantile, Schedule, Side, Status, Valuation, price,
};

use crate::samples::{models, seeded};

fn by(kind: MethodKind, tolerance: f64) -> Method {
    Method::new(kind).with_tolerance(tolerance).unwrap()
}

fn quantile(side: Side, strike: f64, maturity: f64, dates: u32, alpha: f64) -> Contract {
    Quantile::new(
        side,
        strike,
        Schedule::new(maturity, Dates::Count(dates)).unwrap(),
        alpha,
    )
    .unwrap()
    .into()
}

fn intervals() -> impl Strategy<Value = Interval> {
    proptest::option::weighted(0.7, -5.0..0.0_f64).prop_map(|power| {
        power.map_or(Interval::Continuous, |power| {
            Interval::Years(10_f64.powf(power))
        })
    })
}

/// The method's valuation, once it is seen to be within its error of `auto`.
fn checked(contract: &Contract, model: &Model, market: &Market, method: &Method) -> Valuation {
    let [found, exact] =
        [method, &Method::default()].map(|method| price(contract, model, market, method).unwrap());
    let gap = (found.price() - exact.price()).abs();
    assert!(
        gap <= found.error() + exact.error(),
        "{contract:?} under {model} by {method:?}: {found:?}, not {exact:?}"
    );
    found
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_three_methods_agree_on_a_perpetual(
        model in select(models()), side in select(vec![Side::Call, Side::Put]), strike in 60.0..150.0,
        rate in 0.01..0.1, dividend in 0.01..0.1, interval in intervals(),
    ) {
        let (option, market) = (Perpetual::new(side, strike, interval)?.into(), Market::new(100.0, rate, dividend)?);
        let [spitzer, green] =
            [MethodKind::Spitzer, MethodKind::Green].map(|kind| checked(&option, &model, &market, &by(kind, 1e-5)));
        prop_assert!(spitzer.status() == Status::Ok && green.status() == Status::Ok);
        prop_assert!((spitzer.boundary().unwrap() / green.boundary().unwrap() - 1.0).abs() < 3e-3);
    }

    #[test]
    fn spitzer_agrees_with_auto_on_a_quantile(
        model in select(models()), side in select(vec![Side::Call, Side::Put]), strike in select(vec![80.0, 100.0, 103.0]),
        dates in select(vec![1, 2, 12, 60, 252, 5000]), alpha in select(vec![0.0, 0.3, 0.5, 0.9, 1.0]), rate in -0.02..0.1,
    ) {
        let (option, market) = (quantile(side, strike, 1.5, dates, alpha), Market::new(100.0, rate, 0.02)?);
        prop_assert!(checked(&option, &model, &market, &by(MethodKind::Spitzer, 1e-4)).status() == Status::Ok);
    }

    #[test]
    fn the_error_holds_on_any_fixed_grid(
        model in select(models()), power in 6..14, nearness in -6.0..0.0, interval in intervals(),
        dividend in -0.02..0.06, tolerance in select(vec![1e-2, 1e-7, 1e-12]),
    ) {
        let (ratio, market) = (1.0 + 10_f64.powf(nearness), Market::new(100.0, 0.05, dividend)?);
        let on_grid = |kind, power: i32| by(kind, tolerance).with_grid(1 << power).unwrap();
        for level in [Level::Lower(100.0 / ratio), Level::Upper(100.0 * ratio)] {
            checked(&PerpetualTouch::new(level, interval)?.into(), &model, &market, &on_grid(MethodKind::Green, power));
        }
        let overshoot = Overshoot::new(Level::Lower(100.0 / ratio), interval)?.into();
        checked(&overshoot, &model, &market, &on_grid(MethodKind::Green, power));
        for kind in [MethodKind::Spitzer, MethodKind::Green] {
            checked(&Perpetual::new(Side::Put, 130.0 * ratio, interval)?.into(), &model, &market, &on_grid(kind, power));
        }
        let option = quantile(Side::Call, 100.0 * ratio, 1.0, 100, 0.6);
        checked(&option, &model, &market, &on_grid(MethodKind::Spitzer, power.min(10)));
    }
}

#[test]
fn green_prices_touches_and_overshoots_on_both_sides() {
    let market = Market::new(100.0, 0.05, 0.02).unwrap();
    for (model, interval) in models().into_iter().zip(
        [Interval::Years(0.25), Interval::Continuous]
            .into_iter()
            .cycle(),
    ) {
        for level in [Level::Lower(80.0), Level::Upper(115.0)] {
            let touch = PerpetualTouch::new(level, interval)
                .unwrap()
                .with_cash(7.0)
                .unwrap()
                .into();
            for contract in [touch, Overshoot::new(level, interval).unwrap().into()] {
                assert_eq!(
                    checked(&contract, &model, &market, &by(MethodKind::Green, 1e-5)).status(),
                    Status::Ok
                );
            }
        }
    }
}

#[test]
fn both_reach_mertons_closed_form() {
    let put = Perpetual::new(Side::Put, 1.0, Interval::Continuous)
        .unwrap()
        .into();
    let (model, market) = (
        "gaussian(sigma=0.4)".parse().unwrap(),
        Market::new(1.0, 0.1, 0.0).unwrap(),
    );
    let boundary = 5.0 / 9.0_f64;
    for kind in [MethodKind::Spitzer, MethodKind::Green] {
        let found = price(&put, &model, &market, &Method::new(kind)).unwrap();
        assert!(
            (found.price() - (1.0 - boundary) * boundary.powf(1.25)).abs()
                <= found.error().min(1e-7)
        );
        assert!((found.boundary().unwrap() / boundary - 1.0).abs() < 3e-4);
    }
}

#[test]
fn a_fine_tolerance_lowers_the_inversions_floor() {
    let (option, market) = (
        quantile(Side::Call, 0.9, 1.0, 252, 0.75),
        Market::new(1.0, 0.05, 0.0).unwrap(),
    );
    let found = price(
        &option,
        &"gaussian(sigma=0.4)".parse().unwrap(),
        &market,
        &by(MethodKind::Spitzer, 1e-11),
    )
    .unwrap();
    // By Spitzer's recursion, good to 3e-13.
    assert!((found.price() - 0.243_462_058_098_518).abs() < 5e-13 && found.status() == Status::Ok);
}

#[test]
fn a_drift_that_dwarfs_the_volatility_takes_more_euler_terms() {
    let (option, market) = (
        quantile(Side::Call, 110.0, 1.0, 400, 0.5),
        Market::new(100.0, 0.2, 0.0).unwrap(),
    );
    let found = checked(
        &option,
        &"gaussian(sigma=0.004)".parse().unwrap(),
        &market,
        &Method::new(MethodKind::Spitzer),
    );
    assert_eq!(found.status(), Status::Ok);
}

#[test]
fn the_error_holds_when_the_filter_blurs_the_whole_walk() {
    let model = "kou(sigma=0, intensity=2, p_up=0.3, eta_up=11, eta_down=9)"
        .parse()
        .unwrap();
    let market = Market::new(100.0, 0.01, 0.0).unwrap();
    let on_grid = |kind| by(kind, 1e-12).with_grid(1024).unwrap();
    checked(
        &quantile(Side::Call, 99.24, 0.0036, 35_000, 0.0),
        &model,
        &market,
        &on_grid(MethodKind::Spitzer),
    );
    let overshoot = Overshoot::new(Level::Lower(99.8), Interval::Years(3e-6))
        .unwrap()
        .into();
    checked(&overshoot, &model, &market, &on_grid(MethodKind::Green));
}

#[test]
fn a_variance_that_underflows_leaves_the_payoff() {
    let (model, market) = (
        "gaussian(sigma=1e-200)".parse().unwrap(),
        Market::new(100.0, 0.05, 0.0).unwrap(),
    );
    let method = Method::new(MethodKind::Spitzer).with_grid(256).unwrap();
    let found = price(
        &quantile(Side::Call, 90.0, 1e-200, 10, 0.5),
        &model,
        &market,
        &method,
    )
    .unwrap();
    assert!((found.price() - 10.0).abs() <= found.error());
}

#[test]
fn a_coarse_grid_is_inexact_and_other_contracts_are_refused() {
    let (model, market) = (&models()[0], Market::new(100.0, 0.05, 0.0).unwrap());
    let option = quantile(Side::Put, 100.0, 1.0, 252, 0.5);
    let coarse = Method::new(MethodKind::Spitzer).with_grid(64).unwrap();
    assert_eq!(
        checked(&option, model, &market, &coarse).status(),
        Status::Inexact
    );
    let refusal = |contract, kind| {
        price(&contract, model, &market, &Method::new(kind))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(option, MethodKind::Green).starts_with("method is green"));
    assert!(
        refusal(
            European::new(Side::Put, 1.0, 1.0).unwrap().into(),
            MethodKind::Spitzer
        )
        .starts_with("method is")
    );
}
