//! The engines against each other, against simulation, and in the order that exercise implies.

use rayon::prelude::*;
use spitzer::{
    American, Bermudan, Contract, Curves, Dates, EngineKind, European, Interval, Knock, Market,
    Method, MethodKind, Model, Pay, Perpetual, Schedule, Side, Status, Valuation,
};
use spitzer_validation::{Case, Kind, Trade};

use crate::support::{
    GAUSSIAN, KOU, MERTON, MODELS, NIG, VG, by_engine, every_product, plain, value, value_by,
};
use crate::trades::{in_windows, on_dates};

#[track_caller]
fn ok(trade: &Trade, method: Method) -> Valuation {
    let found = trade
        .value(method)
        .unwrap_or_else(|error| panic!("{trade}: {error}"));
    assert_eq!(found.status(), Status::Ok, "{trade}: {found}");
    found
}

fn flat(contract: impl Into<Contract>, model: &str, rate: f64, dividend: f64) -> Trade {
    let curves = Curves::from(Market::new(100.0, rate, dividend).unwrap());
    Trade::new(contract, 100.0, model.parse::<Model>().unwrap(), curves)
}

#[test]
fn the_two_engines_agree_on_every_contract_that_both_price() {
    let more = |model| {
        let no_touch = Kind::Touch {
            knock: Knock::Out,
            pay: Pay::Expiry,
        };
        let fixed = Kind::Lookback {
            floating: false,
            extremum: None,
        };
        let corridor = Case {
            lower: Some(90.0),
            upper: Some(125.0),
            ..plain(model, no_touch)
        };
        every_product(model)
            .into_iter()
            .chain([corridor, plain(model, fixed)])
    };
    let cases = MODELS
        .into_iter()
        .flat_map(more)
        .filter(|case| !case.is_perpetual());
    let sides = |case: Case| [Side::Call, Side::Put].map(|side| (side, case.clone()));
    let cases: Vec<_> = cases.flat_map(sides).collect();
    cases.into_par_iter().for_each(|(side, mut case)| {
        case.side = side;
        if let (
            Kind::Lookback {
                extremum: Some(extremum),
                ..
            },
            Side::Put,
        ) = (&mut case.kind, side)
        {
            *extremum = 106.0;
        }
        let (first, second) = (
            value(&case),
            value_by(&case, &by_engine(EngineKind::Stepping)),
        );
        assert_eq!(second.engine(), EngineKind::Stepping);
        assert_eq!(second.status(), Status::Ok, "{case}: {second}");
        let gap = (first.price() - second.price()).abs();
        assert!(
            gap <= first.error() + second.error(),
            "{case}: {first}, but {second}"
        );
    });
}

/// Each trade's gap from its simulation, in standard errors.
fn scores(trades: Vec<Trade>) -> Vec<f64> {
    let score = |(seed, trade): (usize, Trade)| {
        let method = Method::new(MethodKind::MonteCarlo)
            .with_paths(40_000)
            .unwrap();
        let simulated = ok(&trade, method.with_seed(seed as u64).unwrap());
        let exact = ok(&trade, Method::default().with_tolerance(1e-6).unwrap());
        let score = 2.0 * (simulated.price() - exact.price()) / simulated.error();
        assert!(score.abs() < 4.0, "{trade}: {exact}, but {simulated}");
        score
    };
    trades.into_par_iter().enumerate().map(score).collect()
}

#[test]
fn simulation_agrees_on_every_product_with_dates() {
    let markets = [[GAUSSIAN, KOU], [VG, NIG], [MERTON, MODELS[5]]];
    let trades = markets
        .into_iter()
        .flat_map(|models| on_dates(models, 0.0).unwrap());
    let scores = scores(trades.collect());
    // An error bar that is too wide would pass the test above, but not this one.
    let mean_square = scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64;
    assert!((0.5..1.7).contains(&mean_square), "{mean_square}");
}

#[test]
fn simulation_agrees_on_every_product_in_windows() {
    let scores = scores(in_windows([GAUSSIAN, "gaussian(sigma=0.3)"], 0.0).unwrap());
    assert_eq!(scores.len(), 7);
}

