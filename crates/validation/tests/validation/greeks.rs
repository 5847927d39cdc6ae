use rayon::prelude::*;
use spitzer::{Greeks, Knock, Pay, Side};
use spitzer_validation::{Case, Kind};

use crate::support::{GAUSSIAN, KOU, MODELS, NIG, every_product, plain, value_by, wiener_hopf};

pub fn greeks(case: &Case) -> Greeks {
    let (contract, market) = case.row().unwrap();
    spitzer::price_with_greeks(&contract, &case.model, &market, &wiener_hopf())
        .unwrap()
        .greeks()
        .unwrap()
        .clone()
}

fn price(case: &Case) -> f64 {
    value_by(case, &wiener_hopf().with_tolerance(1e-12).unwrap()).price()
}

/// The case with the field of the Greek at `place` moved by `by`, and that field's size.
fn moved(case: &Case, place: usize, by: f64) -> (Case, f64) {
    let mut case = case.clone();
    let mut values: Vec<_> = case
        .model
        .parameters()
        .into_iter()
        .map(|(_, value)| value)
        .collect();
    let (field, size) = match place {
        0 | 1 => (&mut case.spot, 10.0),
        2 => (&mut case.rate, 0.05),
        3 => (&mut case.maturity, -1.0),
        4 => (&mut case.dividend, 0.05),
        _ => (
            &mut values[place - 5],
            case.model.parameters()[place - 5].1.abs(),
        ),
    };
    *field += by * size;
    case.model = case.model.with_parameters(&values).unwrap();
    (case, size)
}

/// Every Greek matches a fourth-order difference of prices, or of deltas for gamma.
pub fn assert_greeks_match_differences(case: &Case) {
    const STEP: f64 = 1e-3;
    let found = greeks(case);
    assert_eq!(found.unsettled(), [""; 0], "{case}");
    for (place, (name, found)) in found.named().into_iter().enumerate() {
        let at = |steps: f64| {
            let case = moved(case, place, steps * STEP).0;
            if place == 1 {
                greeks(&case).delta()
            } else {
                price(&case)
            }
        };
        let size = moved(case, place, 0.0).1.abs();
        let slope = (8.0 * (at(1.0) - at(-1.0)) - at(2.0) + at(-2.0)) / (12.0 * STEP * size);
        let expected = if name == "theta" && case.is_perpetual() {
            0.0
        } else {
            slope
        };
        let floor = 3e-9 * case.row().unwrap().0.scale(case.spot)
            / size
            / if place == 1 { case.spot } else { 1.0 };
        assert!(
            (found - expected).abs() <= 1e-6 * expected.abs() + floor,
            "{case}: {name} is {found}, not {expected}"
        );
    }
}

#[test]
fn greeks_match_differences_of_prices() {
    let cases: Vec<_> = MODELS.into_iter().flat_map(every_product).collect();
    let watched = |(index, case): (usize, Case)| Case {
        dates: [Some(12), None][index % 2],
        ..case
    };
    cases
        .into_par_iter()
        .enumerate()
        .map(watched)
        .for_each(|case| assert_greeks_match_differences(&case));
}

#[test]
fn european_greeks_are_black_and_scholes() {
    let found = greeks(&plain(GAUSSIAN, Kind::European));
    let d1 = ((100.0f64 / 110.0).ln() + 0.03 + 0.02) / 0.2;
    let density = (-0.02 - 0.5 * d1 * d1).exp() / std::f64::consts::TAU.sqrt();
    let delta = (-0.02f64).exp() * 0.5 * libm::erfc(-d1 / std::f64::consts::SQRT_2);
    for (found, exact) in [
        (found.delta(), delta),
        (found.gamma(), density / 20.0),
        (found.parameters()[0].1, 100.0 * density),
    ] {
        assert!((found / exact - 1.0).abs() < 1e-7, "{found} is not {exact}");
    }
}

#[test]
fn at_a_kink_delta_and_gamma_are_limits_from_above() {
    for model in [GAUSSIAN, KOU, NIG] {
        let quantile = Case {
            strike: 100.0,
            ..plain(model, Kind::Quantile { alpha: 0.5 })
        };
        let lookback = Case {
            side: Side::Put,
            kind: Kind::Lookback {
                floating: false,
                extremum: None,
            },
            ..quantile.clone()
        };
        let barrier = Case {
            lower: Some(100.0),
            kind: Kind::Barrier {
                knock: Knock::Out,
                rebate: 0.0,
            },
            ..quantile.clone()
        };
        for case in [quantile, lookback, barrier] {
            let [at, near, far] = [0.0, 0.002, 0.004].map(|gap| {
                greeks(&Case {
                    spot: 100.0 + gap,
                    ..case.clone()
                })
            });
            for greek in [Greeks::delta, Greeks::gamma] {
                let limit = 2.0 * greek(&near) - greek(&far);
                assert!(
                    (greek(&at) - limit).abs() < 2e-5 * limit.abs() + 1e-7,
                    "{case}: {} is not {limit}",
                    greek(&at)
                );
            }
        }
    }
}

