use spitzer_products::Observation::{Date, Window};
use spitzer_products::Side::{Call, Put};
use spitzer_products::*;

use crate::support::*;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, PricingError>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(message.starts_with(words[0]), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn a_faulty_list_is_refused_by_field_and_item() {
    let dates = |times: &[f64]| Monitoring::on_dates(times.iter().copied());
    assert_refused(
        dates(&[0.5, 0.25, 1.0]),
        &["schedule is 0.25 at item 2", "order"],
    );
    assert_refused(dates(&[0.5, 0.5]), &["schedule is 0.5 at item 2", "repeat"]);
    assert_refused(dates(&[-0.5, 0.5]), &["schedule is -0.5 at item 1"]);
    assert_refused(dates(&[0.5, f64::NAN]), &["schedule is NaN at item 2"]);
    assert_refused(dates(&[]), &["schedule is empty"]);
    assert_refused(
        Monitoring::on_dates((1..).map(f64::from)),
        &["schedule", "20000"],
    );
    let items = |items: &[Observation]| Monitoring::new(1.0, items.iter().copied());
    assert_refused(
        items(&[Window(0.5, 0.2)]),
        &["schedule is 0.5..0.2 at item 1"],
    );
    assert_refused(
        items(&[Window(0.0, 0.5), Window(0.4, 1.0)]),
        &["schedule", "item 2", "overlap"],
    );
    assert_refused(
        items(&[Date(0.5), Date(1.5)]),
        &["schedule is 1.5 at item 2", "maturity"],
    );

    let curve = ZeroCurve::new([(1.0, 0.05), (2.0, 500.0)]);
    let renamed = curve.map_err(|error| error.in_field("dividend"));
    assert_refused(renamed, &["dividend is 500 at item 2"]);
    let negative = flat().with_cash_dividends([(0.5, 1.0), (1.0, -1.0)]);
    assert_refused(negative, &["cash_dividends is -1 at item 2"]);
    let backwards = PiecewiseModel::new([(1.0, model(NIG)), (0.5, model(VG))]);
    assert_refused(backwards, &["model is 0.5 at item 2"]);
    let rising = SteppedLevel::new([(0.5, 80.0), (1.0, 125.0)]).unwrap();
    let crossing = SteppedLevels::new(Some(rising), Some(level(120.0)));
    assert_refused(crossing, &["lower is 125 after time 0.5"]);
}

#[test]
fn a_contract_refuses_terms_that_it_cannot_have() {
    let window = || Monitoring::new(1.0, [Window(0.0, 0.5)]).unwrap();
    assert_refused(
        Asian::floating(Call, window()),
        &["schedule is 0..0.5", "window"],
    );
    assert_refused(Quantile::monitored(Call, 1.0, window(), 0.5), &["schedule"]);
    assert_refused(Lookback::monitored(Call, None, window()), &["schedule"]);
    assert_refused(American::new(Put, 0.0, 1.0), &["strike is 0"]);
    assert_refused(Digital::new(Put, 1.0, -1.0), &["maturity is -1"]);
    let monthly = even(1.0, Dates::Count(12));
    let from_today = Asian::floating(Call, monthly.clone()).unwrap();
    assert_refused(from_today.with_fixings([100.0]), &["fixings", "schedule"]);
    let below_zero = Touch::monitored(Level::Lower(-1.0).into(), monthly, Knock::In, Pay::Hit);
    assert_refused(below_zero, &["lower is -1"]);
}

#[test]
fn fixings_must_match_the_past_dates() {
    let running = on(&[0.5]).with_past_dates([-0.5, -0.25]).unwrap();
    let asian = Asian::fixed(Call, 100.0, running.clone()).unwrap();
    assert_refused(
        asian.clone().with_fixings([99.0]),
        &["fixings is a list of 1", "has 2"],
    );
    assert_refused(
        asian.clone().with_fixings([99.0, 0.0]),
        &["fixings is 0 at item 2"],
    );
    assert_refused(
        pricer().check(&asian.into(), SPOT),
        &["fixings is missing", "has 2"],
    );

    let lookback = Lookback::monitored(Put, None, running.clone()).unwrap();
    assert_refused(
        pricer().check(&lookback.clone().into(), SPOT),
        &["fixings is missing"],
    );
    let passed = lookback.with_extremum(90.0).unwrap();
    assert_eq!(pricer().check(&passed.into(), SPOT), Ok(()));

    let stepping_down = SteppedLevel::new([(-0.4, 110.0), (1.0, 100.0)]).unwrap();
    let note = Autocall::new(100.0, running, stepping_down, level(60.0), 0.02).unwrap();
    assert_eq!(pricer().check(&note.clone().into(), SPOT), Ok(()));
    let with_memory = note.clone().with_memory(true);
    assert_refused(
        pricer().check(&with_memory.into(), SPOT),
        &["fixings is missing"],
    );
    assert!(note.clone().with_fixings([105.0, 99.0]).is_ok());
    assert_refused(
        note.clone().with_fixings([99.0, 105.0]),
        &["fixings is 105 at item 2", "called"],
    );
    assert_refused(
        note.with_watch(on(&[0.2, 0.6])),
        &["watch is 0.6 at item 2"],
    );
}

#[test]
fn no_part_of_a_market_is_left_out_in_silence() {
    let continuous = Schedule::new(1.0, Dates::Continuous).unwrap();
    let steady: [Contract; 4] = [
        Perpetual::new(Put, 100.0, Interval::Continuous)
            .unwrap()
            .into(),
        Overshoot::new(Level::Upper(110.0), Interval::Years(0.1))
            .unwrap()
            .into(),
        Quantile::new(Call, 100.0, continuous, 0.5).unwrap().into(),
        Lookback::floating(Put, continuous).into(),
    ];
    let paying = |time| {
        Pricer::new(
            model(NIG),
            flat().with_cash_dividends([(time, 1.0)]).unwrap(),
        )
    };
    let changing = Pricer::new(pieces(&[(0.5, NIG), (1.0, VG)]), flat());
    for contract in &steady {
        assert_refused(
            paying(1.0).price(contract, SPOT),
            &["cash_dividends is 1=1"],
        );
        assert_refused(changing.price(contract, SPOT), &["model", "constant"]);
        let on_curves = Pricer::new(model(NIG), sloping());
        assert_refused(on_curves.price(contract, SPOT), &["rate is a curve"]);
    }
    let asian = Asian::fixed(Call, 100.0, on(&[0.5, 1.0])).unwrap().into();
    assert_refused(
        paying(0.7).check(&asian, SPOT),
        &["cash_dividends is 0.7=1"],
    );
    // Today's is past, and a later one is after the expiry.
    assert_eq!(
        [0.0, 1.01].map(|time| paying(time).check(&asian, SPOT)),
        [Ok(()), Ok(())]
    );
}

#[test]
fn a_refused_perpetual_says_whether_it_is_infinite() {
    let refusal = |side, rate, dividend| {
        let option = Perpetual::new(side, 100.0, Interval::Years(0.25)).unwrap();
        let market = Market::new(SPOT, rate, dividend).unwrap();
        price(&option.into(), &model(KOU), &market, &Method::default())
    };
    assert_refused(refusal(Put, -0.01, 0.02), &["rate is -0.01", "infinite"]);
    assert_refused(refusal(Put, -0.01, -0.2), &["rate is -0.01", "has a price"]);
    assert_refused(
        refusal(Call, 0.02, -0.01),
        &["dividend is -0.01", "infinite"],
    );
    assert_refused(
        refusal(Call, -0.2, -0.01),
        &["dividend is -0.01", "has a price"],
    );
}

#[test]
fn a_refused_row_takes_no_other_with_it() {
    let call = |strike| Contract::from(European::new(Call, strike, 1.0).unwrap());
    let (low, high) = (call(90.0), call(110.0));
    let results = pricer().price_many([(&low, -1.0), (&high, SPOT), (&low, 0.0), (&low, SPOT)]);
    assert!(results[0].is_err() && results[2].is_err());
    assert_same(results[1].as_ref().unwrap(), &value(&pricer(), high));
    assert_same(results[3].as_ref().unwrap(), &value(&pricer(), low));
}
