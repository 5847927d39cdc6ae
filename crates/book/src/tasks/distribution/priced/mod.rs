//! Laws on any schedule and in any market, from the prices of contracts that pay 1.
//!
//! A probability is a price over the discount factor: of a no-touch for the maximum, of a touch for
//! the minimum and the first passage, and of a digital for the final price. The stepping
//! engine gives a quantile's directly. A density is a difference of probabilities.

mod differences;
mod extreme;
mod levels;
mod quantile;
mod times;
mod world;

use spitzer_products::{
    Curves, Dates, Interval, MAX_LIST, Market, Monitoring, Observation, PiecewiseModel, Quantile,
    Schedule, Side, SteppedLevels, ZeroCurve,
};

use self::extreme::{Extreme, Kind};
use self::quantile::OnDates;
use self::world::World;
use crate::request::fields::{Reader, Windows, doubts};
use crate::{Field, FieldError, Law, LawOptions, Statistic, Value};

/// The share of a density that its error may reach without a warning. Differences keep fewer digits
/// than transforms do.
const DOUBTFUL_DENSITY: f64 = 1e-4;
/// The default tolerance of a probability.
const TOLERANCE: f64 = 1e-10;
/// The same where it comes from a limit of ever more dates.
const LOOSER_TOLERANCE: f64 = 1e-8;

/// A law to compute.
pub(super) struct Question {
    statistic: Statistic,
    subject: Subject,
    world: World,
    warning: Option<String>,
}

enum Subject {
    Extreme(Extreme),
    Quantile(OnDates),
    Time(Monitoring, SteppedLevels),
}

impl Question {
    pub(super) fn read(
        statistic: Statistic,
        reader: &mut Reader<'_, '_>,
        options: &LawOptions,
        tolerance: Option<f64>,
    ) -> Result<Self, FieldError> {
        let (model, spot) = (reader.model()?, reader.number(Field::Spot)?);
        Market::new(spot, 0.0, 0.0)?;
        let (curves, warning) = match options.drift {
            Some(drift) => {
                let curves = curves_of_drift(&model, drift)?;
                (reader.with_cash_dividends(curves)?, reader.idle_rates()?)
            }
            None => {
                let curves = reader.curves()?;
                let warning = doubts(&curves, &model);
                (curves, warning)
            }
        };
        let subject = match statistic {
            Statistic::Maximum => Subject::Extreme(extreme(Kind::Maximum, reader, spot)?),
            Statistic::Minimum => Subject::Extreme(extreme(Kind::Minimum, reader, spot)?),
            Statistic::Quantile => Subject::Quantile(quantile(reader, spot)?),
            Statistic::Final => {
                let last = Monitoring::on_dates([reader.maturity()?])
                    .map_err(|error| error.in_field("maturity"))?;
                Subject::Extreme(Extreme::new(Kind::Final, &last, Vec::new(), spot)?)
            }
            Statistic::FirstPassage => Subject::Time(watch(reader, options)?, reader.levels()?),
        };
        let is_looser = match &subject {
            Subject::Extreme(extreme) => extreme.has_windows(),
            Subject::Quantile(_) => false,
            Subject::Time(monitoring, _) => monitoring.window_count() > 0,
        };
        let world = World {
            model,
            curves,
            spot,
            tolerance: tolerance.unwrap_or(if is_looser {
                LOOSER_TOLERANCE
            } else {
                TOLERANCE
            }),
            stop: options.stop.clone(),
        };
        Ok(Self {
            statistic,
            subject,
            world,
            warning,
        })
    }

    pub(super) fn solve(self, options: &LawOptions) -> Result<Law, FieldError> {
        let (world, at) = (&self.world, options.at.as_deref());
        let found = match &self.subject {
            Subject::Extreme(law) => levels::solve(world, law, at)?,
            Subject::Quantile(law) => levels::solve(world, law, at)?,
            Subject::Time(monitoring, levels) => times::solve(world, monitoring, levels, at)?,
        };
        Ok(Law::new(
            self.statistic,
            found,
            world.tolerance,
            self.warning,
            DOUBTFUL_DENSITY,
        ))
    }
}

