use serde_json::{from_str, from_value, json, to_string, to_value};
use spitzer_products::Side::{Call, Put};
use spitzer_products::*;

use crate::support::*;

fn contracts() -> Result<Vec<Contract>, PricingError> {
    let running = || on(&[0.1, 1.0 / 3.0]).with_past_dates([-0.2]);
    let window = Monitoring::new(1.0 / 3.0, [Observation::Window(0.0, 0.2)])?;
    let stepped = SteppedLevel::new([(-0.1, 120.0), (1.0, 110.0)])?;
    let levels = SteppedLevels::new(Some(level(80.0)), Some(stepped.clone()))?;
    let note = Autocall::new(100.0, running()?, stepped, level(60.0), 2.0)?.with_cash(100.0)?;
    let note = note.with_coupon_level(level(90.0)).with_memory(true);
    let barrier = Barrier::monitored(Put, 99.0, window.clone(), levels.clone(), Knock::In)?;
    let touch = Touch::monitored(levels, even(1.0, Dates::Continuous), Knock::In, Pay::Hit)?;
    let asian = Asian::floating(Call, running()?)?.with_average(Average::Geometric);
    Ok(vec![
        European::new(Call, 100.0, 1.0)?.into(),
        American::new(Put, 100.0, 1.0)?.into(),
        Digital::new(Put, 100.0, 1.0)?.with_cash(7.0)?.into(),
        Bermudan::new(Put, 100.0, even(1.0, Dates::Count(12)))?.into(),
        Perpetual::new(Put, 100.0, Interval::Years(0.1))?.into(),
        PerpetualTouch::new(Level::Lower(80.0), Interval::Continuous)?
            .with_cash(2.0)?
            .into(),
        Overshoot::new(Level::Upper(120.0), Interval::Continuous)?.into(),
        touch.with_cash(3.0)?.into(),
        barrier.with_rebate(1.0)?.with_hit(true)?.into(),
        Quantile::monitored(Call, 100.0, running()?, 0.3)?
            .with_fixings([97.0])?
            .into(),
        Lookback::monitored(Call, None, running()?)?
            .with_extremum(91.0)?
            .into(),
        asian.with_fixings([101.0])?.into(),
        note.with_watch(window)?
            .with_fixings([85.0])?
            .with_hit(true)?
            .into(),
    ])
}

#[test]
fn contracts_and_markets_come_back_as_they_were() {
    let market = (
        pieces(&[(0.5, NIG), (1.0, VG)]),
        PiecewiseModel::from(model(KOU)),
        flat(),
    );
    let curves = sloping().with_cash_dividends([(0.5, 1.2)]).unwrap();
    let all = (
        contracts().unwrap(),
        market,
        curves,
        Market::new(1.0, 0.05, 0.02).unwrap(),
    );
    assert_eq!(all, from_str(&to_string(&all).unwrap()).unwrap());
}

#[test]
fn what_is_read_is_checked() {
    let refusal = |terms| from_value::<Contract>(json!({ "european": terms })).unwrap_err();
    let negative = refusal(json!({"side": "call", "strike": -1, "maturity": 1}));
    assert!(negative.to_string().starts_with("strike is -1"));
    let misspelt = refusal(json!({"side": "call", "strike": 1, "maturity": 1, "strke": 2}));
    assert!(misspelt.to_string().contains("strke"));
    let backwards = from_value::<ZeroCurve>(json!({"timed": [[1, 0.05], [0.5, 0.04]]}));
    assert!(backwards.unwrap_err().to_string().contains("item 2"));
}

#[test]
fn a_valuation_is_written_with_its_engine_and_greeks() {
    let pricer = pricer().with_greeks(GreekSet::NONE.with(Greek::Delta));
    let found = value(&pricer, European::new(Call, 100.0, 1.0).unwrap());
    let written = to_value(&found).unwrap();
    assert_eq!(written["price"], found.price());
    assert_eq!(written["engine"], "wiener-hopf");
    assert_eq!(
        written["greeks"],
        json!({"delta": found.greeks().unwrap().delta()})
    );
}
