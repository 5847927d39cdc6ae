//! Reading a distribution's fields.

use spitzer_fluctuation::{Clock, Direction, Extreme, Process};
use spitzer_products::{Dates, Interval, Levels, Market, Method, PricingError, Schedule};

use super::LawOptions;
use super::times::Watch;
use crate::request::fields::doubts;
use crate::{Field, FieldError, Fields, Statistic, Value};

const MOST_DRIFT: f64 = 1e6;
const ALWAYS_TAKEN: [Field; 9] = [
    Field::Model,
    Field::Spot,
    Field::Rate,
    Field::Dividend,
    Field::Maturity,
    Field::Expiry,
    Field::Today,
    Field::Dates,
    Field::Tolerance,
];

/// A law to compute, in log returns.
pub(super) struct Question {
    pub statistic: Statistic,
    pub subject: Subject,
    pub process: Process,
    pub spot: f64,
    pub tolerance: f64,
    pub warnings: Vec<String>,
}

pub(super) enum Subject {
    /// At maturity 0 there is no extreme but the spot.
    Level(Option<Extreme>),
    Time(Watch),
}

impl Question {
    pub(super) fn read(
        statistic: &str,
        fields: &Fields<'_>,
        options: &LawOptions,
    ) -> Result<Self, FieldError> {
        let statistic = Statistic::ALL
            .iter()
            .copied()
            .find(|known| Value::Text(statistic.trim()).is(known.name()))
            .ok_or_else(|| {
                FieldError::invalid(
                    "distribution",
                    statistic,
                    "maximum, minimum, quantile or first-passage",
                )
            })?;
        refuse_others(statistic, fields)?;
        let (model, spot) = (fields.model()?, required(fields, Field::Spot)?);
        let (process, warning) = match options.drift {
            Some(drift) if drift.abs() <= MOST_DRIFT => {
                Market::new(
                    spot,
                    fields.number(Field::Rate)?.unwrap_or(0.0),
                    fields.number(Field::Dividend)?.unwrap_or(0.0),
                )?;
                let is_idle = fields
                    .get(Field::Rate)
                    .or(fields.get(Field::Dividend))
                    .is_some();
                let warning = is_idle
                    .then(|| "rate and dividend have no effect when drift is given".to_owned());
                (Process::new(model, drift), warning)
            }
            Some(drift) => {
                return Err(FieldError::invalid(
                    "drift",
                    Value::Number(drift),
                    "a number from -1e6 to 1e6",
                ));
            }
            None => {
                let market = fields.market()?;
                let warning = doubts(&market, &model);
                (
                    Process::with_growth(model, market.rate() - market.dividend()),
                    warning,
                )
            }
        };
        let subject = match statistic {
            Statistic::FirstPassage => Subject::Time(watch(fields, spot, options.at.is_some())?),
            _ => Subject::Level(extreme(statistic, fields)?),
        };
        options
            .at
            .iter()
            .flatten()
            .try_for_each(|&at| check_point(statistic, at))?;
        let method = Method::default();
        let tolerance = fields
            .number(Field::Tolerance)?
            .unwrap_or(method.tolerance());
        method.with_tolerance(tolerance)?;
        let process = process.map_err(PricingError::from)?;
        Ok(Self {
            statistic,
            subject,
            process,
            spot,
            tolerance,
            warnings: warning.into_iter().collect(),
        })
    }
}

fn required(fields: &Fields<'_>, field: Field) -> Result<f64, FieldError> {
    fields
        .number(field)?
        .ok_or_else(|| FieldError::missing(field, field.allowed()))
}

