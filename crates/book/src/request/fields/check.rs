//! Checking a value alone, by its field's form, before there is a contract to put it in.

use std::ops::RangeInclusive;

use spitzer_products::{Method, Schedule};

use super::Reader;
use super::field::{AMOUNTS, Form, PRICES};
use super::schedule::ends;
use super::series::{Entry, in_words, values_of};
use crate::{Field, FieldError};

impl Reader<'_, '_> {
    /// Refuses a value that would be refused in any request.
    pub(super) fn check_alone(&mut self, field: Field) -> Result<(), FieldError> {
        match field.form() {
            Form::Product => self.product().map(drop),
            Form::Model => self.check_model_names(),
            Form::Method => self.method_kind().map(drop),
            Form::Setting(kind) => self.with_setting(Method::new(*kind), field).map(drop),
            Form::Side => self.side().map(drop),
            Form::YesOrNo => self.is_yes(field).map(drop),
            Form::Word(words) => self.choice(field, words.iter().map(|&word| (word, ()))),
            Form::NumberOr(_, word) if self.is(field, word) => Ok(()),
            Form::Changing(range) if self.changes(field) => self.check_series(field, range),
            Form::Number(range) | Form::NumberOr(range, _) | Form::Changing(range) => {
                self.check_number(field, range)
            }
            Form::Count => Ok(Schedule::new(0.0, self.dates()?).map(drop)?),
            Form::Date => self.moment(field).map(drop),
            Form::Payments if self.has_no_cash_dividends() => Ok(()),
            Form::Payments => self.check_series(field, &AMOUNTS),
            Form::Schedule => self.check_schedule(field),
            Form::Days => self.holidays().map(drop),
            Form::Prices => self.numbers(field, &PRICES).map(drop),
        }
    }

    fn check_number(
        &mut self,
        field: Field,
        range: &RangeInclusive<f64>,
    ) -> Result<(), FieldError> {
        let value = self.number(field)?;
        if range.contains(&value) {
            return Ok(());
        }
        Err(FieldError::Range {
            field: field.to_string(),
            value,
            allowed: in_words(range),
        })
    }

    fn check_series(
        &mut self,
        field: Field,
        range: &RangeInclusive<f64>,
    ) -> Result<(), FieldError> {
        let (entries, notation) = self.entries(field)?;
        values_of(field, &entries, range, &notation)?;
        self.check_order(field, &entries)
    }

    /// Dates are put in order only from today, which a book's rows may yet supply.
    pub(super) fn check_order(
        &mut self,
        field: Field,
        entries: &[Entry<'_>],
    ) -> Result<(), FieldError> {
        if self.has(Field::Today) || entries.iter().all(|entry| entry.time.date().is_none()) {
            self.times_of(field, entries)?;
        }
        Ok(())
    }

    fn check_schedule(&mut self, field: Field) -> Result<(), FieldError> {
        if self.frequency(field).is_some() || self.is(field, "continuous") {
            return Ok(());
        }
        let is_dated = self.list(field, |_, items, notation| {
            (0..items.len()).try_fold(false, |is_dated, index| {
                let ends = ends(field, index, items, notation)?;
                Ok(is_dated || ends.iter().any(|(time, _)| time.date().is_some()))
            })
        })?;
        if self.has(Field::Today) || !is_dated {
            self.listed_observations(field, f64::INFINITY)?;
        }
        Ok(())
    }
}
