//! Reading lists of numbers, and values that change with time: `time=value …`.

use std::ops::RangeInclusive;

use spitzer_products::MAX_LIST;

use super::Reader;
use super::error::shown;
use super::list::{is_series, items, series_items};
use super::time::Time;
use crate::{Field, FieldError, Notation, NotationError, Value};

/// One `time=value`, with its time read.
pub(super) struct Entry<'a> {
    pub(super) time: Time,
    pub(super) time_text: &'a str,
    pub(super) value_text: &'a str,
    pub(super) text: &'a str,
}

impl<'a> Reader<'_, 'a> {
    /// Whether a field is written as `time=value …`, or is a model in pieces.
    #[inline]
    pub(crate) fn changes(&self, field: Field) -> bool {
        match self.peek(field) {
            Some(Value::Text(text)) => is_series(text),
            value => matches!(value, Some(Value::Pieces(_))),
        }
    }

    /// A list's items as text. One number or date is a list of one.
    pub(super) fn list<T>(
        &mut self,
        field: Field,
        read: impl FnOnce(&mut Self, &[&str], &Notation) -> Result<T, FieldError>,
    ) -> Result<T, FieldError> {
        let value = self.required(field)?;
        let Value::Text(text) = value else {
            return read(self, &[&value.to_string()], &Notation::default());
        };
        let items = items(text);
        if items.is_empty() {
            return Err(FieldError::invalid(field, value, field.allowed()));
        }
        check_length(field, items.len())?;
        let notation = self.notation_among(field, items.iter().copied());
        read(self, &items, &notation)
    }

    /// Reads a list of numbers, each in `range`, which `allowed` puts in words.
    pub(super) fn numbers(
        &mut self,
        field: Field,
        range: &RangeInclusive<f64>,
    ) -> Result<Vec<f64>, FieldError> {
        self.list(field, |_, items, notation| {
            let read = |(index, item): (usize, &&str)| {
                number_in(range, item, notation)
                    .map_err(|rule| FieldError::item(field, index, item, format!("be {rule}")))
            };
            items.iter().enumerate().map(read).collect()
        })
    }

    /// Splits `time=value …` and reads its times. It needs no `today`.
    pub(super) fn entries(
        &mut self,
        field: Field,
    ) -> Result<(Vec<Entry<'a>>, Notation), FieldError> {
        let value = self.required(field)?;
        let items = match value {
            Value::Text(text) => series_items(text),
            _ => None,
        };
        let items = items.ok_or_else(|| FieldError::invalid(field, value, field.allowed()))?;
        check_length(field, items.len())?;
        let notation = self.notation_among(field, items.iter().flat_map(|item| item.split('=')));
        let read = |(index, text): (usize, &'a str)| {
            let refusal = |rule| FieldError::item(field, index, text, rule);
            let (time_text, value_text) = text
                .split_once('=')
                .ok_or_else(|| refusal("be written as time=value".to_owned()))?;
            let (time_text, value_text) = (time_text.trim(), value_text.trim());
            Ok(Entry {
                time: Time::read(time_text, &notation).map_err(refusal)?,
                time_text,
                value_text,
                text,
            })
        };
        let entries: Result<_, FieldError> = items.into_iter().enumerate().map(read).collect();
        Ok((entries?, notation))
    }

    /// The years from today to each entry, which must rise. Those of past dates are negative.
    pub(super) fn times_of(
        &mut self,
        field: Field,
        entries: &[Entry<'_>],
    ) -> Result<Vec<f64>, FieldError> {
        let is_curve = matches!(field, Field::Rate | Field::Dividend | Field::Model);
        let mut times: Vec<f64> = Vec::with_capacity(entries.len());
        for (index, entry) in entries.iter().enumerate() {
            let years = if is_curve {
                self.years_to(field, entry.time, entry.time_text)?
            } else {
                self.years_to_event(field, entry.time, entry.time_text)?
            };
            if times.last().is_some_and(|&last| years <= last) {
                let rule = later_than(entries[index - 1].time_text);
                return Err(FieldError::item(field, index, entry.text, rule));
            }
            times.push(years);
        }
        Ok(times)
    }

    /// Reads `time=number …`, with each number in `range`, as years from today and numbers.
    pub(super) fn series(
        &mut self,
        field: Field,
        range: &RangeInclusive<f64>,
    ) -> Result<Vec<(f64, f64)>, FieldError> {
        let (entries, notation) = self.entries(field)?;
        let values = values_of(field, &entries, range, &notation)?;
        Ok(self
            .times_of(field, &entries)?
            .into_iter()
            .zip(values)
            .collect())
    }

    /// A field's notation, with the items of its own list settling what the table has not.
    fn notation_among<'t>(&self, field: Field, items: impl Iterator<Item = &'t str>) -> Notation {
        let notation = self.fields.notation_of(field);
        let mut own = notation;
        items.for_each(|item| own.observe(item));
        notation.or(own)
    }
}

pub(super) fn values_of(
    field: Field,
    entries: &[Entry<'_>],
    range: &RangeInclusive<f64>,
    notation: &Notation,
) -> Result<Vec<f64>, FieldError> {
    let read = |(index, entry): (usize, &Entry<'_>)| {
        number_in(range, entry.value_text, notation).map_err(|rule| {
            FieldError::item(
                field,
                index,
                entry.text,
                format!("have a value that is {rule}"),
            )
        })
    };
    entries.iter().enumerate().map(read).collect()
}

/// Reads a number of a list. An error is what it must be.
fn number_in(range: &RangeInclusive<f64>, text: &str, notation: &Notation) -> Result<f64, String> {
    // In a list a space never separates thousands: `1=80 100` lacks a time.
    let is_one_word = text.split_whitespace().filter(|&word| word != "%").count() == 1;
    match notation.number(text) {
        Ok(number) if is_one_word && range.contains(&number) => Ok(number),
        Ok(_) if is_one_word => Err(in_words(range)),
        Ok(_) | Err(NotationError::Unreadable) => Err(format!(
            "{}; items are separated by spaces",
            in_words(range)
        )),
        Err(why) => Err(format!("written another way: {why}")),
    }
}

pub(super) fn in_words(range: &RangeInclusive<f64>) -> String {
    let [least, most] = [range.start(), range.end()].map(|&end| Value::Number(end));
    if *range.start() > 0.0 {
        format!("a number above 0 (from {least} to {most})")
    } else if *range.start() == 0.0 {
        format!("a number that is not negative (from 0 to {most})")
    } else {
        format!("a number from {least} to {most}")
    }
}

pub(super) fn later_than(earlier: &str) -> String {
    format!(
        "be later than the one before it, {}: times are in order, and none is repeated",
        shown(earlier)
    )
}

fn check_length(field: Field, count: usize) -> Result<(), FieldError> {
    if count <= MAX_LIST {
        return Ok(());
    }
    Err(FieldError::count(
        field,
        count,
        format!("at most {MAX_LIST}"),
    ))
}
