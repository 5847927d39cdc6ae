//! What the prices of other contracts imply for a trade's.

use spitzer::{
    American, Asian, Average, Barrier, Bermudan, Contract, Digital, European, Knock, Lookback,
    Method, Monitoring, Pay, PricingError, Quantile, Side, Touch,
};

use crate::Trade;
use crate::evidence::{Evidence, Source};

type Implied = Result<Vec<Evidence>, PricingError>;

/// The rounding of what is known without a model, as a share of the scale.
const ROUNDING: f64 = 1e-14;
/// The most dates of a lookback that is also priced as a quantile.
const MOST_QUANTILE_DATES: usize = 30;

pub(crate) fn implied(trade: &Trade) -> Implied {
    let maturity = trade.contract.maturity().unwrap_or(0.0);
    let discount = trade.curves.discount(maturity);
    let european = |side, strike| European::new(side, strike, maturity).map(Contract::from);
    match &trade.contract {
        Contract::Digital(option) => {
            let other = Digital::new(opposite(option.side()), option.strike(), maturity)?;
            let other = other.with_cash(option.cash())?.into();
            equal_to(trade, option.cash() * discount, [(-1.0, other)])
        }
        Contract::Touch(touch) if touch.pay() == Pay::Expiry && !touch.was_hit() => {
            let (levels, dates) = (touch.levels().clone(), touch.monitoring().clone());
            let other = Touch::monitored(levels, dates, reversed(touch.knock()), Pay::Expiry)?;
            let other = other.with_cash(touch.cash())?.into();
            equal_to(trade, touch.cash() * discount, [(-1.0, other)])
        }
        Contract::Barrier(option) if option.rebate() == 0.0 && !option.was_hit() => {
            let (side, strike, knock) = (option.side(), option.strike(), reversed(option.knock()));
            let (levels, dates) = (option.levels().clone(), option.monitoring().clone());
            let other = Barrier::monitored(side, strike, dates, levels, knock)?.into();
            equal_to(trade, 0.0, [(1.0, european(side, strike)?), (-1.0, other)])
        }
        Contract::Asian(option) => asian(trade, option),
        Contract::Lookback(option) => lookback(trade, option),
        Contract::Bermudan(option) => {
            let (side, strike) = (option.side(), option.strike());
            let mut bounds = at_least(trade, european(side, strike)?)?;
            // Only a formula makes an American cheap enough to ask for here.
            if trade.model.at(0.0).gaussian_sigma().is_some() {
                bounds.extend(at_most(
                    trade,
                    American::new(side, strike, maturity)?.into(),
                )?);
            }
            Ok(bounds)
        }
        Contract::American(option) => {
            let dates =
                Monitoring::on_dates((0..=16).map(|step| maturity * f64::from(step) / 16.0))?;
            at_least(
                trade,
                Bermudan::new(option.side(), option.strike(), dates)?.into(),
            )
        }
        _ => Ok(Vec::new()),
    }
}

/// Parity for an arithmetic mean on dates, and otherwise its order with the geometric.
fn asian(trade: &Trade, option: &Asian) -> Implied {
    let dates = option.monitoring();
    let with = |side, average| -> Result<Contract, PricingError> {
        let other = match option.strike() {
            Some(strike) => Asian::fixed(side, strike, dates.clone())?,
            None => Asian::floating(side, dates.clone())?,
        };
        let other = other.with_fixings(option.fixings().to_vec())?;
        Ok(other.with_average(average).into())
    };
    if option.average() == Average::Geometric {
        return Ok(Vec::new());
    }
    let geometric = with(option.side(), Average::Geometric)?;
    let gains_with_mean = (option.side() == Side::Call) == option.strike().is_some();
    let mut evidence = match gains_with_mean {
        true => at_least(trade, geometric)?,
        false => at_most(trade, geometric)?,
    };
    if dates.window_count() == 0 {
        let forward = |time| trade.spot * trade.curves.growth(time);
        let sum: f64 = dates
            .dates()
            .map(forward)
            .chain(option.fixings().to_vec())
            .sum();
        let mean = sum / (dates.date_count() + option.fixings().len()) as f64;
        let call_less_put = match option.strike() {
            Some(strike) => mean - strike,
            None => forward(dates.maturity()) - mean,
        };
        let sign = if option.side() == Side::Call {
            1.0
        } else {
            -1.0
        };
        let known = sign * trade.curves.discount(dates.maturity()) * call_less_put;
        let other = with(opposite(option.side()), Average::Arithmetic)?;
        evidence.extend(equal_to(trade, known, [(1.0, other)])?);
    }
    Ok(evidence)
}

/// A lookback with a fixed strike is the quantile of α = 1 or 0, which is stepped in another way.
fn lookback(trade: &Trade, option: &Lookback) -> Implied {
    let dates = option.monitoring();
    let (Some(strike), None) = (option.strike(), option.extremum()) else {
        return Ok(Vec::new());
    };
    if dates.date_count() > MOST_QUANTILE_DATES {
        return Ok(Vec::new());
    }
    let alpha = f64::from(option.follows_maximum());
    let quantile = Quantile::monitored(option.side(), strike, dates.clone(), alpha)?;
    let quantile = quantile.with_fixings(option.fixings().to_vec())?;
    equal_to(trade, 0.0, [(1.0, quantile.into())])
}

/// The price is `known` plus so many of each other contract.
fn equal_to<const N: usize>(trade: &Trade, known: f64, others: [(f64, Contract); N]) -> Implied {
    let mut price = known;
    let mut error = ROUNDING * (known.abs() + trade.contract.scale(trade.spot));
    for (units, contract) in others {
        let other = trade.with_contract(contract).value(Method::default())?;
        price += units * other.price();
        error += units.abs() * other.error();
    }
    Ok(vec![Evidence::new(Source::Identity, price, error)])
}

fn bound(trade: &Trade, contract: Contract) -> Result<Evidence, PricingError> {
    let other = trade.with_contract(contract).value(Method::default())?;
    Ok(Evidence::new(Source::Bound, other.price(), other.error()))
}

fn at_least(trade: &Trade, contract: Contract) -> Implied {
    Ok(vec![Evidence {
        above: f64::INFINITY,
        ..bound(trade, contract)?
    }])
}

fn at_most(trade: &Trade, contract: Contract) -> Implied {
    Ok(vec![Evidence {
        below: f64::INFINITY,
        ..bound(trade, contract)?
    }])
}

fn opposite(side: Side) -> Side {
    match side {
        Side::Call => Side::Put,
        Side::Put => Side::Call,
    }
}

fn reversed(knock: Knock) -> Knock {
    match knock {
        Knock::In => Knock::Out,
        Knock::Out => Knock::In,
    }
}
