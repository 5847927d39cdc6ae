use proptest::prelude::*;
use spitzer::{EngineKind, Knock, Method, Model, Pay, Side};
use spitzer_validation::{Case, Kind};

use crate::support::{
    KOU, MODELS, VG, any_case, assert_rises, assert_same, assert_sum, by_engine, every_product,
    plain, seeded, value, value_by,
};

fn barrier(case: &Case, knock: Knock, lower: Option<f64>, upper: Option<f64>) -> Case {
    Case {
        kind: Kind::Barrier { knock, rebate: 0.0 },
        lower,
        upper,
        ..case.clone()
    }
}

fn of_kind(case: &Case, kind: Kind) -> Case {
    Case {
        kind,
        ..case.clone()
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn europeans_keep_parity_and_their_bounds(case in any_case()) {
        let [call, put] = [Side::Call, Side::Put].map(|side| Case { side, ..of_kind(&case, Kind::European) });
        let (asset, cash) = (case.spot * (-case.dividend * case.maturity).exp(), case.strike * (-case.rate * case.maturity).exp());
        assert_sum(&[(1.0, &call), (-1.0, &put)], asset - cash, 1e-12);
        let call = value(&call);
        prop_assert!((asset - cash - call.error()..=asset + call.error()).contains(&call.price()));
    }

    /// The last equality tests the product layer alone: the engine gets one problem twice.
    #[test]
    fn a_quantile_call_rises_in_alpha_to_the_lookback(case in any_case(), alpha in 0.0..0.8) {
        let case = Case { side: Side::Call, ..case };
        let [low, high, top] = [alpha, alpha + 0.2, 1.0].map(|alpha| of_kind(&case, Kind::Quantile { alpha }));
        assert_rises(&low, &high);
        assert_rises(&high, &top);
        assert_same(&top, &of_kind(&case, Kind::Lookback { floating: false, extremum: None }));
    }

    #[test]
    fn a_bermudan_lies_between_its_payoff_and_the_american(case in any_case()) {
        let case = Case { rate: case.rate.abs() + 1e-3, dividend: case.dividend.abs() + 1e-3, ..of_kind(&case, Kind::Perpetual) };
        assert_rises(&Case { dates: Some(1), ..case.clone() }, &case);
        assert_rises(&case, &Case { dates: None, ..case.clone() });
        assert_rises(&Case { maturity: 0.0, ..of_kind(&case, Kind::European) }, &case);
    }

    /// This tests the product layer alone: the engine gets one problem twice.
    #[test]
    fn prices_scale_with_the_spot(seed in 0..1_000_000u64, factor in 0.001..1000.0) {
        let case = Case::seeded(seed);
        let (kind, weight) = match case.kind {
            Kind::Touch { .. } | Kind::PerpetualTouch => (case.kind, 1.0),
            Kind::Lookback { floating, extremum } => (Kind::Lookback { floating, extremum: extremum.map(|level| level * factor) }, factor),
            Kind::Barrier { knock, rebate } => (Kind::Barrier { knock, rebate: rebate * factor }, factor),
            kind => (kind, factor),
        };
        let (lower, upper) = (case.lower.map(|level| level * factor), case.upper.map(|level| level * factor));
        let scaled = Case { kind, spot: case.spot * factor, strike: case.strike * factor, lower, upper, ..case.clone() };
        assert_sum(&[(1.0, &case), (-1.0 / weight, &scaled)], 0.0, 0.0);
    }

    /// The Wiener–Hopf engine builds both from one passage, so its error would cancel; the knock-out
    /// is stepped instead.
    #[test]
    fn knocking_in_and_out_make_the_european(case in any_case(), lower in 70.0..99.9, upper in 100.1..140.0) {
        let few = Case { dates: Some(1 + case.dates.unwrap_or(0) % 12), ..case.clone() };
        let [knock_in, knock_out] = [Knock::In, Knock::Out].map(|knock| barrier(&few, knock, Some(lower), Some(upper)));
        let stepped = value_by(&knock_out, &by_engine(EngineKind::Stepping));
        assert_sum(&[(1.0, &of_kind(&few, Kind::European)), (-1.0, &knock_in)], stepped.price(), stepped.error());
    }

    #[test]
    fn a_second_level_makes_a_knock_out_no_dearer(case in any_case(), lower in 70.0..99.9, upper in 100.1..140.0) {
        let knock_out = barrier(&case, Knock::Out, Some(lower), Some(upper));
        assert_rises(&knock_out, &barrier(&case, Knock::Out, Some(lower), None));
        assert_rises(&knock_out, &barrier(&case, Knock::Out, None, Some(upper)));
    }

    /// With one date, a down-and-out put is Europeans less a digital, which is a touch.
    #[test]
    fn one_date_gives_europeans(case in any_case(), lower in 70.0..99.0) {
        let case = Case { side: Side::Put, strike: 105.0, dates: Some(1), ..case };
        let touch = Case { lower: Some(lower), ..of_kind(&case, Kind::Touch { knock: Knock::In, pay: Pay::Expiry }) };
        let european = of_kind(&case, Kind::European);
        let at_level = Case { strike: lower, ..european.clone() };
        let knock_out = barrier(&case, Knock::Out, Some(lower), None);
        assert_sum(&[(1.0, &knock_out), (-1.0, &european), (1.0, &at_level), (105.0 - lower, &touch)], 0.0, 0.0);
    }
}

#[test]
fn a_perpetual_call_is_a_put_on_the_dual_process() {
    let duals = [
        ("cgmy(c=1, g=5, m=9, y=0.5)", "cgmy(c=1, g=8, m=6, y=0.5)"),
        (
            "cgmy(c=0.05, g=5, m=15, y=1.3)",
            "cgmy(c=0.05, g=14, m=6, y=1.3)",
        ),
        (
            "nig(alpha=15, beta=-5, delta=0.5)",
            "nig(alpha=15, beta=4, delta=0.5)",
        ),
    ];
    for ((model, dual), dates) in duals
        .into_iter()
        .flat_map(|pair| [(pair, None), (pair, Some(4))])
    {
        let call = Case {
            dates,
            ..plain(model, Kind::Perpetual)
        };
        let (spot, strike, rate, dividend) = (call.strike, call.spot, call.dividend, call.rate);
        let put = Case {
            side: Side::Put,
            spot,
            strike,
            rate,
            dividend,
            dates,
            ..plain(dual, Kind::Perpetual)
        };
        assert_same(&call, &put);
        let product = value(&call).boundary().unwrap() * value(&put).boundary().unwrap();
        assert!((product / (spot * strike) - 1.0).abs() < 2e-10);
    }
}

#[test]
fn a_far_level_changes_nothing() {
    for (model, dates) in MODELS
        .into_iter()
        .flat_map(|model| [(model, None), (model, Some(52))])
    {
        let case = Case {
            dates,
            ..plain(model, Kind::European)
        };
        for (lower, upper) in [(14.0, 700.0), (1e-7, 1e9)] {
            let (lower, upper) = (
                Some(lower).filter(|_| lower < 1.0 || model == MODELS[0]),
                Some(upper),
            );
            assert_sum(
                &[
                    (1.0, &barrier(&case, Knock::Out, lower, upper)),
                    (-1.0, &case),
                ],
                0.0,
                1e-9,
            );
            let (double, single) = (
                barrier(&case, Knock::Out, Some(90.0), upper),
                barrier(&case, Knock::Out, Some(90.0), None),
            );
            assert_sum(&[(1.0, &double), (-1.0, &single)], 0.0, 1e-9);
        }
    }
}

#[test]
fn many_dates_tend_to_continuous() {
    for case in MODELS
        .into_iter()
        .flat_map(every_product)
        .filter(|case| case.kind != Kind::European)
    {
        let price = |dates| {
            value(&Case {
                dates,
                ..case.clone()
            })
            .price()
        };
        let (continuous, scale) = (price(None), case.row().unwrap().0.scale(case.spot));
        let [coarse, fine] =
            [100, 100_000_000].map(|dates| (price(Some(dates)) - continuous).abs() / scale);
        assert!(
            fine < 0.01 * coarse && fine < 1e-4,
            "{case}: {coarse} then {fine}"
        );
    }
}

#[test]
fn a_ladder_gives_each_row_its_own_price_on_any_number_of_threads() {
    for model in [KOU, VG] {
        let rung = |case: Case| {
            [(100.0, 90.0), (100.0, 100.0), (97.0, 120.0)].map(|(spot, strike)| Case {
                spot,
                strike,
                ..case.clone()
            })
        };
        let cases: Vec<_> = every_product(model)
            .into_iter()
            .flat_map(rung)
            .map(|case| Case {
                dates: Some(300),
                ..case
            })
            .collect();
        let (rows, model): (Vec<_>, Model) = (
            cases.iter().map(|case| case.row().unwrap()).collect(),
            model.parse().unwrap(),
        );
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| spitzer::price_ladder(&rows, &model, &Method::default()))
        });
        assert_eq!(one, three);
        for (case, found) in cases.iter().zip(one) {
            let found = found.unwrap();
            assert_sum(&[(1.0, case)], found.price(), found.error());
        }
    }
}