/// The dividend yields that give the log price this drift under each piece, at a rate of 0.
fn curves_of_drift(model: &PiecewiseModel, drift: f64) -> Result<Curves, FieldError> {
    let end = model.pieces().last().map_or(1.0, |(time, _)| *time);
    let mut integral = 0.0;
    let points = model.stretches(0.0, end).map(|(from, to, piece)| {
        integral += (piece.martingale_drift(0.0) - drift) * (to - from);
        (to, integral / to)
    });
    let yields = ZeroCurve::new(points).map_err(|_| {
        let allowed = "one that moves the price by under 100 a year, on a schedule or in pieces";
        FieldError::invalid("drift", Value::Number(drift), allowed)
    })?;
    Ok(Curves::new(ZeroCurve::flat(0.0)?).with_dividend(yields))
}

fn quantile(reader: &mut Reader<'_, '_>, spot: f64) -> Result<OnDates, FieldError> {
    let monitoring = reader.monitoring(Windows::RefusedBy("a quantile"))?;
    if monitoring.window_count() > 0 {
        let allowed = "a count, or a schedule in its place, unless the model and each rate are one \
                       value and there are no cash dividends";
        return Err(FieldError::invalid(Field::Dates, "continuous", allowed));
    }
    let option = Quantile::monitored(Side::Put, spot, monitoring, reader.number(Field::Alpha)?)?;
    Ok(OnDates::new(option.with_fixings(reader.fixings()?)?, spot))
}

fn extreme(kind: Kind, reader: &mut Reader<'_, '_>, spot: f64) -> Result<Extreme, FieldError> {
    let monitoring = reader.monitoring(Windows::Taken)?;
    if monitoring.date_count() > MAX_LIST + 1 {
        let allowed = format!("at most {MAX_LIST}, where something changes with time");
        return Err(FieldError::invalid(
            Field::Dates,
            monitoring.date_count() - 1,
            allowed,
        ));
    }
    let mut seen = reader.fixings()?;
    // It may stand for the fixings, and so goes with a schedule only.
    let extremum = match monitoring.schedule() {
        None => reader.optional_number(Field::Extremum)?,
        Some(_) => None,
    };
    if let Some(past) = monitoring.past_dates()
        && seen.len() != past.len()
        && !(seen.is_empty() && extremum.is_some())
    {
        let allowed = format!(
            "one for each of the schedule's past dates, which are {}",
            past.len()
        );
        return Err(FieldError::count(Field::Fixings, seen.len(), allowed));
    }
    if let Some(extremum) = extremum {
        Market::new(extremum, 0.0, 0.0).map_err(|error| error.in_field("extremum"))?;
        seen.push(extremum);
    }
    Ok(Extreme::new(kind, &monitoring, seen, spot)?)
}

/// When a first passage is watched for: `dates`, `schedule` or `interval`.
fn watch(reader: &mut Reader<'_, '_>, options: &LawOptions) -> Result<Monitoring, FieldError> {
    if reader.has(Field::Schedule) {
        return reader.monitoring(Windows::Taken);
    }
    // As in a flat market, watching goes on past the maturity if a later time is asked for.
    let last_asked = options.at.iter().flatten().copied().reduce(f64::max);
    let maturity = match last_asked {
        Some(last) if !reader.has_maturity() && reader.has(Field::Interval) => last,
        Some(last) if !reader.has_maturity() && reader.dates()? == Dates::Continuous => last,
        _ => reader.maturity()?,
    };
    let end = maturity.max(last_asked.unwrap_or(0.0));
    let step = if reader.has(Field::Interval) {
        match reader.interval()? {
            Interval::Years(years) => Some((Field::Interval, years)),
            _ => None,
        }
    } else {
        let dates = reader.dates()?;
        Schedule::new(maturity, dates)?;
        match dates {
            Dates::Count(count) => Some((Field::Dates, maturity / f64::from(count))),
            _ => None,
        }
    };
    let Some((field, step)) = step else {
        return Ok(Schedule::new(end, Dates::Continuous)?.into());
    };
    let steps = (end / step * (1.0 + times::SAME_TIME)).floor();
    if !(0.0..MAX_LIST as f64).contains(&steps) || step <= 0.0 {
        let allowed =
            format!("one that gives under {MAX_LIST} dates, where something changes with time");
        let value = reader.optional(field).unwrap_or(Value::Number(step));
        return Err(FieldError::invalid(field, value, allowed));
    }
    let dates =
        (0..=steps as u32).map(|index| Observation::Date((f64::from(index) * step).min(end)));
    Ok(Monitoring::new(end, dates)?)
}
