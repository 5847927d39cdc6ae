//! Prices that pin the engines. They came from a slow computation that is not in this repository
//! (Gauss–Legendre panels, Spitzer's recursion, induction date by date), so those on dates are
//! reproduced here by the stepping engine too.

use spitzer::Side::{Call, Put};
use spitzer::{EngineKind, Knock, Pay};
use spitzer_validation::{Case, Kind};

use crate::support::{GAUSSIAN, MODELS, assert_sum, by_engine, plain, value_by};

const OUT: Kind = Kind::Barrier {
    knock: Knock::Out,
    rebate: 0.0,
};

#[test]
fn every_model_matches_the_stored_prices() {
    let case = |kind, side, strike, dates| Case {
        side,
        strike,
        dates,
        ..plain(GAUSSIAN, kind)
    };
    // Each contract, its price under each of `MODELS`, and how far those may be off.
    let table = [
        (
            case(Kind::Quantile { alpha: 0.5 }, Call, 100.0, Some(52)),
            [
                5.052867562193,
                4.928670758215,
                4.830203750110,
                4.883342342662,
                4.918495405133,
                5.031097679615,
            ],
            1e-10,
        ),
        (
            case(Kind::Quantile { alpha: 0.8 }, Call, 105.0, None),
            [
                6.803160178091,
                6.202047237376,
                5.791832586536,
                6.141344240696,
                6.296739433183,
                6.741962732190,
            ],
            1e-10,
        ),
        (
            Case {
                maturity: 3e-6,
                ..case(Kind::Perpetual, Put, 110.0, Some(1))
            },
            [
                20.692584447774,
                20.828118526484,
                21.085531160384,
                20.857862225961,
                20.756211109744,
                20.625634805164,
            ],
            1e-10,
        ),
        (
            case(Kind::Perpetual, Call, 120.0, None),
            [
                43.275323039025,
                42.533330141812,
                42.100327444648,
                42.767046815909,
                42.707215834752,
                43.171532621847,
            ],
            1e-10,
        ),
        (
            Case {
                lower: Some(80.0),
                ..case(Kind::Overshoot, Put, 1.0, Some(4))
            },
            [
                2.593748120697,
                3.372983036092,
                4.090086589709,
                3.501595872879,
                3.294503643831,
                2.626341859786,
            ],
            1e-10,
        ),
        (
            case(
                Kind::Lookback {
                    floating: false,
                    extremum: None,
                },
                Call,
                110.0,
                Some(252),
            ),
            [
                9.560913409895,
                7.590353953774,
                6.844930515228,
                7.042558991585,
                7.824594158964,
                9.284336420489,
            ],
            1e-10,
        ),
        (
            Case {
                upper: Some(120.0),
                ..case(
                    Kind::Touch {
                        knock: Knock::In,
                        pay: Pay::Expiry,
                    },
                    Call,
                    1.0,
                    None,
                )
            },
            [
                0.360155981565,
                0.304359694648,
                0.291037764365,
                0.260501977525,
                0.298839384773,
                0.343276151253,
            ],
            1e-12,
        ),
        (
            Case {
                lower: Some(80.0),
                upper: Some(120.0),
                ..case(OUT, Call, 110.0, Some(12))
            },
            [
                0.316652625239,
                0.501703842084,
                0.612992227691,
                0.500678770316,
                0.436532394112,
                0.326765060456,
            ],
            1e-8,
        ),
    ];
    for (case, prices, within) in table {
        for (model, price) in MODELS.into_iter().zip(prices) {
            let case = Case {
                model: model.parse().unwrap(),
                ..case.clone()
            };
            assert_sum(&[(1.0, &case)], price, within);
            if case.dates.is_some() && !case.is_perpetual() {
                let stepped = value_by(&case, &by_engine(EngineKind::Stepping));
                let gap = (stepped.price() - price).abs();
                assert!(
                    gap <= stepped.error() + within,
                    "{case}: {stepped}, not {price}"
                );
            }
        }
    }
}
