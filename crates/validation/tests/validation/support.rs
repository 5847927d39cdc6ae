use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spitzer::{EngineKind, Method, Side, Status, Valuation};
use spitzer_validation::{Case, Kind};

pub const KOU: &str = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";
pub const MERTON: &str = "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)";
pub const VG: &str = "vg(sigma=0.19245008972987526, theta=-0.1111111111111111, nu=0.25)";
pub const NIG: &str = "nig(alpha=15, beta=-5, delta=0.5)";
pub const CGMY: &str = "cgmy(c=4, g=50, m=60, y=0.7)";
pub const GAUSSIAN: &str = "gaussian(sigma=0.2)";
pub const MODELS: [&str; 6] = [GAUSSIAN, MERTON, KOU, VG, NIG, CGMY];

/// A year's call struck at 110 with monthly dates, for a test to change.
pub fn plain(model: &str, kind: Kind) -> Case {
    Case {
        kind,
        model: model.parse().unwrap(),
        spot: 100.0,
        rate: 0.05,
        dividend: 0.02,
        side: Side::Call,
        strike: 110.0,
        maturity: 1.0,
        dates: Some(12),
        lower: None,
        upper: None,
    }
}

/// One case of each product.
pub fn every_product(model: &str) -> Vec<Case> {
    use spitzer::{Knock, Pay};
    let with = |kind, lower, upper| Case {
        lower,
        upper,
        ..plain(model, kind)
    };
    vec![
        with(Kind::European, None, None),
        with(Kind::Quantile { alpha: 0.75 }, None, None),
        with(Kind::Perpetual, None, None),
        with(
            Kind::Touch {
                knock: Knock::In,
                pay: Pay::Hit,
            },
            None,
            Some(112.0),
        ),
        with(Kind::PerpetualTouch, Some(85.0), None),
        with(Kind::Overshoot, None, Some(115.0)),
        with(
            Kind::Lookback {
                floating: true,
                extremum: Some(95.0),
            },
            None,
            None,
        ),
        with(
            Kind::Barrier {
                knock: Knock::In,
                rebate: 2.0,
            },
            Some(90.0),
            None,
        ),
        with(
            Kind::Barrier {
                knock: Knock::Out,
                rebate: 1.0,
            },
            Some(80.0),
            Some(130.0),
        ),
    ]
}

/// Method `auto` held to the Wiener–Hopf engine, which a formula would otherwise stand in for under
/// the Gaussian.
pub fn wiener_hopf() -> Method {
    by_engine(EngineKind::WienerHopf)
}

pub fn by_engine(engine: EngineKind) -> Method {
    Method::default().with_engine(engine).unwrap()
}

pub fn value_by(case: &Case, method: &Method) -> Valuation {
    let (contract, market) = case.row().unwrap();
    spitzer::price(&contract, &case.model, &market, method)
        .unwrap_or_else(|error| panic!("{case}: {error}"))
}

/// The Wiener–Hopf engine's price at the default tolerance, which it must meet.
pub fn value(case: &Case) -> Valuation {
    let valuation = value_by(case, &wiener_hopf());
    assert_eq!(valuation.status(), Status::Ok, "{case}: {valuation:?}");
    valuation
}

/// The weighted prices add up to `total`, within their errors and `slack`.
#[track_caller]
pub fn assert_sum(terms: &[(f64, &Case)], total: f64, slack: f64) {
    let (mut sum, mut error) = (0.0, slack);
    for (weight, case) in terms {
        let valuation = value(case);
        sum += weight * valuation.price();
        error += weight.abs() * valuation.error();
    }
    assert!(
        (sum - total).abs() <= error,
        "{}: {sum} is not {total} ± {error:e}",
        terms[0].1
    );
}

#[track_caller]
pub fn assert_same(case: &Case, other: &Case) {
    assert_sum(&[(1.0, case), (-1.0, other)], 0.0, 0.0);
}

#[track_caller]
pub fn assert_rises(from: &Case, to: &Case) {
    let (low, high) = (value(from), value(to));
    assert!(
        low.price() - low.error() <= high.price() + high.error(),
        "{from} is above {to}"
    );
}

/// Cases from the sweep's range, beyond those that it runs, with no levels.
pub fn any_case() -> impl Strategy<Value = Case> {
    (1_000_000..2_000_000u64)
        .prop_map(|seed| Case {
            lower: None,
            upper: None,
            ..Case::seeded(seed)
        })
        .no_shrink()
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}
