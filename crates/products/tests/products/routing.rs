//! Equal steps go to the Wiener–Hopf engine, however they were typed.

use spitzer_products::Observation::Window;
use spitzer_products::Side::{Call, Put};
use spitzer_products::*;

use crate::support::*;

const QUARTERS: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
const WITH_TODAY: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

fn knock_out(dates: Monitoring, lower: SteppedLevel) -> Contract {
    let levels = SteppedLevels::new(Some(lower), None).unwrap();
    let option = Barrier::monitored(Call, 100.0, dates, levels, Knock::Out);
    option.unwrap().into()
}

fn lookback(side: Side, strike: Option<f64>, dates: &[f64]) -> Lookback {
    Lookback::monitored(side, strike, on(dates)).unwrap()
}

fn held_to_wiener_hopf() -> Pricer {
    pricer().with_method(
        Method::default()
            .with_engine(EngineKind::WienerHopf)
            .unwrap(),
    )
}

#[test]
fn what_does_not_change_within_the_life_gives_the_flat_price_to_the_last_digit() {
    let quarterly = || even(1.0, Dates::Count(4));
    let expected = value(&pricer(), knock_out(quarterly(), level(90.0)));
    assert_eq!(expected.engine(), EngineKind::WienerHopf);
    let curves = Curves::new(ZeroCurve::new([(0.5, 0.05), (1.0, 0.05), (2.0, 0.01)]).unwrap())
        .with_dividend(ZeroCurve::new([(0.1, 0.02)]).unwrap())
        .with_cash_dividends([(0.0, 5.0), (1.5, 5.0)]);
    let later = Pricer::new(
        pieces(&[(0.5, NIG), (1.0, NIG), (2.0, VG)]),
        curves.unwrap(),
    );
    let steps = SteppedLevel::new([(-1.0, 70.0), (1.0, 90.0), (2.0, 95.0)]).unwrap();
    for dates in [quarterly(), on(&QUARTERS), on(&WITH_TODAY)] {
        assert_eq!(value(&later, knock_out(dates, steps.clone())), expected);
    }

    let tight = pricer().with_method(Method::default().with_tolerance(1e-10).unwrap());
    let whole_life = Monitoring::new(1.0, [Window(0.0, 1.0)]).unwrap();
    let continuous = even(1.0, Dates::Continuous);
    let [window, always] = [whole_life, continuous].map(|dates| knock_out(dates, level(90.0)));
    assert_eq!(value(&tight, window), value(&tight, always));
}

#[test]
fn a_list_without_today_is_even_only_where_looking_today_changes_nothing() {
    let takes = |contract: Contract| held_to_wiener_hopf().price(&contract, SPOT).is_ok();
    assert!(!takes(knock_out(on(&QUARTERS), level(101.0))));
    assert!(takes(knock_out(on(&WITH_TODAY), level(101.0))));
    assert!(takes(lookback(Call, Some(105.0), &QUARTERS).into()));
    assert!(!takes(lookback(Call, Some(95.0), &QUARTERS).into()));
    let floating = || lookback(Put, None, &QUARTERS);
    assert!(takes(
        floating().with_fixings([90.0, 104.0]).unwrap().into()
    ));
    assert!(!takes(floating().with_extremum(99.0).unwrap().into()));
    let quantile = |dates| Quantile::monitored(Call, 100.0, on(dates), 0.5).unwrap();
    assert!(takes(quantile(&WITH_TODAY).into()));
    assert!(!takes(quantile(&QUARTERS).into()));
    assert!(!takes(
        quantile(&WITH_TODAY).with_fixings([99.0]).unwrap().into()
    ));
}

#[test]
fn an_extremum_that_today_passes_is_forgotten() {
    let fresh = lookback(Put, None, &WITH_TODAY);
    let passed = fresh.clone().with_extremum(95.0).unwrap();
    assert_eq!(value(&pricer(), passed), value(&pricer(), fresh));
}

#[test]
fn the_default_tolerance_is_looser_only_for_a_limit_of_ever_more_dates() {
    let continuous = || even(1.0, Dates::Continuous);
    let window = Monitoring::new(1.0, [Window(0.0, 0.5)]).unwrap();
    let stepped = SteppedLevel::new([(0.5, 80.0), (1.0, 90.0)]).unwrap();
    let on_curves = Pricer::new(model(NIG), sloping());
    let cases: [(Contract, f64, f64); 7] = [
        (American::new(Put, 100.0, 1.0).unwrap().into(), 1e-8, 1e-8),
        (
            Asian::floating(Put, continuous()).unwrap().into(),
            1e-8,
            1e-8,
        ),
        (
            Bermudan::new(Put, 100.0, on(&QUARTERS)).unwrap().into(),
            1e-10,
            1e-10,
        ),
        (knock_out(window, level(90.0)), 1e-8, 1e-8),
        (knock_out(continuous(), level(90.0)), 1e-10, 1e-8),
        (knock_out(continuous(), stepped.clone()), 1e-8, 1e-8),
        (knock_out(on(&QUARTERS), stepped), 1e-10, 1e-10),
    ];
    let given = pricer().with_method(Method::default().with_tolerance(1e-10).unwrap());
    for (contract, if_flat, if_not) in cases {
        let found = [&pricer(), &on_curves, &given].map(|pricer| pricer.tolerance(&contract));
        assert_eq!(found, [if_flat, if_not, 1e-10], "{contract}");
    }
}

#[test]
fn a_few_greeks_are_those_among_all() {
    let option = knock_out(even(1.0, Dates::Count(12)), level(90.0));
    let greeks = |wanted| {
        let valuation = value(&pricer().with_greeks(wanted), option.clone());
        valuation.greeks().unwrap().named()
    };
    let all = greeks(GreekSet::ALL);
    let few = Greek::ALL
        .iter()
        .flat_map(|greek| greeks(GreekSet::NONE.with(*greek)));
    let few: Vec<_> = few.collect();
    assert_eq!(few.len(), all.len());
    for ((name, found), (expected_name, expected)) in few.into_iter().zip(all) {
        assert_eq!(name, expected_name);
        assert!((found / expected - 1.0).abs() < 1e-6, "{name}");
    }
}

#[test]
fn an_inexact_price_says_why() {
    // The price is ten billion times its scale, so the tolerance is below its rounding.
    let market = Market::new(SPOT, 0.0, -23.0).unwrap();
    let call = European::new(Call, 100.0, 1.0).unwrap().into();
    let found = price(&call, &model(NIG), &market, &Method::default()).unwrap();
    assert_eq!(found.status(), Status::Inexact);
    assert_eq!(found.shortfall(), Some(Shortfall::Rounding));
}