#[test]
fn an_autocalls_chances_are_those_of_its_paths() {
    let trade = on_dates([KOU, NIG], 0.0).unwrap().pop().unwrap();
    let [exact, simulated] = [MethodKind::Auto, MethodKind::MonteCarlo].map(|kind| {
        let method = Method::new(kind);
        let method = method.clone().with_paths(200_000).unwrap_or(method);
        let pricer = trade.pricer().with_method(method).with_details(true);
        let found = pricer.price(&trade.contract, trade.spot).unwrap();
        let chances = found.autocall().unwrap();
        let calls = chances.calls().iter().map(|(_, chance)| *chance);
        let others = [chances.knock_in(), chances.loss(), chances.expected_life()];
        calls.chain(others).collect::<Vec<_>>()
    });
    assert_eq!(exact.len(), 7);
    // Four standard errors of a chance of a half.
    let agree = exact
        .iter()
        .zip(&simulated)
        .all(|(a, b)| (a - b).abs() < 0.0045);
    assert!(agree, "{exact:?}, but {simulated:?}");
}

#[test]
fn more_chances_to_exercise_are_worth_more() {
    let markets = [
        (GAUSSIAN, Side::Put, 0.06, 0.0),
        (KOU, Side::Call, 0.01, 0.07),
        (NIG, Side::Put, 0.06, 0.01),
        (MERTON, Side::Put, -0.01, -0.06),
    ];
    markets
        .into_par_iter()
        .for_each(|(model, side, rate, dividend)| {
            let bermudan = |count| {
                let dates = Schedule::new(1.0, Dates::Count(count)).unwrap();
                Contract::from(Bermudan::new(side, 102.0, dates.into()).unwrap())
            };
            let european = European::new(side, 102.0, 1.0).unwrap().into();
            let american = American::new(side, 102.0, 1.0).unwrap().into();
            let prices = [european, bermudan(4), bermudan(12), bermudan(48), american]
                .map(|contract| ok(&flat(contract, model, rate, dividend), Method::default()));
            for pair in prices.windows(2) {
                let rise = pair[1].price() - pair[0].price();
                assert!(
                    rise > pair[0].error() + pair[1].error(),
                    "{model}: {pair:?}"
                );
            }
            // A Bermudan's shortfall goes as one over its dates.
            let [_, _, monthly, weekly, american] = prices.map(|found| found.price());
            let ratio = (american - monthly) / (american - weekly);
            assert!((3.0..5.0).contains(&ratio), "{model}: {ratio}");
        });
}

#[test]
fn a_long_option_tends_to_the_perpetual() {
    // At this rate, 60 years leave under 1e-7 of the strike.
    let (rate, years) = (0.25, 60.0);
    let quarterly = Schedule::new(years, Dates::Count(240)).unwrap();
    let pairs: [(Contract, Interval); 2] = [
        (
            Bermudan::new(Side::Put, 100.0, quarterly.into())
                .unwrap()
                .into(),
            Interval::Years(0.25),
        ),
        (
            American::new(Side::Put, 100.0, years).unwrap().into(),
            Interval::Continuous,
        ),
    ];
    for (model, (contract, interval)) in [GAUSSIAN, KOU]
        .into_iter()
        .flat_map(|model| pairs.clone().map(|pair| (model, pair)))
    {
        let method = || Method::default().with_tolerance(1e-6).unwrap();
        let long = flat(contract, model, rate, 0.2);
        let endless = long.with_contract(Perpetual::new(Side::Put, 100.0, interval).unwrap());
        let (found, limit) = (ok(&long, method()), ok(&endless, method()));
        let gap = (found.price() - limit.price()).abs();
        assert!(
            gap < found.error() + limit.error() + 1e-5,
            "{long}: {found}, not {limit}"
        );
        let ratio = found.boundary().unwrap() / limit.boundary().unwrap();
        assert!((ratio - 1.0).abs() < 1e-4, "{long}: {ratio}");
    }
}
