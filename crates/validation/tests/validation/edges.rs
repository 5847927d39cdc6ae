//! Kinds of input that have broken other pricers, on every product.

use rayon::prelude::*;
use spitzer::{Knock, Pay, Side, Status};
use spitzer_validation::{Case, Kind, Trial};

use crate::support::{
    GAUSSIAN, KOU, MODELS, assert_same, assert_sum, every_product, plain, value, value_by,
    wiener_hopf,
};

fn assert_all_hold(cases: Vec<Case>) {
    cases.into_par_iter().map(Trial::run).for_each(|trial| {
        assert_eq!(trial.faults(), [""; 0]);
        assert!(trial.is_ok(3), "{}", trial.case);
    });
}

#[test]
fn hard_models_price_every_product() {
    let models = [
        "gaussian(sigma=0.002)",
        "kou(sigma=0.001, intensity=3, p_up=0.3, eta_up=40, eta_down=12)",
        "kou(sigma=0, intensity=5, p_up=0.3, eta_up=20, eta_down=10)",
        "kou(sigma=0.088, intensity=0.57, p_up=0.00001, eta_up=1.01, eta_down=5.7)",
        "cgmy(c=1, g=5, m=5, y=0)",
        "cgmy(c=0.1, g=5, m=8, y=1)",
        "cgmy(c=0.001, g=5, m=8, y=1.98)",
    ];
    let cases = models.into_iter().flat_map(every_product);
    assert_all_hold(
        cases
            .flat_map(|case| {
                [
                    Case {
                        dates: None,
                        ..case.clone()
                    },
                    case,
                ]
            })
            .collect(),
    );
}

#[test]
fn odd_rates_and_lives_price_every_product() {
    let markets = [
        (0.05, 0.05, 1.0),
        (0.0, 0.01, 1.0),
        (-0.01, 0.02, 1.0),
        (0.05, 0.02, 1.0 / 365.0),
        (0.05, 0.02, 30.0),
    ];
    let in_markets = |case: Case| {
        markets.map(|(rate, dividend, maturity)| Case {
            rate,
            dividend,
            maturity,
            ..case.clone()
        })
    };
    assert_all_hold(
        MODELS
            .into_iter()
            .flat_map(every_product)
            .flat_map(in_markets)
            .collect(),
    );
}

#[test]
fn a_perpetual_put_at_a_tiny_rate_under_a_strong_drift_is_priced() {
    let case = Case {
        side: Side::Put,
        strike: 380.0,
        rate: 1e-5,
        dividend: 0.1,
        ..plain("gaussian(sigma=0.001)", Kind::Perpetual)
    };
    assert_all_hold(vec![
        Case {
            dates: None,
            ..case.clone()
        },
        case,
    ]);
}

#[test]
fn a_spot_through_a_level_has_hit_it() {
    let through = |kind| Case {
        lower: Some(100.0),
        ..plain(KOU, kind)
    };
    assert_sum(
        &[(
            1.0,
            &through(Kind::Barrier {
                knock: Knock::Out,
                rebate: 2.0,
            }),
        )],
        2.0,
        0.0,
    );
    assert_same(
        &through(Kind::Barrier {
            knock: Knock::In,
            rebate: 2.0,
        }),
        &plain(KOU, Kind::European),
    );
    assert_sum(
        &[(
            1.0,
            &through(Kind::Touch {
                knock: Knock::In,
                pay: Pay::Expiry,
            }),
        )],
        (-0.05f64).exp(),
        0.0,
    );
    assert_sum(&[(1.0, &through(Kind::PerpetualTouch))], 1.0, 0.0);
    assert_sum(
        &[(
            1.0,
            &Case {
                spot: 93.0,
                ..through(Kind::Overshoot)
            },
        )],
        7.0,
        0.0,
    );
}

#[test]
fn at_maturity_0_each_product_pays_today() {
    let expired = every_product(KOU)
        .into_iter()
        .filter(|case| !case.is_perpetual());
    let prices: Vec<_> = expired
        .map(|case| {
            value(&Case {
                maturity: 0.0,
                strike: 90.0,
                ..case
            })
            .price()
        })
        .collect();
    assert_eq!(prices, [10.0, 10.0, 0.0, 5.0, 2.0, 10.0]);
}

#[test]
fn perpetuals_that_cost_nothing_to_hold_are_limits_or_refused() {
    let at = |side, rate, dividend| Case {
        side,
        rate,
        dividend,
        ..plain(KOU, Kind::Perpetual)
    };
    let (put, call) = (
        value(&at(Side::Put, 0.0, 0.02)),
        value(&at(Side::Call, 0.05, 0.0)),
    );
    assert_eq!(
        (put.price(), put.boundary(), call.price(), call.boundary()),
        (110.0, Some(0.0), 100.0, None)
    );
    let touch = Case {
        rate: -0.05,
        dividend: -0.07,
        lower: Some(80.0),
        ..plain(GAUSSIAN, Kind::PerpetualTouch)
    };
    for (case, field, cause) in [
        (at(Side::Put, -0.01, 0.02), "rate", "infinite"),
        (at(Side::Call, 0.05, -0.01), "dividend", "infinite"),
        // A call on an asset that pays nothing is worth at most the spot.
        (at(Side::Call, -0.01, 0.0), "dividend", "it has a price"),
        (touch, "rate", "infinite"),
    ] {
        let (contract, market) = case.row().unwrap();
        let refusal = spitzer::price(&contract, &case.model, &market, &wiener_hopf())
            .unwrap_err()
            .to_string();
        assert!(
            refusal.starts_with(field) && refusal.contains(cause),
            "{refusal}"
        );
    }
}

#[test]
fn what_no_contour_reaches_is_inexact_within_its_bounds() {
    let fixed_jumps = "merton(sigma=0.01, intensity=0.5, jump_mean=-0.125, jump_std=0)";
    let touch = Case {
        dates: None,
        lower: Some(95.0),
        ..plain(fixed_jumps, Kind::PerpetualTouch)
    };
    let found = value_by(&touch, &wiener_hopf());
    let nearly = value(&Case {
        model: fixed_jumps.replace("std=0", "std=0.01").parse().unwrap(),
        ..touch
    });
    assert_eq!(found.status(), Status::Inexact);
    assert!((found.price() - nearly.price()).abs() < found.error() && found.error() <= 0.5);
}

#[test]
fn a_jump_in_the_price_at_expiry_is_inside_the_stated_error() {
    // With no jump the drift alone reaches the level, so the price leaps by the chance of that.
    let kind = Kind::Touch {
        knock: Knock::In,
        pay: Pay::Expiry,
    };
    let case = Case {
        dates: None,
        ..plain(
            "kou(sigma=0, intensity=1, p_up=0, eta_up=20, eta_down=10)",
            kind,
        )
    };
    let drift = case.model.martingale_drift(0.03);
    let arriving_at = |time: f64| Case {
        upper: Some(100.0 * (drift * time).exp()),
        ..case.clone()
    };
    for time in [1.0 - 1e-9, 1.0 + 1e-9] {
        // No jump goes up, so only the path with none can be there by now.
        let exact = if time < 1.0 { (-1.05f64).exp() } else { 0.0 };
        let found = value_by(&arriving_at(time), &wiener_hopf());
        assert!((found.price() - exact).abs() <= found.error(), "{found:?}");
    }
    assert_sum(&[(1.0, &arriving_at(1.03))], 0.0, 0.0);
}