fn refuse_others(statistic: Statistic, fields: &Fields<'_>) -> Result<(), FieldError> {
    let (own, terms): (&[Field], _) = match statistic {
        Statistic::Maximum | Statistic::Minimum => (&[], "maturity and dates"),
        Statistic::Quantile => (&[Field::Alpha], "maturity, dates and alpha"),
        Statistic::FirstPassage => (
            &[Field::Lower, Field::Upper, Field::Interval],
            "lower, upper, maturity, and dates or interval",
        ),
    };
    for &field in Field::ALL {
        let Some(value) = fields.get(field) else {
            continue;
        };
        let allowed = match field {
            _ if !ALWAYS_TAKEN.contains(&field) && !own.contains(&field) => {
                format!("left out: distribution {statistic} takes {terms}")
            }
            Field::Today if fields.get(Field::Expiry).is_none() => {
                "left out unless expiry is given".to_owned()
            }
            Field::Interval if fields.get(Field::Dates).is_some() => {
                "left out when dates is given: give one of them".to_owned()
            }
            _ => continue,
        };
        return Err(FieldError::invalid(field, value, allowed));
    }
    Ok(())
}

fn check_point(statistic: Statistic, at: f64) -> Result<(), FieldError> {
    let (holds, allowed) = match statistic {
        Statistic::FirstPassage => ((0.0..=1e3).contains(&at), "a time in years, from 0 to 1000"),
        _ => (
            at == 0.0 || (1e-100..=1e100).contains(&at),
            "a price level: 0, or from 1e-100 to 1e100",
        ),
    };
    if holds {
        Ok(())
    } else {
        Err(FieldError::invalid("at", Value::Number(at), allowed))
    }
}

/// The maturity, and the count of dates unless the price is watched continuously.
fn schedule(fields: &Fields<'_>) -> Result<(f64, Option<u32>), FieldError> {
    let (maturity, dates) = (fields.maturity()?, fields.dates()?);
    Schedule::new(maturity, dates)?;
    Ok((
        maturity,
        if let Dates::Count(count) = dates {
            Some(count)
        } else {
            None
        },
    ))
}

fn extreme(statistic: Statistic, fields: &Fields<'_>) -> Result<Option<Extreme>, FieldError> {
    let (maturity, dates) = schedule(fields)?;
    // A stand-in at maturity 0, so that the other fields are still checked.
    let clock = Clock::until(if maturity > 0.0 { maturity } else { 1.0 }, dates)
        .map_err(PricingError::from)?;
    let extreme = match statistic {
        Statistic::Maximum => Extreme::new(Direction::Up, clock),
        Statistic::Minimum => Extreme::new(Direction::Down, clock),
        _ => {
            Extreme::quantile(required(fields, Field::Alpha)?, clock).map_err(PricingError::from)?
        }
    };
    Ok((maturity > 0.0).then_some(extreme))
}

fn watch(fields: &Fields<'_>, spot: f64, has_times: bool) -> Result<Watch, FieldError> {
    let levels = [fields.number(Field::Lower)?, fields.number(Field::Upper)?];
    Levels::new(levels[0], levels[1])?;
    let has_end = fields
        .get(Field::Maturity)
        .or(fields.get(Field::Expiry))
        .is_some();
    let (end, step) = if fields.get(Field::Interval).is_some() {
        if !has_end && !has_times {
            return Err(FieldError::missing(
                "at",
                "given with interval, as times in years, unless maturity is",
            ));
        }
        let end = if has_end { fields.maturity()? } else { 0.0 };
        Schedule::new(end, Dates::Continuous)?;
        (
            end,
            if let Interval::Years(years) = fields.interval()? {
                Some(years)
            } else {
                None
            },
        )
    } else if has_times && !has_end && fields.dates()? == Dates::Continuous {
        (0.0, None)
    } else {
        let (maturity, dates) = schedule(fields)?;
        if maturity == 0.0 && dates.is_some() && has_times {
            return Err(FieldError::invalid(
                Field::Maturity,
                0,
                "above 0 when it sets the spacing of the dates",
            ));
        }
        (
            maturity,
            dates
                .filter(|_| maturity > 0.0)
                .map(|count| maturity / f64::from(count)),
        )
    };
    Ok(Watch {
        levels: levels.map(|level| Some((level? / spot).ln())),
        end,
        step,
    })
}