#[test]
fn a_ladder_too_costly_for_one_budget_still_meets_its_tolerance() {
    let model = "kou(sigma=0.0001, intensity=17, p_up=0.23, eta_up=3.7, eta_down=47)";
    let barrier = plain(
        model,
        Kind::Barrier {
            knock: Knock::In,
            rebate: 0.0,
        },
    );
    let market = Case {
        rate: 0.31,
        dividend: 0.086,
        maturity: 7.7,
        dates: Some(52),
        ..barrier
    };
    let case = Case {
        strike: 68.0,
        lower: Some(82.6),
        upper: Some(100.1),
        ..market
    };
    let cases: Vec<_> = (0..48)
        .map(|rung| Case {
            spot: 100.0 - 0.01 * f64::from(rung),
            ..case.clone()
        })
        .collect();
    let rows: Vec<_> = cases.iter().map(|case| case.row().unwrap()).collect();
    let found: Vec<_> = spitzer::price_ladder(&rows, &case.model, &Method::default())
        .into_iter()
        .flatten()
        .collect();
    assert_eq!(
        found
            .iter()
            .filter(|found| found.status() == spitzer::Status::Ok)
            .count(),
        48
    );
    assert_sum(&[(1.0, &cases[47])], found[47].price(), found[47].error());
}
