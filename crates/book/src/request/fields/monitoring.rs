//! Reading when a contract looks at the price, and what it has seen.

use spitzer_products::{Monitoring, Schedule};

use super::field::PRICES;
use super::{FieldSet, Reader};
use crate::{Field, FieldError};

/// All that a schedule's dates depend on.
const INPUTS: FieldSet = FieldSet::of(&[
    Field::Product,
    Field::Schedule,
    Field::Watch,
    Field::Today,
    Field::Start,
    Field::Maturity,
    Field::Expiry,
    Field::Calendar,
    Field::Holidays,
]);

/// Whether a schedule may hold windows.
#[derive(Clone, Copy)]
pub(crate) enum Windows {
    Taken,
    /// What it is the schedule of, such as `a quantile`.
    RefusedBy(&'static str),
}

impl Reader<'_, '_> {
    /// Reads the maturity, and `dates` or `schedule`.
    pub(crate) fn monitoring(&mut self, windows: Windows) -> Result<Monitoring, FieldError> {
        if self.either(Field::Dates, Field::Schedule)? == Field::Dates {
            let maturity = self.maturity()?;
            if !self.has(Field::Dates) {
                let allowed = format!("{}, unless schedule is given", Field::Dates.allowed());
                return Err(FieldError::missing(Field::Dates, allowed));
            }
            return Ok(Schedule::new(maturity, self.dates()?)?.into());
        }
        let read = |reader: &mut Self| {
            let timetable = reader.timetable()?;
            if let Windows::RefusedBy(subject) = windows {
                timetable.refuse_windows(subject)?;
            }
            Ok((timetable.monitoring(Field::Schedule)?, None))
        };
        Ok(self.remembered(INPUTS, |memo| &mut memo.schedules, read)?.0)
    }

    /// Reads an autocall's `schedule`, and its `watch` if it has one.
    pub(super) fn schedule_and_watch(
        &mut self,
    ) -> Result<(Monitoring, Option<Monitoring>), FieldError> {
        let read = |reader: &mut Self| {
            let life = reader.timetable()?;
            life.refuse_windows("an autocall")?;
            let watch = match reader.optional(Field::Watch) {
                Some(_) => Some(reader.watch_timetable(&life)?.monitoring(Field::Watch)?),
                None => None,
            };
            Ok((life.monitoring(Field::Schedule)?, watch))
        };
        self.remembered(INPUTS, |memo| &mut memo.schedules, read)
    }

    /// Reads `fixings`, once the dates have been read. They go with `schedule` only.
    #[inline]
    pub(crate) fn fixings(&mut self) -> Result<Vec<f64>, FieldError> {
        if self.read.has(Field::Schedule) && self.optional(Field::Fixings).is_some() {
            self.numbers(Field::Fixings, &PRICES)
        } else {
            Ok(Vec::new())
        }
    }

    /// Reads `hit`, once the dates have been read. It goes with `schedule` only.
    #[inline]
    pub(crate) fn was_hit(&mut self) -> Result<bool, FieldError> {
        Ok(self.read.has(Field::Schedule) && self.is_yes(Field::Hit)?)
    }
}
