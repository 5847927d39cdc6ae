//! Cases that once had a fault, written out so that no change to the sweep's draw can lose them.

use spitzer::{Knock, Pay, Side};
use spitzer_validation::{Audit, Case, Kind, Trial};

use crate::support::plain;

const ONE_TOUCH: Kind = Kind::Touch {
    knock: Knock::In,
    pay: Pay::Expiry,
};
const NO_TOUCH: Kind = Kind::Touch {
    knock: Knock::Out,
    pay: Pay::Expiry,
};
const FIXED: Kind = Kind::Lookback {
    floating: false,
    extremum: None,
};

fn floating(extremum: f64) -> Kind {
    Kind::Lookback {
        floating: true,
        extremum: Some(extremum),
    }
}

fn barrier(knock: Knock, rebate: f64) -> Kind {
    Kind::Barrier { knock, rebate }
}

#[test]
fn jumps_of_nearly_one_size_are_not_cut_at_a_trough() {
    let model = "merton(sigma=0.012, intensity=0.9, jump_mean=-0.208, jump_std=0.023)";
    let european = Case {
        side: Side::Put,
        strike: 443.0,
        rate: 0.34,
        maturity: 7.26,
        ..plain(model, Kind::European)
    };
    let barrier = Kind::Barrier {
        knock: Knock::Out,
        rebate: 0.0,
    };
    let lattice = plain(
        "merton(sigma=0.05, intensity=5, jump_mean=-0.1, jump_std=0.001)",
        barrier,
    );
    for case in [
        european,
        Case {
            dates: Some(4),
            lower: Some(85.0),
            upper: Some(140.0),
            ..lattice
        },
    ] {
        let trial = Trial::run(case);
        assert!(trial.independent.is_some() && trial.is_ok(3));
        assert_eq!(trial.faults(), [""; 0]);
    }
}

#[test]
fn terms_delayed_by_the_drift_keep_their_accuracy_through_the_time_inversion() {
    let cases = [
        Case {
            rate: 0.233935,
            dividend: 0.00577195,
            maturity: 0.242501,
            dates: Some(1),
            upper: Some(100.636),
            ..plain(
                "nig(alpha=13.0875, beta=-7.67882, delta=0.0165015)",
                NO_TOUCH,
            )
        },
        Case {
            rate: 0.356113,
            dividend: 0.0147934,
            side: Side::Put,
            maturity: 0.00343133,
            dates: Some(6),
            ..plain(
                "vg(sigma=0.0397032, theta=-0.12509, nu=1.70656)",
                floating(100.226),
            )
        },
        Case {
            rate: -0.0112942,
            dividend: 0.0884362,
            side: Side::Put,
            strike: 33.7963,
            maturity: 24.8852,
            dates: Some(1),
            ..plain(
                "gaussian(sigma=0.0298256)",
                Kind::Quantile { alpha: 0.036736 },
            )
        },
        Case {
            rate: 0.389264,
            dividend: 0.389264,
            side: Side::Call,
            strike: 90.1643,
            maturity: 0.349879,
            dates: Some(1131),
            upper: Some(105.573),
            ..plain(
                "vg(sigma=0.199174, theta=-0.178153, nu=0.210934)",
                barrier(Knock::Out, 0.0),
            )
        },
        Case {
            rate: 0.0188783,
            dividend: 0.0768479,
            maturity: 11.5358,
            dates: None,
            lower: Some(87.4684),
            ..plain("gaussian(sigma=0.0173906)", Kind::PerpetualTouch)
        },
        Case {
            rate: 0.178698,
            dividend: 0.0,
            side: Side::Call,
            strike: 100.043,
            maturity: 0.275249,
            dates: Some(1),
            ..plain("nig(alpha=7.0999, beta=2.14472, delta=0.000699729)", FIXED)
        },
        Case {
            rate: -0.0155876,
            dividend: 0.0807412,
            side: Side::Put,
            maturity: 2.27032,
            dates: Some(1),
            ..plain(
                "vg(sigma=0.0169636, theta=-0.396924, nu=0.413716)",
                floating(106.371),
            )
        },
        Case {
            rate: 0.18585,
            dividend: 0.0884723,
            maturity: 0.0131151,
            dates: Some(1),
            lower: Some(99.9811),
            ..plain("cgmy(c=52.105, g=4.90117, m=5.42121, y=0)", ONE_TOUCH)
        },
        Case {
            rate: 0.00161068,
            dividend: 0.0797192,
            maturity: 0.00645956,
            dates: None,
            lower: Some(99.4729),
            ..plain(
                "nig(alpha=12.0199, beta=-2.56891, delta=0.00409824)",
                Kind::PerpetualTouch,
            )
        },
        Case {
            rate: 0.0778516,
            dividend: 0.0,
            side: Side::Put,
            strike: 93.4355,
            maturity: 5.22262,
            dates: Some(94885),
            upper: Some(206.568),
            ..plain(
                "vg(sigma=0.0257781, theta=-0.397535, nu=1.32302)",
                barrier(Knock::In, 0.0),
            )
        },
    ];
    for case in cases {
        assert_eq!(Trial::run(case).faults(), [""; 0]);
    }
}

#[test]
fn a_run_that_resolves_a_kink_at_the_end_of_the_budget_keeps_its_accuracy() {
    let touch = Case {
        rate: 0.0393287,
        dividend: 0.0,
        maturity: 0.00875843,
        dates: None,
        lower: Some(86.4127),
        upper: Some(100.387),
        ..plain(
            "vg(sigma=0.186612, theta=-0.412485, nu=0.0795235)",
            NO_TOUCH,
        )
    };
    let knock_out = Case {
        rate: 0.0,
        dividend: 0.0,
        side: Side::Call,
        strike: 97.1288,
        maturity: 0.0183968,
        dates: None,
        lower: Some(99.6845),
        upper: Some(101.005),
        ..plain(
            "vg(sigma=0.0562458, theta=0.16455, nu=0.280246)",
            barrier(Knock::Out, 3.46911),
        )
    };
    for (case, most) in [(touch, 1e-8), (knock_out, 1e-5)] {
        let trial = Trial::run(case);
        assert_eq!(trial.faults(), [""; 0]);
        assert!(trial.valuations.unwrap()[3].error() < most);
    }
}

#[test]
fn stepping_allows_for_a_reading_at_one_point_and_for_rounded_positions() {
    let model = "cgmy(c=0.263175, g=3.17902, m=25.8259, y=0.46354)";
    let one_step = Case {
        side: Side::Call,
        strike: 100.0,
        rate: 0.0337304,
        dividend: 0.0225349,
        maturity: 0.30995,
        ..plain(model, Kind::European)
    };
    let model = "nig(alpha=8.85998, beta=-3.76, delta=0.00164729)";
    let steep_and_far_from_the_strike = Case {
        side: Side::Call,
        strike: 27.7754,
        rate: 0.230543,
        dividend: 0.230543,
        maturity: 0.0329833,
        dates: Some(1545),
        lower: Some(99.7666),
        upper: Some(100.034),
        ..plain(model, barrier(Knock::Out, 0.659777))
    };
    for case in [one_step, steep_and_far_from_the_strike] {
        let audit = Audit::of_case(case);
        assert!(audit.has_second_method());
        assert_eq!(audit.faults(), [""; 0]);
    }
}
