//! Reads fields one at a time, and remembers which, so that none is ever ignored.

use spitzer_products::{Dates, Interval, Market};

use super::FieldSet;
use super::request::Shared;
use crate::{Date, Field, FieldError, Fields, Value};

const DAYS_IN_A_YEAR: f64 = 365.0;

/// For each field, the last text that was read as a number, and that number.
pub(super) type Numbers<'a> = [Option<(&'a str, f64)>; Field::ALL.len()];

pub(super) struct Reader<'f, 'a> {
    pub(super) fields: &'f Fields<'a>,
    pub(super) read: FieldSet,
    pub(super) shared: Shared,
    pub(super) numbers: Option<&'f mut Numbers<'a>>,
}

impl<'f, 'a> Reader<'f, 'a> {
    pub(super) fn new(fields: &'f Fields<'a>) -> Self {
        Self {
            fields,
            read: 0,
            shared: Shared::default(),
            numbers: None,
        }
    }

    pub(super) fn optional(&mut self, field: Field) -> Option<Value<'a>> {
        self.read |= field.bit();
        self.fields.get(field)
    }

    pub(super) fn required(&mut self, field: Field) -> Result<Value<'a>, FieldError> {
        self.optional(field)
            .ok_or_else(|| FieldError::missing(field, field.allowed()))
    }

    pub(super) fn is(&mut self, field: Field, word: &str) -> bool {
        self.optional(field).is_some_and(|value| value.is(word))
    }

    #[inline]
    pub(super) fn number(&mut self, field: Field) -> Result<f64, FieldError> {
        let value = self.optional(field);
        match (
            value,
            self.numbers
                .as_ref()
                .and_then(|numbers| numbers[field as usize]),
        ) {
            (Some(Value::Text(text)), Some((last, number)))
                if std::ptr::eq(text, last) || text == last =>
            {
                Ok(number)
            }
            _ => self.new_number(field),
        }
    }

    fn new_number(&mut self, field: Field) -> Result<f64, FieldError> {
        let value = self.required(field)?;
        let number = value
            .number(&self.fields.notation)
            .map_err(|why| value.refusal(field, why, field.allowed()))?;
        if let (Some(numbers), Value::Text(text)) = (&mut self.numbers, value) {
            numbers[field as usize] = Some((text, number));
        }
        Ok(number)
    }

    pub(super) fn optional_number(&mut self, field: Field) -> Result<Option<f64>, FieldError> {
        self.optional(field).map(|_| self.number(field)).transpose()
    }

    pub(super) fn whole<T: TryFrom<u64>>(&mut self, field: Field) -> Result<T, FieldError> {
        let value = self.required(field)?;
        // A seed may have more digits than a float holds.
        let digits = if let Value::Text(text) = value {
            text.parse::<u64>().ok()
        } else {
            None
        };
        let whole = match digits {
            Some(whole) => Some(whole),
            None => Some(self.number(field)?)
                .filter(|number| number.fract() == 0.0 && (0.0..=2f64.powi(53)).contains(number))
                .map(|number| number as u64),
        };
        whole
            .and_then(|whole| whole.try_into().ok())
            .ok_or_else(|| FieldError::invalid(field, value, field.allowed()))
    }

    pub(super) fn choice<T>(
        &mut self,
        field: Field,
        words: impl IntoIterator<Item = (&'static str, T)>,
    ) -> Result<T, FieldError> {
        let value = self.required(field)?;
        let found = words.into_iter().find(|(word, _)| value.is(word));
        found
            .map(|(_, meaning)| meaning)
            .ok_or_else(|| FieldError::invalid(field, value, field.allowed()))
    }

    pub(super) fn date(&mut self, field: Field) -> Result<Date, FieldError> {
        let value = self.required(field)?;
        value
            .date(&self.fields.notation)
            .map_err(|why| value.refusal(field, why, field.allowed()))
    }

    /// Which of two fields that exclude each other to read: a stated one before one that fills gaps.
    pub(super) fn either(&self, first: Field, second: Field) -> Result<Field, FieldError> {
        let rank = |field| {
            (
                self.fields.is_stated(field),
                self.fields.get(field).is_some(),
            )
        };
        match self.fields.get(second) {
            Some(value) if rank(first) == rank(second) => Err(FieldError::invalid(
                second,
                value,
                format!("left out when {first} is given: give one of them"),
            )),
            _ => Ok(if rank(second) > rank(first) {
                second
            } else {
                first
            }),
        }
    }

    pub(super) fn market(&mut self) -> Result<Market, FieldError> {
        let (spot, rate) = (self.number(Field::Spot)?, self.number(Field::Rate)?);
        Ok(Market::new(
            spot,
            rate,
            self.optional_number(Field::Dividend)?.unwrap_or(0.0),
        )?)
    }

    pub(super) fn maturity(&mut self) -> Result<f64, FieldError> {
        self.shared.maturity = match self.either(Field::Maturity, Field::Expiry)? {
            Field::Expiry => self.years_to_expiry()?,
            _ => self.number(Field::Maturity)?,
        };
        Ok(self.shared.maturity)
    }

    fn years_to_expiry(&mut self) -> Result<f64, FieldError> {
        let expiry = self.date(Field::Expiry)?;
        if self.fields.get(Field::Today).is_none() {
            return Err(FieldError::missing(
                Field::Today,
                "given with expiry, as a date such as 2027-03-19",
            ));
        }
        let today = self.date(Field::Today)?;
        if expiry < today {
            return Err(FieldError::invalid(
                Field::Expiry,
                expiry,
                format!("on or after today, which is {today}"),
            ));
        }
        Ok(f64::from(expiry.days_since(today)) / DAYS_IN_A_YEAR)
    }

    pub(super) fn dates(&mut self) -> Result<Dates, FieldError> {
        if self.is(Field::Dates, "continuous") {
            return Ok(Dates::Continuous);
        }
        let count: u32 = self.whole(Field::Dates)?;
        self.shared.spacing = f64::from(count);
        Ok(Dates::Count(count))
    }

    pub(super) fn interval(&mut self) -> Result<Interval, FieldError> {
        if self.is(Field::Interval, "continuous") {
            return Ok(Interval::Continuous);
        }
        self.shared.spacing = self.number(Field::Interval)?;
        Ok(Interval::Years(self.shared.spacing))
    }
}