#[test]
fn a_parameter_on_the_edge_of_its_domain_has_its_one_sided_derivative() {
    let case = plain(
        "kou(sigma=0.1, intensity=3, p_up=0, eta_up=40, eta_down=12)",
        Kind::Quantile { alpha: 0.75 },
    );
    let at = |p_up: f64| {
        greeks(&Case {
            model: case
                .model
                .with_parameters(&[0.1, 3.0, p_up, 40.0, 12.0])
                .unwrap(),
            ..case.clone()
        })
    };
    let [edge, near, far] = [0.0, 1e-4, 2e-4].map(|p_up| at(p_up).parameters()[2].1);
    assert!((edge / (2.0 * near - far) - 1.0).abs() < 1e-6);
}

#[test]
fn a_gamma_that_does_not_exist_is_named() {
    let case = Case {
        strike: 100.0,
        dates: None,
        ..plain(NIG, Kind::Quantile { alpha: 0.5 })
    };
    let lookback = Case {
        side: Side::Put,
        kind: Kind::Lookback {
            floating: false,
            extremum: None,
        },
        ..case
    };
    assert_eq!(greeks(&lookback).unsettled(), ["gamma"]);
}

#[test]
fn greeks_of_random_cases_are_the_same_on_other_contours() {
    let compare = |case: Case| {
        let (contract, market) = case.row().unwrap();
        let other = wiener_hopf().on_other_contours().unwrap();
        let other = spitzer::price_with_greeks(&contract, &case.model, &market, &other).unwrap();
        let (found, other) = (greeks(&case), other.greeks().unwrap().clone());
        let unsettled = [found.unsettled(), other.unsettled()].concat();
        for (place, ((name, found), (_, other))) in
            found.named().into_iter().zip(other.named()).enumerate()
        {
            let size = moved(&case, place, 0.0).1.abs().max(0.05)
                * if place == 1 { case.spot } else { 1.0 };
            let agrees = (found - other).abs()
                <= 1e-6 * other.abs() + 1e-9 * contract.scale(case.spot) / size;
            assert!(
                agrees || unsettled.contains(&name),
                "{case}: {name} is {found}, not {other}"
            );
        }
        unsettled.len()
    };
    assert!(
        (0..60)
            .into_par_iter()
            .map(Case::seeded)
            .map(compare)
            .sum::<usize>()
            <= 3
    );
}

#[test]
fn a_ladder_has_the_greeks_of_its_rows_alone() {
    for case in [KOU, MODELS[3]].into_iter().flat_map(every_product) {
        let rungs = [
            (100.0, 90.0),
            (100.0, 100.0),
            (103.0, 110.0),
            (100.0, 140.0),
        ];
        let cases = rungs.map(|(spot, strike)| Case {
            spot,
            strike,
            ..case.clone()
        });
        let rows = cases.each_ref().map(|case| case.row().unwrap());
        for (together, case) in
            spitzer::price_ladder_with_greeks(&rows, &case.model, &wiener_hopf())
                .iter()
                .zip(&cases)
        {
            let together = together.as_ref().unwrap().greeks().unwrap().named();
            for ((name, together), (_, alone)) in together.into_iter().zip(greeks(case).named()) {
                assert!(
                    (together - alone).abs() <= 1e-6 * alone.abs() + 1e-8,
                    "{case}: {name} is {together}, not {alone}"
                );
            }
        }
    }
}

#[test]
fn a_price_that_is_already_settled_has_the_greeks_of_its_discounting() {
    let hit = |pay| {
        greeks(&Case {
            lower: Some(110.0),
            ..plain(
                KOU,
                Kind::Touch {
                    knock: Knock::In,
                    pay,
                },
            )
        })
    };
    let (at_hit, at_expiry, discount) = (hit(Pay::Hit), hit(Pay::Expiry), (-0.05f64).exp());
    assert!(at_hit.named().iter().all(|(_, value)| *value == 0.0) && at_hit.unsettled().is_empty());
    assert!(
        (at_expiry.rho() + discount).abs() < 1e-15
            && (at_expiry.theta() - 0.05 * discount).abs() < 1e-15
    );
}

#[test]
fn theta_at_maturity_0_is_the_rate_of_jumps_into_the_money() {
    let model = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";
    let found = greeks(&Case {
        maturity: 0.0,
        ..plain(model, Kind::European)
    });
    let exact = -3.0 * 0.3 * 110.0 * 1.1f64.powi(-40) / 39.0;
    assert!(
        (found.theta() / exact - 1.0).abs() < 1e-6 && found.unsettled().is_empty(),
        "{found:?}"
    );
}

