//! The formulas against the Wiener–Hopf engine, which shares nothing with them.

use proptest::prelude::*;
use spitzer_models::{Gaussian, Model};

use crate::*;

fn gaussian(sigma: f64) -> Model {
    Gaussian::new(sigma).unwrap().into()
}

fn flat(sigma: f64, rate: f64, dividend: f64) -> Pricer {
    let market = Market::new(1.0, rate, dividend).unwrap();
    Pricer::new(gaussian(sigma), market.into())
}

fn held_to(pricer: &Pricer, engine: EngineKind) -> Pricer {
    let method = Method::default().with_engine(engine).unwrap();
    pricer.clone().with_method(method)
}

fn always(maturity: f64) -> Schedule {
    Schedule::new(maturity, Dates::Continuous).unwrap()
}

/// Evenly in its logarithm.
fn spread(least: f64, most: f64) -> impl Strategy<Value = f64> {
    (least.ln()..most.ln()).prop_map(f64::exp)
}

/// A contract on a spot of 1, with its levels some deviations away or on the spot, and its market.
fn cases() -> impl Strategy<Value = (Contract, Pricer)> {
    let rates = prop_oneof![
        4 => (-0.06..0.2, -0.06..0.2),
        1 => (-0.06..0.2).prop_map(|rate| (rate, rate)),
        1 => Just((0.0, 0.0)),
    ];
    let away = || prop_oneof![9 => spread(0.01, 3.0), 1 => Just(0.0)];
    let market = (spread(0.02, 1.5), spread(0.002, 20.0), rates);
    let terms = (
        0..7u8,
        any::<[bool; 4]>(),
        0..3u8,
        -2.0..2.0,
        away(),
        spread(0.1, 3.0),
    );
    (market, terms).prop_map(|((sigma, maturity, (rate, dividend)), terms)| {
        let (product, [is_call, is_in, has_extra, is_floating], sides, moneyness, down, up) = terms;
        let at = |deviations: f64| (deviations * sigma * maturity.sqrt()).exp();
        let side = if is_call { Side::Call } else { Side::Put };
        let knock = if is_in { Knock::In } else { Knock::Out };
        let (lower, upper) = (
            (sides != 0).then(|| at(-down)),
            (sides != 1).then(|| at(up)),
        );
        let (levels, life, strike) = (
            Levels::new(lower, upper).unwrap(),
            always(maturity),
            at(moneyness),
        );
        let contract: Result<Contract, _> = match product {
            0 => European::new(side, strike, maturity).map(Into::into),
            1 | 2 => Barrier::new(side, strike, life, levels, knock)
                .and_then(|option| option.with_rebate(0.1 * f64::from(has_extra)))
                .map(Into::into),
            3 => {
                let pay = if is_in && has_extra {
                    Pay::Hit
                } else {
                    Pay::Expiry
                };
                Touch::new(levels, life, knock, pay).map(Into::into)
            }
            4 => {
                let option = match is_floating {
                    true => Lookback::floating(side, life),
                    false => Lookback::fixed(side, strike, life).unwrap(),
                };
                let extremum = at(if option.follows_maximum() {
                    down
                } else {
                    -down
                });
                if has_extra {
                    option.with_extremum(extremum)
                } else {
                    Ok(option)
                }
                .map(Into::into)
            }
            5 => Perpetual::new(side, strike, Interval::Continuous).map(Into::into),
            _ => {
                let level = lower.map_or(Level::Upper(at(up)), Level::Lower);
                PerpetualTouch::new(level, Interval::Continuous).map(Into::into)
            }
        };
        (contract.unwrap(), flat(sigma, rate, dividend))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn prices_boundaries_and_greeks_are_those_of_the_wiener_hopf_engine((contract, pricer) in cases()) {
        let pricer = pricer.with_greeks(GreekSet::ALL);
        let Ok(expected) = held_to(&pricer, EngineKind::WienerHopf).price(&contract, 1.0) else {
            // Only a contract with no expiry can be infinite.
            prop_assert!(contract.maturity().is_none());
            return Ok(());
        };
        let found = pricer.price(&contract, 1.0).unwrap();
        // A touch at a rate of 0 and no drift, say, has no rho.
        prop_assert!(found.engine() == EngineKind::ClosedForm || contract.maturity().is_none());
        prop_assert!((found.price() - expected.price()).abs() <= found.error() + expected.error());
        let boundaries = [&found, &expected].map(|each| each.boundary().unwrap_or(-1.0));
        prop_assert!((boundaries[0] - boundaries[1]).abs() <= 2e-10 * boundaries[1].abs());

        let (found, expected) = (found.greeks().unwrap(), expected.greeks().unwrap());
        for ((name, found), (_, value)) in found.named().into_iter().zip(expected.named()) {
            let is_near = (found - value).abs() <= 1e-5 * value.abs() + 2e-6 * contract.scale(1.0);
            prop_assert!(is_near || expected.unsettled().contains(&name), "{name}: {found} {value}");
        }
    }
}

#[test]
fn a_row_whose_digits_are_lost_goes_to_the_next_engine() {
    let narrow = Levels::new(Some(0.9999), Some(1.0001)).unwrap();
    let touch = Touch::new(narrow, always(1.0), Knock::In, Pay::Hit)
        .unwrap()
        .into();
    let pricer = flat(0.2, 0.05, 0.0);
    assert!(
        held_to(&pricer, EngineKind::ClosedForm)
            .price(&touch, 1.0)
            .is_err()
    );
    assert_eq!(
        pricer.price(&touch, 1.0).unwrap().engine(),
        EngineKind::WienerHopf
    );
}

#[test]
fn a_european_under_curves_and_pieces_is_one_at_their_means() {
    let pieces = [(0.4, gaussian(0.3)), (2.0, gaussian(0.1))];
    let curves = Curves::new(ZeroCurve::new([(0.25, 0.05), (1.0, 0.03), (3.0, 0.06)]).unwrap());
    let changing = Pricer::new(PiecewiseModel::new(pieces).unwrap(), curves);
    let call = European::new(Side::Call, 1.1, 1.0).unwrap().into();
    let found = changing.price(&call, 1.0).unwrap();
    let mean = flat((0.4f64 * 0.09 + 0.6 * 0.01).sqrt(), 0.03, 0.0);
    assert_eq!(found.engine(), EngineKind::ClosedForm);
    assert!((found.price() - mean.price(&call, 1.0).unwrap().price()).abs() < 1e-15);
}

#[test]
fn a_later_piece_that_is_not_gaussian_counts_only_within_the_life() {
    let jumps = "nig(alpha=15, beta=-5, delta=0.5)".parse().unwrap();
    let model = PiecewiseModel::new([(0.5, gaussian(0.2)), (1.0, jumps)]).unwrap();
    let pricer = Pricer::new(model, Curves::new(ZeroCurve::flat(0.05).unwrap()));
    let formulas = held_to(&pricer, EngineKind::ClosedForm).with_greeks(GreekSet::ALL);
    let price = |maturity| formulas.price(&European::new(Side::Put, 1.0, maturity)?.into(), 1.0);
    assert!(price(0.6).is_err());
    let early = price(0.5).unwrap();
    let moved = early
        .greeks()
        .unwrap()
        .parameters()
        .iter()
        .map(|(_, slope)| *slope > 0.0);
    assert_eq!(moved.collect::<Vec<_>>(), [true, false, false, false]);
}

#[test]
fn a_perpetual_at_a_negative_rate_has_two_boundaries_or_is_refused_as_infinite() {
    let put = Perpetual::new(Side::Put, 100.0, Interval::Continuous)
        .unwrap()
        .into();
    let found = flat(0.2, -0.01, -0.09)
        .with_details(true)
        .price(&put, 100.0)
        .unwrap();
    let (lower, upper) = found.exercise()[0].range().unwrap();
    assert!((found.price() - 11.113262004887).abs() < 1e-11 && found.status() == Status::Ok);
    assert!(0.0 < lower && lower < upper && found.boundary() == Some(upper));

    let refusal = flat(0.2, -0.01, -0.058)
        .price(&put, 100.0)
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("below -0.058284") && refusal.contains("infinite"),
        "{refusal}"
    );
    assert!(flat(0.2, -0.01, -0.0583).price(&put, 100.0).is_ok());
}

#[test]
fn americans_in_a_ladder_are_as_they_are_alone() {
    let pricer = flat(0.25, 0.05, 0.03).with_greeks(GreekSet::ALL);
    let mut contracts: Vec<Contract> = vec![European::new(Side::Put, 1.0, 1.0).unwrap().into()];
    for strike in [0.8, 1.0, 2.0] {
        contracts.push(American::new(Side::Put, strike, 1.0).unwrap().into());
        contracts.push(American::new(Side::Call, strike, 1.0).unwrap().into());
        contracts.push(
            Bermudan::new(Side::Put, strike, always(2.0).into())
                .unwrap()
                .into(),
        );
    }
    let together = pricer.price_many(contracts.iter().map(|contract| (contract, 1.1)));
    for (contract, found) in contracts.iter().zip(together) {
        assert_eq!(found, pricer.price(contract, 1.1));
        let found = found.unwrap();
        assert_eq!(
            (found.engine(), found.status()),
            (EngineKind::ClosedForm, Status::Ok)
        );
        assert_eq!(found.greeks().unwrap().warning(), None);
    }
}

#[test]
fn boundaries_that_meet_leave_no_exercise_today() {
    let put = American::new(Side::Put, 100.0, 5.0).unwrap().into();
    let found = flat(0.2, -0.005, -0.01)
        .with_details(true)
        .price(&put, 55.0)
        .unwrap();
    let [today, meeting, .., last] = found.exercise() else {
        panic!("too few times");
    };
    assert_eq!(
        (found.boundary(), today.time(), today.range()),
        (None, 0.0, None)
    );
    let (lower, upper) = meeting.range().unwrap();
    assert!(meeting.time() > 3.0 && upper - lower < 1e-6);
    assert_eq!((last.time(), last.range()), (5.0, Some((50.0, 100.0))));
}
