//! Laws on even dates, or at every instant, under one model and one rate.

mod levels;
mod times;

use spitzer_fluctuation::{Clock, Direction, Extreme, Process};
use spitzer_products::{
    Curves, Dates, Interval, Market, Method, PricingError, Schedule, ZeroCurve,
};

use self::times::Watch;
use crate::request::fields::{Reader, doubts};
use crate::{Field, FieldError, Law, LawOptions, Statistic};

/// The share of a density that its error may reach without a warning.
const DOUBTFUL_DENSITY: f64 = 1e-6;
/// Points are solved so many at a time, between which the work may be stopped.
const POINTS_AT_ONCE: usize = 1024;

/// A law to compute, in log returns.
pub(super) struct Question {
    statistic: Statistic,
    subject: Subject,
    process: Process,
    spot: f64,
    tolerance: f64,
    warning: Option<String>,
}

enum Subject {
    /// At maturity 0 there is no extreme but the spot.
    Level(Option<Extreme>),
    Time(Watch),
}

impl Question {
    pub(super) fn read(
        statistic: Statistic,
        reader: &mut Reader<'_, '_>,
        options: &LawOptions,
        tolerance: Option<f64>,
    ) -> Result<Self, FieldError> {
        let (model, spot) = (reader.one_model()?, reader.number(Field::Spot)?);
        let (process, warning) = match options.drift {
            Some(drift) => {
                Market::new(spot, 0.0, 0.0)?;
                reader.with_cash_dividends(Curves::new(ZeroCurve::flat(0.0)?))?;
                (Process::new(model, drift), reader.idle_rates()?)
            }
            None => {
                let market = reader.flat_market()?;
                let warning = doubts(&market.into(), &model.clone().into());
                let growth = market.rate() - market.dividend();
                (Process::with_growth(model, growth), warning)
            }
        };
        let subject = if statistic == Statistic::FirstPassage {
            Subject::Time(watch(reader, spot, options.at.is_some())?)
        } else {
            Subject::Level(extreme(statistic, reader)?)
        };
        Ok(Self {
            statistic,
            subject,
            process: process.map_err(PricingError::from)?,
            spot,
            tolerance: tolerance.unwrap_or(Method::default().tolerance()),
            warning,
        })
    }

    pub(super) fn solve(self, options: &LawOptions) -> Result<Law, PricingError> {
        let (at, stop) = (options.at.as_deref(), &options.stop);
        let found = match &self.subject {
            Subject::Level(extreme) => levels::solve(&self, extreme.as_ref(), at, stop)?,
            Subject::Time(watch) => times::solve(&self, watch, at, stop)?,
        };
        Ok(Law::new(
            self.statistic,
            found,
            self.tolerance,
            self.warning,
            DOUBTFUL_DENSITY,
        ))
    }
}

/// The maturity, and the count of dates unless the price is watched continuously.
fn schedule(reader: &mut Reader<'_, '_>) -> Result<(f64, Option<u32>), FieldError> {
    let (maturity, dates) = (reader.maturity()?, reader.dates()?);
    Schedule::new(maturity, dates)?;
    let Dates::Count(count) = dates else {
        return Ok((maturity, None));
    };
    Ok((maturity, Some(count)))
}

fn extreme(
    statistic: Statistic,
    reader: &mut Reader<'_, '_>,
) -> Result<Option<Extreme>, FieldError> {
    let (maturity, dates) = schedule(reader)?;
    // A stand-in at maturity 0, so that the other fields are still checked.
    let life = if maturity > 0.0 { maturity } else { 1.0 };
    let clock = Clock::until(life, dates).map_err(PricingError::from)?;
    let extreme = if statistic == Statistic::Quantile {
        Extreme::quantile(reader.number(Field::Alpha)?, clock).map_err(PricingError::from)?
    } else if statistic == Statistic::Maximum {
        Extreme::new(Direction::Up, clock)
    } else {
        Extreme::new(Direction::Down, clock)
    };
    Ok((maturity > 0.0).then_some(extreme))
}

fn watch(reader: &mut Reader<'_, '_>, spot: f64, has_times: bool) -> Result<Watch, FieldError> {
    let levels = reader.levels()?.at(0.0);
    let levels = [levels.lower(), levels.upper()].map(|level| Some((level? / spot).ln()));
    let has_end = reader.has_maturity();
    let (end, step) = if reader.has(Field::Interval) {
        if !has_end && !has_times {
            let allowed = "given with interval, as times in years, unless maturity is";
            return Err(FieldError::missing("at", allowed));
        }
        let end = if has_end { reader.maturity()? } else { 0.0 };
        Schedule::new(end, Dates::Continuous)?;
        match reader.interval()? {
            Interval::Years(years) => (end, Some(years)),
            _ => (end, None),
        }
    } else if has_times && !has_end && reader.dates()? == Dates::Continuous {
        (0.0, None)
    } else {
        let (maturity, dates) = schedule(reader)?;
        if maturity == 0.0 && dates.is_some() && has_times {
            let allowed = "above 0 when it sets the spacing of the dates";
            return Err(FieldError::invalid(Field::Maturity, 0, allowed));
        }
        let dates = dates.filter(|_| maturity > 0.0);
        (maturity, dates.map(|count| maturity / f64::from(count)))
    };
    Ok(Watch { levels, end, step })
}
