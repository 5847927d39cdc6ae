//! What hits and fixings leave of a contract.

use spitzer_products::Side::{Call, Put};
use spitzer_products::*;

use crate::support::*;

fn discount(time: f64) -> f64 {
    flat().discount(time)
}

#[test]
fn a_past_hit_leaves_a_european_or_cash_or_nothing() {
    let levels = || SteppedLevels::from(Level::Lower(80.0));
    let barrier = |knock| {
        let option = Barrier::monitored(Put, 105.0, on(&[0.3, 1.0]), levels(), knock).unwrap();
        value(
            &pricer(),
            option.with_rebate(3.0).unwrap().with_hit(true).unwrap(),
        )
    };
    let european = European::new(Put, 105.0, 1.0).unwrap();
    assert_eq!(barrier(Knock::In), value(&pricer(), european));
    assert_eq!(
        (barrier(Knock::Out).price(), barrier(Knock::Out).error()),
        (0.0, 0.0)
    );

    let touch = |knock, pay| {
        let touch = Touch::monitored(levels(), on(&[0.3, 1.0]), knock, pay).unwrap();
        value(&pricer(), touch.with_hit(true).unwrap()).price()
    };
    assert_eq!(touch(Knock::In, Pay::Expiry), discount(1.0));
    assert_eq!(touch(Knock::In, Pay::Hit), 0.0);
    assert_eq!(touch(Knock::Out, Pay::Expiry), 0.0);
}

#[test]
fn a_contract_whose_dates_are_all_past_pays_on_its_fixings() {
    let over = || Monitoring::new(0.5, []).unwrap();
    let fixings = [90.0, 120.0, 96.0, 110.0];
    // The rank is 1.5, which rounds up.
    let median = Quantile::monitored(Call, 100.0, over(), 0.5).unwrap();
    let found = value(&pricer(), median.with_fixings(fixings).unwrap());
    assert_price(&found, 10.0 * discount(0.5), 0.0);
    let lookback = Lookback::monitored(Put, Some(100.0), over()).unwrap();
    let found = value(&pricer(), lookback.with_fixings(fixings).unwrap());
    assert_price(&found, 10.0 * discount(0.5), 0.0);
    let floating = Asian::floating(Put, over()).unwrap().with_fixings(fixings);
    let european = European::new(Put, 104.0, 0.5).unwrap();
    assert_same(
        &value(&pricer(), floating.unwrap()),
        &value(&pricer(), european),
    );
}

#[test]
fn fixings_that_reach_the_strike_make_an_asian_put_nothing_and_a_call_a_forward() {
    let asian = |side, dates: &[f64], fixings: &[f64]| {
        let option = Asian::fixed(side, 50.0, on(dates)).unwrap();
        Contract::from(option.with_fixings(fixings.to_vec()).unwrap())
    };
    let with_greeks = pricer().with_greeks(GreekSet::ALL);
    let put = value(&with_greeks, asian(Put, &[0.0, 1.0], &[90.0, 110.0]));
    assert_eq!((put.price(), put.error()), (0.0, 0.0));

    let call = value(&with_greeks, asian(Call, &[0.0, 1.0], &[90.0, 110.0]));
    let forward = SPOT * flat().growth(1.0);
    assert_price(&call, 0.25 * (SPOT + forward) * discount(1.0), 0.0);
    let greeks = call.greeks().unwrap();
    assert!((greeks.delta() * SPOT - call.price()).abs() < 1e-12);
    let later = value(&pricer(), asian(Call, &[1.0 - 1e-6], &[90.0, 110.0, SPOT]));
    assert!(((later.price() - call.price()) / 1e-6 - greeks.theta()).abs() < 1e-6);
    assert!((greeks.rho() + 0.25 * SPOT * discount(1.0)).abs() < 1e-12);
}

#[test]
fn on_its_last_day_a_contract_pays_on_the_spot() {
    let today = || on(&[0.0]);
    let asian = Asian::floating(Put, today())
        .unwrap()
        .with_fixings([130.0, 100.0]);
    let note = Autocall::new(125.0, today(), level(110.0), level(100.0), 0.1).unwrap();
    let note = note.with_coupon_level(level(95.0)).with_memory(true);
    let cases: [(Contract, f64, f64); 5] = [
        (American::new(Call, 100.0, 0.0).unwrap().into(), 0.0, 1.0),
        (Digital::new(Call, 100.0, 0.0).unwrap().into(), 1.0, 0.0),
        (Digital::new(Put, 100.0, 0.0).unwrap().into(), 0.0, 0.0),
        (asian.unwrap().into(), 10.0, -2.0 / 3.0),
        (
            note.with_fixings([90.0, 96.0, 94.0]).unwrap().into(),
            0.8 + 0.2,
            0.008,
        ),
    ];
    let pricer = pricer().with_greeks(GreekSet::NONE.with(Greek::Delta));
    for (contract, price, delta) in cases {
        let found = value(&pricer, contract);
        assert_price(&found, price, 0.0);
        assert!((found.greeks().unwrap().delta() - delta).abs() < 1e-15);
    }
}

#[test]
fn a_fixing_knocks_a_note_in_only_on_a_date_of_its_watch() {
    let dates = on(&[1.0]).with_past_dates([-0.5]).unwrap();
    let note = Autocall::new(100.0, dates.clone(), level(100.0), level(60.0), 0.1).unwrap();
    let note = note.with_fixings([55.0]).unwrap();
    assert!(!note.is_knocked_in());
    assert!(note.with_watch(dates).unwrap().is_knocked_in());
}
