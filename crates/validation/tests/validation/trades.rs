//! One trade of each kind, as a function of the years that have passed, for other tests to price.

use spitzer::Observation::{Date, Window};
use spitzer::Side::{Call, Put};
use spitzer::{
    American, Asian, Autocall, Average, Barrier, Bermudan, Contract, Curves, Dates, Digital,
    European, Knock, Lookback, Model, Monitoring, Pay, PiecewiseModel, PricingError, Quantile,
    Schedule, SteppedLevel, SteppedLevels, Touch, ZeroCurve,
};
use spitzer_validation::Trade;

type Built<T> = Result<T, PricingError>;

/// The times and values, as they stand after `age` years.
fn aged<T>(age: f64, items: impl IntoIterator<Item = (f64, T)>) -> impl Iterator<Item = (f64, T)> {
    items
        .into_iter()
        .map(move |(time, value)| (time - age, value))
}

fn curve(age: f64, points: [(f64, f64); 2]) -> Built<ZeroCurve> {
    let earned = points[0].1 * age;
    ZeroCurve::new(points.map(|(time, rate)| (time - age, (rate * time - earned) / (time - age))))
}

/// The contract on curves, under two models that change at 0.4 years, and with a cash dividend if
/// it takes one.
fn in_market(contract: Contract, models: [&str; 2], age: f64) -> Built<Trade> {
    let [first, second] = models.map(|text| text.parse::<Model>().unwrap());
    let model = PiecewiseModel::new(aged(age, [(0.4, first), (2.0, second)]))?;
    let curves = Curves::new(curve(age, [(0.3, 0.08), (2.0, 0.05)])?)
        .with_dividend(curve(age, [(0.6, 0.01), (1.0, 0.02)])?);
    let paying = curves
        .clone()
        .with_cash_dividends(aged(age, [(0.5, 3.0)]))?;
    let trade = Trade::new(contract, 100.0, model, paying);
    Ok(match trade.pricer().check(&trade.contract, trade.spot) {
        Ok(()) => trade,
        Err(_) => Trade::new(trade.contract, trade.spot, trade.model, curves),
    })
}

fn levels(age: f64) -> Built<SteppedLevels> {
    let lower = SteppedLevel::new(aged(age, [(0.5, 85.0), (1.0, 92.0)]))?;
    SteppedLevels::new(Some(lower), Some(SteppedLevel::flat(130.0)?))
}

fn note(age: f64, watch: Monitoring) -> Built<Autocall> {
    let dates = Monitoring::on_dates([0.25, 0.5, 0.75, 1.0].map(|time| time - age))?;
    let upper = SteppedLevel::new(aged(age, [(0.5, 106.0), (1.0, 101.0)]))?;
    Autocall::new(100.0, dates, upper, SteppedLevel::flat(85.0)?, 2.5)?
        .with_cash(100.0)?
        .with_coupon_level(SteppedLevel::flat(94.0)?)
        .with_memory(true)
        .with_watch(watch)?
        .with_fixings([96.0, 91.0])
}

/// Every product on uneven dates, which end before the maturity.
pub fn on_dates(models: [&str; 2], age: f64) -> Built<Vec<Trade>> {
    let maturity = 1.0 - age;
    let dates = || Monitoring::new(maturity, [0.1, 0.12, 0.5, 0.9].map(|time| Date(time - age)));
    let even = Monitoring::from(Schedule::new(maturity, Dates::Count(3))?);
    let past = [93.0, 104.0, 98.5];
    let knock_out = Barrier::monitored(Call, 98.0, dates()?, levels(age)?, Knock::Out)?;
    let geometric = Asian::floating(Call, dates()?)?.with_average(Average::Geometric);
    let contracts: [Contract; 15] = [
        European::new(Put, 97.0, maturity)?.into(),
        Digital::new(Call, 103.0, maturity)?.into(),
        knock_out.with_rebate(4.0)?.into(),
        Barrier::monitored(Put, 104.0, even.clone(), levels(age)?, Knock::In)?.into(),
        Touch::monitored(levels(age)?, dates()?, Knock::In, Pay::Hit)?.into(),
        Lookback::monitored(Call, Some(96.0), dates()?)?.into(),
        Lookback::monitored(Put, None, dates()?)?
            .with_fixings(past)?
            .into(),
        Quantile::monitored(Call, 97.0, dates()?, 0.6)?
            .with_fixings(past)?
            .into(),
        Asian::fixed(Put, 101.0, dates()?)?
            .with_fixings(past)?
            .into(),
        Asian::fixed(Call, 101.0, even)?.into(),
        Asian::floating(Put, dates()?)?.with_fixings(past)?.into(),
        geometric.with_fixings(past)?.into(),
        Bermudan::new(Put, 108.0, dates()?)?.into(),
        Bermudan::new(Call, 85.0, dates()?)?.into(),
        note(age, dates()?)?.into(),
    ];
    contracts
        .into_iter()
        .map(|each| in_market(each, models, age))
        .collect()
}

/// Every product that is watched or exercised continuously.
pub fn in_windows(models: [&str; 2], age: f64) -> Built<Vec<Trade>> {
    let maturity = 1.0 - age;
    let windows = || Monitoring::new(maturity, [Window(0.2 - age, 0.7 - age), Date(0.9 - age)]);
    let always = Monitoring::from(Schedule::new(maturity, Dates::Continuous)?);
    let contracts: [Contract; 7] = [
        Barrier::monitored(Put, 104.0, windows()?, levels(age)?, Knock::In)?.into(),
        Touch::monitored(levels(age)?, always.clone(), Knock::In, Pay::Hit)?.into(),
        Asian::fixed(Call, 101.0, always)?.into(),
        Bermudan::new(Put, 108.0, windows()?)?.into(),
        American::new(Put, 108.0, maturity)?.into(),
        American::new(Call, 85.0, maturity)?.into(),
        note(age, windows()?)?.into(),
    ];
    contracts
        .into_iter()
        .map(|each| in_market(each, models, age))
        .collect()
}
