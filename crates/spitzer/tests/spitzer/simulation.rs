//! Monte Carlo against `auto`, for each product and model.

use std::sync::{Arc, Mutex};

use spitzer::{
    Barrier, Contract, Dates, European, Interval, Knock, Level, Levels, Lookback, Market, Method,
    MethodKind, Model, Overshoot, Pay, Perpetual, PerpetualTouch, PricingError, Quantile, Schedule,
    Side, Stop, Touch, price,
};

use crate::samples::models;

fn market() -> Market {
    Market::new(100.0, 0.12, 0.08).unwrap()
}

fn simulation(paths: u64) -> Method {
    Method::new(MethodKind::MonteCarlo)
        .with_paths(paths)
        .unwrap()
}

fn quantile(dates: Dates) -> Contract {
    Quantile::new(Side::Call, 95.0, Schedule::new(1.0, dates).unwrap(), 0.7)
        .unwrap()
        .into()
}

fn contracts() -> Result<Vec<Contract>, PricingError> {
    let (schedule, interval) = (Schedule::new(1.0, Dates::Count(6))?, Interval::Years(1.0));
    let (lower, both) = (
        Levels::new(Some(90.0), None)?,
        Levels::new(Some(85.0), Some(120.0))?,
    );
    let mut all: Vec<Contract> = vec![
        Touch::new(lower, schedule, Knock::In, Pay::Hit)?
            .with_cash(5.0)?
            .into(),
        Touch::new(both, schedule, Knock::In, Pay::Expiry)?.into(),
        Touch::new(both, schedule, Knock::Out, Pay::Expiry)?.into(),
    ];
    for (side, level, extremum) in [
        (Side::Call, Level::Upper(115.0), 108.0),
        (Side::Put, Level::Lower(85.0), 95.0),
    ] {
        all.extend([
            European::new(side, 105.0, 2.0)?.into(),
            Quantile::new(side, 100.0, schedule, 0.25)?.into(),
            Perpetual::new(side, 100.0, interval)?.into(),
            PerpetualTouch::new(level, interval)?.into(),
            Overshoot::new(level, interval)?.into(),
            Lookback::fixed(side, 102.0, schedule)?
                .with_extremum(extremum)?
                .into(),
            Lookback::floating(side, schedule).into(),
            Barrier::new(side, 100.0, schedule, lower, Knock::In)?
                .with_rebate(2.0)?
                .into(),
            Barrier::new(side, 100.0, schedule, both, Knock::Out)?
                .with_rebate(9.0)?
                .into(),
        ]);
    }
    Ok(all)
}

#[test]
fn simulation_agrees_with_auto_for_each_product_and_model() {
    let mut scores = Vec::new();
    for model in models() {
        let by_identity = (quantile(Dates::Count(10)), MethodKind::MonteCarloDpw);
        let whole_paths = contracts()
            .unwrap()
            .into_iter()
            .map(|contract| (contract, MethodKind::MonteCarlo));
        for (contract, kind) in whole_paths.chain([by_identity]) {
            let method = Method::new(kind)
                .with_paths(20_000)
                .unwrap()
                .with_seed(scores.len() as u64)
                .unwrap();
            let [found, exact] = [method, Method::default()]
                .map(|by| price(&contract, &model, &market(), &by).unwrap());
            let score = 2.0 * (found.price() - exact.price()) / found.error();
            assert!(
                score.abs() < 4.0,
                "{contract:?} under {model}: {found:?}, not {exact:?}"
            );
            if let Some(boundary) = exact.boundary() {
                assert!(
                    (found.boundary().unwrap() / boundary - 1.0).abs() < 0.03,
                    "{contract:?} under {model}"
                );
            }
            scores.push(score);
        }
    }
    // An error that is too large would pass the test above, but not this one.
    let mean_square = scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64;
    assert!((0.65..1.4).contains(&mean_square), "{mean_square}");
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_threads() {
    let on = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let method = simulation(50_001).with_seed(seed).unwrap();
        pool.install(|| {
            price(
                &quantile(Dates::Count(100)),
                &models()[0],
                &market(),
                &method,
            )
        })
        .unwrap()
    };
    assert_eq!(on(1, 7), on(3, 7));
    assert_ne!(on(1, 7).price(), on(1, 8).price());
}

#[test]
fn progress_rises_to_one() {
    let shares = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&shares);
    let method = simulation(10_000).with_progress(move |share| log.lock().unwrap().push(share));
    let put = Perpetual::new(Side::Put, 100.0, Interval::Years(1.0))
        .unwrap()
        .into();
    price(&put, &models()[0], &market(), &method).unwrap();
    let shares = shares.lock().unwrap();
    assert!(
        shares.len() > 1 && shares.is_sorted() && shares.last() == Some(&1.0),
        "{shares:?}"
    );
}

#[test]
fn a_stopped_simulation_goes_no_further_and_gives_no_price() {
    for contract in contracts().unwrap() {
        let (stop, reports) = (Stop::default(), Arc::new(Mutex::new(0)));
        let count = Arc::clone(&reports);
        let method = simulation(100_000_000)
            .with_stop(&stop)
            .with_progress(move |share| {
                *count.lock().unwrap() += usize::from(share < 1.0);
                stop.request();
            });
        assert_eq!(
            price(&contract, &models()[0], &market(), &method),
            Err(PricingError::Stopped)
        );
        assert_eq!(*reports.lock().unwrap(), 1);
    }
}

#[test]
fn an_event_that_no_path_meets_still_has_an_error() {
    let put = European::new(Side::Put, 45.0, 1.0).unwrap().into();
    let [found, exact] = [simulation(1000), Method::default()]
        .map(|by| price(&put, &models()[0], &market(), &by).unwrap());
    assert!(found.price() == 0.0 && found.error() > exact.price() && exact.price() > 0.0);
}

#[test]
fn what_cannot_be_simulated_is_refused_at_once() {
    let refusal = |contract: Contract, model: &str, method: Method| {
        price(
            &contract,
            &model.parse::<Model>().unwrap(),
            &market(),
            &method,
        )
        .unwrap_err()
        .to_string()
    };
    let call = |maturity| Contract::from(European::new(Side::Call, 100.0, maturity).unwrap());
    let put = |interval| Contract::from(Perpetual::new(Side::Put, 100.0, interval).unwrap());
    let (plain, heavy) = (
        "gaussian(sigma=0.2)",
        "kou(sigma=0.1, intensity=1, p_up=0.5, eta_up=1.5, eta_down=9)",
    );
    for (message, start) in [
        (
            refusal(quantile(Dates::Continuous), plain, simulation(100)),
            "dates is continuous",
        ),
        (
            refusal(quantile(Dates::Count(20_000_000)), plain, simulation(100)),
            "dates is 20000000",
        ),
        (
            refusal(
                quantile(Dates::Count(1000)),
                plain,
                simulation(Method::MAX_PATHS),
            ),
            "paths is 10000000000",
        ),
        (
            refusal(put(Interval::Continuous), plain, simulation(100)),
            "interval is continuous",
        ),
        (
            refusal(put(Interval::Years(1e-12)), plain, simulation(100)),
            "method is monte-carlo",
        ),
        (
            refusal(call(1.0), heavy, simulation(100)),
            "method is monte-carlo",
        ),
        (
            refusal(call(30.0), "gaussian(sigma=1)", simulation(10_000)),
            "paths is 10000",
        ),
        (
            refusal(call(1.0), plain, Method::new(MethodKind::MonteCarloDpw)),
            "method is monte-carlo-dpw",
        ),
    ] {
        assert!(message.starts_with(start), "{message}");
    }
}
