use spitzer_book::{Date, Field, Fields};
use spitzer_models::{Gaussian, Model};
use spitzer_products::{
    Barrier, Contract, Dates, European, Interval, Knock, Level, Levels, Lookback, Method,
    MethodKind, Overshoot, Pay, Perpetual, PerpetualTouch, PricingError, Quantile, Schedule, Side,
    Touch,
};

use crate::support::{CALLS, MARKET, fields};

#[test]
fn each_product_becomes_its_contract() -> Result<(), PricingError> {
    let (weekly, monthly) = (
        Schedule::new(2.0, Dates::Count(104))?,
        Interval::Years(1.0 / 12.0),
    );
    let always = Schedule::new(2.0, Dates::Continuous)?;
    let corridor = Levels::new(Some(80.0), Some(120.0))?;
    let cases: [(&str, Contract); 9] = [
        (
            "European side:P strike:9e1 maturity:1/2",
            European::new(Side::Put, 90.0, 0.5)?.into(),
        ),
        (
            "quantile side:c strike:90 maturity:2 dates:104.0 alpha:75%",
            Quantile::new(Side::Call, 90.0, weekly, 0.75)?.into(),
        ),
        (
            "perpetual side:PUT strike:90 interval:1/12",
            Perpetual::new(Side::Put, 90.0, monthly)?.into(),
        ),
        (
            "touch lower:80 upper:120 maturity:2 dates:Continuous knock:out pay:expiry cash:7",
            Touch::new(corridor, always, Knock::Out, Pay::Expiry)?
                .with_cash(7.0)?
                .into(),
        ),
        (
            "touch upper:120 maturity:perpetual interval:1/12 knock:in pay:hit cash:7",
            PerpetualTouch::new(Level::Upper(120.0), monthly)?
                .with_cash(7.0)?
                .into(),
        ),
        (
            "overshoot lower:80 interval:continuous",
            Overshoot::new(Level::Lower(80.0), Interval::Continuous)?.into(),
        ),
        (
            "lookback side:put strike:90 maturity:2 dates:104",
            Lookback::fixed(Side::Put, 90.0, weekly)?.into(),
        ),
        (
            "lookback side:put strike:floating maturity:2 dates:104 extremum:110",
            Lookback::floating(Side::Put, weekly)
                .with_extremum(110.0)?
                .into(),
        ),
        (
            "barrier side:call strike:90 today:2027-01-01 expiry:2028-12-31 dates:104 lower:80 upper:120 knock:in rebate:2",
            Barrier::new(Side::Call, 90.0, weekly, corridor, Knock::In)?
                .with_rebate(2.0)?
                .into(),
        ),
    ];
    for (terms, contract) in cases {
        assert_eq!(
            fields(&format!("{MARKET} product:{terms}"))
                .request()
                .unwrap()
                .contract(),
            &contract
        );
    }
    Ok(())
}

#[test]
fn typed_values_give_the_same_request_as_text() {
    let model: Model = Gaussian::new(0.9).unwrap().into();
    let mut typed = Fields::new();
    typed
        .set(Field::Product, " european ")
        .set(Field::Model, &model)
        .set_parameter("sigma", 0.2);
    typed
        .set(Field::Spot, 100.0)
        .set(Field::Rate, 0.05)
        .set(Field::Side, "call")
        .set(Field::Strike, 90.0);
    typed
        .set(Field::Today, Date::new(2027, 1, 1).unwrap())
        .set(Field::Expiry, Date::new(2028, 1, 1).unwrap());
    assert_eq!(
        typed.request(),
        fields(&format!("{CALLS} strike:90")).request()
    );
    assert!(
        typed
            .set(Field::Spot, f64::NAN)
            .request()
            .unwrap_err()
            .to_string()
            .starts_with("spot is 'NaN'")
    );
}

#[test]
fn a_seed_keeps_all_its_digits() -> Result<(), PricingError> {
    let text = format!("{CALLS} strike:90 method:Monte_Carlo paths:1e4 seed:18446744073709551615");
    let wanted = Method::new(MethodKind::MonteCarlo)
        .with_paths(10_000)?
        .with_seed(u64::MAX)?;
    assert_eq!(fields(&text).request().unwrap().method(), &wanted);
    Ok(())
}

#[test]
fn refusals_name_the_field_the_value_and_what_is_allowed() {
    let refusal = |base: &str, change: &str| {
        fields(&format!("{base} {change}"))
            .request()
            .unwrap_err()
            .to_string()
    };
    for (change, start) in [
        ("", "strike is missing: it must be a number above 0"),
        ("strike:90,95", "strike is '90,95', but must be a number"),
        (
            "strike:floating",
            "strike is 'floating', but must be a number",
        ),
        ("strike:-5", "strike is -5, but must be a number above 0"),
        (
            "strike:1 spot:nan",
            "spot is 'nan', but must be a number above 0",
        ),
        (
            "strike:1 side:buy",
            "side is 'buy', but must be call or put",
        ),
        (
            "strike:1 product:cliquet",
            "product is 'cliquet', but must be european, quantile",
        ),
        (
            "strike:1 lower:80",
            "lower is '80', but must be left out: product european takes side",
        ),
        (
            "strike:1 paths:1000",
            "paths is 1000, but must be left out: method auto",
        ),
        ("strike:1 today:soon", "today is 'soon', but must be a date"),
        (
            "strike:1 expiry:2027-01-01",
            "expiry is '2027-01-01', but must be left out when maturity is given",
        ),
        (
            "strike:1 product:lookback dates:2.5",
            "dates is '2.5', but must be a whole number",
        ),
        (
            "strike:1 product:lookback dates:1e10",
            "dates is '1e10', but must be a whole number from 1 to",
        ),
    ] {
        assert!(
            refusal(CALLS, change).starts_with(start),
            "{}",
            refusal(CALLS, change)
        );
    }
    for (terms, start) in [
        (
            "overshoot interval:1 lower:80 upper:120",
            "upper is '120', but must be left out when lower is given",
        ),
        ("overshoot interval:1", "lower or upper is missing"),
        (
            "touch maturity:perpetual interval:1 lower:80 knock:out pay:expiry",
            "knock is 'out', but must be in",
        ),
        (
            "touch maturity:perpetual interval:1 lower:80 knock:in pay:hit dates:12",
            "dates is '12', but must be left",
        ),
        (
            "european side:c strike:1 expiry:2027-01-01",
            "today is missing",
        ),
        (
            "european side:c strike:1 expiry:2027-01-01 today:2027-01-02",
            "expiry is '2027-01-01', but must be on or",
        ),
        (
            "european side:c strike:1 expiry:03/04/2027 today:2027-01-02",
            "expiry is '03/04/2027', but must be written",
        ),
    ] {
        let found = refusal(MARKET, &format!("product:{terms}"));
        assert!(found.starts_with(start), "{found}");
    }
}

#[test]
fn a_percentage_typed_as_a_number_gets_a_warning() {
    let warning = |change| {
        fields(&format!("{CALLS} strike:90 {change}"))
            .request()
            .unwrap()
            .warning()
    };
    assert_eq!(warning("rate:40% model:gaussian(sigma=2)"), None);
    assert_eq!(
        warning("rate:5").unwrap(),
        "rate is 5, which is 500%; if you meant a percentage, write 5%"
    );
    assert!(
        warning("model:gaussian(sigma=20)")
            .unwrap()
            .starts_with("sigma is 20")
    );
}
