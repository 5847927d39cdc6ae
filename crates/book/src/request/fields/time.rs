//! Reading times: dates, the maturity, and the times in a list.

use spitzer_products::{Dates, Interval};

use super::field::YEARS;
use super::{FieldSet, Reader};
use crate::request::notation::Moment;
use crate::{Date, Field, FieldError, Notation, NotationError, Value};

/// Few trades are longer than this. Of two readings of dates such as `27/01/04`, one that makes a
/// longer life is the less likely.
const PLAUSIBLE_YEARS: f64 = 10.0;

/// A time in a list, as it is written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Time {
    Years(f64),
    Date(Moment),
}

impl Time {
    /// Reads a number of years or a date. An error is the rule that the text breaks.
    pub(super) fn read(text: &str, notation: &Notation) -> Result<Self, String> {
        let number = notation.number(text);
        if let Ok(years) = number
            && YEARS.contains(&years)
        {
            return Ok(Self::Years(years));
        }
        match (notation.moment(text), number) {
            (Ok(moment), _) => Ok(Self::Date(moment)),
            (Err(NotationError::Unreadable), Ok(_) | Err(NotationError::Unreadable)) => {
                Err("have a time: years from 0 to 1000, or a date such as 2027-03-19".to_owned())
            }
            (Err(NotationError::Unreadable), Err(why)) | (Err(why), _) => {
                Err(format!("be written another way: {why}"))
            }
        }
    }

    pub(super) fn date(self) -> Option<Date> {
        match self {
            Self::Years(_) => None,
            Self::Date(moment) => Some(moment.date),
        }
    }
}

impl Reader<'_, '_> {
    pub(super) fn moment(&mut self, field: Field) -> Result<Moment, FieldError> {
        let value = self.required(field)?;
        value
            .moment(&self.fields.notation_of(field))
            .map_err(|why| value.refusal(field, why, &field.allowed()))
    }

    pub(super) fn today(&mut self) -> Result<Moment, FieldError> {
        let today = match self.today {
            Some(today) => today,
            None => self.moment(Field::Today)?,
        };
        self.read |= Field::Today.bit();
        self.today = Some(today);
        Ok(today)
    }

    /// `today`, which a date in `field` needs.
    pub(super) fn today_for(&mut self, field: Field) -> Result<Moment, FieldError> {
        if self.has(Field::Today) {
            return self.today();
        }
        let need = match field {
            Field::Expiry => "expiry".to_owned(),
            _ => format!("the dates of {field}"),
        };
        let allowed = format!("given with {need}, as a date such as 2027-03-19");
        Err(FieldError::missing(Field::Today, allowed))
    }

    /// The years from today to a time of `field` that was read from `text`; negative if it is past.
    pub(super) fn years_to(
        &mut self,
        field: Field,
        time: Time,
        text: &str,
    ) -> Result<f64, FieldError> {
        match time {
            Time::Years(years) => Ok(years),
            Time::Date(moment) => {
                let today = self.today_for(field)?;
                self.doubt_years(field, text.into(), moment, today);
                Ok(moment.years_since(today))
            }
        }
    }

    /// As [`Reader::years_to`], for a time at which something happens. With times of day, whole
    /// days to the expiry's date may end after the expiry; they then stand for the expiry.
    pub(super) fn years_to_event(
        &mut self,
        field: Field,
        time: Time,
        text: &str,
    ) -> Result<f64, FieldError> {
        let years = self.years_to(field, time, text)?;
        let (Time::Date(moment), Some(today)) = (time, self.today) else {
            return Ok(years);
        };
        if !today.has_time() || moment.has_time() || !self.ends_on_a_date()? {
            return Ok(years);
        }
        let expiry = self.moment(Field::Expiry)?;
        Ok(if moment.date == expiry.date {
            years.min(expiry.years_since(today))
        } else {
            years
        })
    }

    /// The fields, besides its own and `today`, on which [`Reader::years_to_event`] depends.
    pub(super) fn inputs_of_events(&self) -> FieldSet {
        match self.peek(Field::Today) {
            Some(Value::Text(text)) if text.contains(':') => {
                FieldSet::of(&[Field::Maturity, Field::Expiry])
            }
            _ => FieldSet::NONE,
        }
    }

    #[inline]
    pub(super) fn ends_on_a_date(&self) -> Result<bool, FieldError> {
        Ok(self.either(Field::Maturity, Field::Expiry)? == Field::Expiry)
    }

    pub(crate) fn has_maturity(&self) -> bool {
        self.is_given(Field::Maturity) || self.is_given(Field::Expiry)
    }

    #[inline]
    pub(crate) fn maturity(&mut self) -> Result<f64, FieldError> {
        if self.ends_on_a_date()? {
            self.years_to_expiry()
        } else {
            self.number(Field::Maturity)
        }
    }

    fn years_to_expiry(&mut self) -> Result<f64, FieldError> {
        let written = self.required(Field::Expiry)?;
        let expiry = self.moment(Field::Expiry)?;
        let today = self.today_for(Field::Expiry)?;
        self.doubt_years(Field::Expiry, written, expiry, today);
        let years = expiry.years_since(today);
        let allowed = match self.doubted_date.map(year_first_warning) {
            None if years >= 0.0 => return Ok(years),
            None => format!("on or after today, which is {today}"),
            Some(_) if (0.0..=PLAUSIBLE_YEARS).contains(&years) => return Ok(years),
            // As they were read, the dates make no life or an unlikely one.
            Some(doubt) => {
                let allowed = format!("written another way: {doubt}");
                return Err(FieldError::invalid(Field::Expiry, written, allowed));
            }
        };
        Err(FieldError::invalid(Field::Expiry, expiry, allowed))
    }

    /// Notes whether this date and today, read with their years first, make a plausible life too.
    fn doubt_years(&mut self, field: Field, written: Value<'_>, moment: Moment, today: Moment) {
        let other_reading = |field, value, read: Moment| match value {
            Some(Value::Text(text)) => {
                let doubted = self.fields.notation_of(field).doubted_date(text);
                doubted.map_or(read, |date| read.on(date))
            }
            _ => read,
        };
        let other_today = other_reading(Field::Today, self.peek(Field::Today), today);
        let other = other_reading(field, Some(written), moment);
        let changed = [(moment, other), (today, other_today)]
            .into_iter()
            .find(|(read, other)| read != other);
        if let Some((read, instead)) = changed {
            let longest = moment.years_since(today).max(PLAUSIBLE_YEARS);
            if (0.0..=longest).contains(&other.years_since(other_today)) {
                self.doubted_date.get_or_insert([read.date, instead.date]);
            }
        }
    }

    /// Says so if a date that was read may have its year first.
    pub(crate) fn date_warning(&self) -> Option<String> {
        self.doubted_date.map(year_first_warning)
    }

    pub(crate) fn dates(&mut self) -> Result<Dates, FieldError> {
        if self.is(Field::Dates, "continuous") {
            return Ok(Dates::Continuous);
        }
        Ok(Dates::Count(self.whole(Field::Dates)?))
    }

    pub(crate) fn interval(&mut self) -> Result<Interval, FieldError> {
        if self.is(Field::Interval, "continuous") {
            return Ok(Interval::Continuous);
        }
        Ok(Interval::Years(self.number(Field::Interval)?))
    }
}

pub(super) fn year_first_warning([read, instead]: [Date; 2]) -> String {
    format!(
        "a date is read as {read}, but with its year first it is {instead} \
         (write YYYY-MM-DD, or give the book --date-order ymd, dmy or mdy)"
    )
}