#[test]
fn with_dates_gamma_is_smooth_right_up_to_a_level() {
    for (model, dates) in [(KOU, 12), (KOU, 252), (NIG, 52), (GAUSSIAN, 4)] {
        let kind = Kind::Barrier {
            knock: Knock::Out,
            rebate: 1.0,
        };
        let down = Case {
            lower: Some(100.0),
            strike: 100.0,
            dates: Some(dates),
            ..plain(model, kind)
        };
        let up = Case {
            lower: None,
            upper: Some(100.0),
            side: Side::Put,
            ..down.clone()
        };
        for (case, sign) in [(down, 1.0), (up, -1.0)] {
            let [nearest, near, far] = [1e-7, 1e-4, 2e-4].map(|gap| {
                greeks(&Case {
                    spot: 100.0 + sign * gap,
                    ..case.clone()
                })
            });
            assert_eq!(
                [nearest.unsettled(), near.unsettled()].concat(),
                [""; 0],
                "{case}"
            );
            let slope = sign * (far.delta() - nearest.delta()) / (2e-4 - 1e-7);
            assert!(
                (near.gamma() - slope).abs() < 2e-5 * slope.abs() + 1e-6,
                "{case}: {} is not {slope}",
                near.gamma()
            );
        }
    }
}

#[test]
fn on_a_level_delta_and_gamma_see_the_thin_layer_that_a_strong_drift_leaves() {
    for (sigma, rate) in [(0.2, 0.05), (0.01, 0.3), (0.002, 0.3)] {
        let touch = plain(&format!("gaussian(sigma={sigma})"), Kind::PerpetualTouch);
        let found = greeks(&Case {
            rate,
            dividend: 0.0,
            dates: None,
            lower: Some(100.0),
            ..touch
        });
        // The price is (S/L)^power.
        let power: f64 = -2.0 * rate / (sigma * sigma);
        assert_eq!(found.unsettled(), [""; 0]);
        for (found, exact) in [
            (found.delta(), power / 100.0),
            (found.gamma(), power * (power - 1.0) / 1e4),
        ] {
            assert!(
                (found / exact - 1.0).abs() < 1e-6,
                "sigma {sigma}: {found} is not {exact}"
            );
        }
    }
}

#[test]
fn on_a_level_with_dates_the_price_jumps_and_delta_is_named() {
    let case = Case {
        lower: Some(100.0),
        ..plain(
            GAUSSIAN,
            Kind::Barrier {
                knock: Knock::Out,
                rebate: 0.0,
            },
        )
    };
    assert_eq!(greeks(&case).unsettled(), ["delta", "gamma"]);
}

#[test]
fn a_tiny_volatility_has_the_vega_that_gamma_implies() {
    for sigma in [1e-2, 1e-3, 1e-4, 1e-5] {
        let model = format!("kou(sigma={sigma}, intensity=10, p_up=0.3, eta_up=20, eta_down=10)");
        let found = greeks(&plain(&model, Kind::European));
        let (vega, implied) = (found.parameters()[0].1, sigma * 1e4 * found.gamma());
        assert!(
            (vega / implied - 1.0).abs() < 1e-6,
            "sigma {sigma}: {vega} is not {implied}"
        );
    }
}

#[test]
fn a_spot_at_its_given_maximum_has_derivatives_from_below() {
    for dates in [Some(12), None] {
        let kind = Kind::Lookback {
            floating: true,
            extremum: Some(100.0),
        };
        let at = |spot| {
            greeks(&Case {
                spot,
                dates,
                side: Side::Put,
                ..plain(GAUSSIAN, kind)
            })
        };
        let (on, below) = (at(100.0), at(99.99999));
        assert!(
            (on.delta() - below.delta()).abs() < 1e-6
                && (on.gamma() / below.gamma() - 1.0).abs() < 1e-5
        );
    }
}

#[test]
fn on_its_boundary_a_bermudan_has_derivatives_from_above() {
    for side in [Side::Call, Side::Put] {
        let case = Case {
            side,
            ..plain(KOU, Kind::Perpetual)
        };
        let boundary = value_by(&case, &wiener_hopf()).boundary().unwrap();
        let [on, above] = [1.0, 1.0 + 1e-7].map(|factor| {
            greeks(&Case {
                spot: factor * boundary,
                ..case.clone()
            })
        });
        assert!(
            (on.delta() - above.delta()).abs() < 1e-5,
            "{on:?} {above:?}"
        );
    }
}

#[test]
fn a_gamma_whose_terms_cancel_settles() {
    let overshoot = plain(
        "nig(alpha=25.08, beta=6.062, delta=0.6954)",
        Kind::Overshoot,
    );
    let case = Case {
        rate: 0.003,
        dividend: 0.09664,
        dates: None,
        upper: Some(106.6423),
        ..overshoot
    };
    let [below, at, above] = [99.999, 100.0, 100.001].map(|spot| {
        greeks(&Case {
            spot,
            ..case.clone()
        })
    });
    assert_eq!(at.unsettled(), [""; 0]);
    assert!(
        ((above.delta() - below.delta()) / 0.002 / at.gamma() - 1.0).abs() < 1e-6,
        "{at:?}"
    );
}
