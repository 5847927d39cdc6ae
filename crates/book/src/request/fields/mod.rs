//! Named fields, and the one path from them to a typed request.
//!
//! `field` and `product` are the two tables. A `Reader` takes one value at a time, and the files
//! beside it each read one part of a request.

mod check;
mod contract;
mod doubts;
mod error;
mod field;
mod fill;
mod list;
mod market;
mod memo;
mod method;
mod model;
mod monitoring;
mod product;
mod reader;
mod request;
mod schedule;
mod series;
mod set;
mod time;
mod value;
mod vocabulary;

use spitzer_models::Model;
use spitzer_products::{Curves, Dates, Interval, Market, PiecewiseModel};

pub(crate) use doubts::{doubts, joined};
pub use error::FieldError;
pub use field::{Field, FieldGroup};
pub(crate) use list::series_items;
pub(crate) use memo::Memo;
pub(crate) use monitoring::Windows;
pub use product::Product;
pub(crate) use reader::Reader;
pub use request::Request;
pub(crate) use request::Usage;
pub use schedule::ScheduleItem;
pub(crate) use set::FieldSet;
pub use value::Value;
pub(crate) use vocabulary::{listed, vocabulary};

use crate::Notation;

/// Values by field, as flags, a row of a book or keywords give them. Nothing is read until it is
/// asked for.
#[derive(Debug, Clone)]
pub struct Fields<'a> {
    values: [Option<Value<'a>>; Field::ALL.len()],
    /// The fields that may not go unread. The others only fill gaps, where the product takes them.
    pub(crate) stated: FieldSet,
    /// Those that a flag or a market file supplies, unless stated since. A table's notation has no
    /// say in them.
    supplied: FieldSet,
    /// Those of [`FieldSet::ONCE_FREE`] that a book's cells give.
    pub(crate) free_cells: FieldSet,
    /// Those of them that have two columns.
    pub(crate) repeated: FieldSet,
    parameters: Vec<(&'a str, Value<'a>)>,
    pub(crate) notation: Notation,
}

impl Default for Fields<'_> {
    fn default() -> Self {
        Self {
            values: [None; Field::ALL.len()],
            stated: FieldSet::NONE,
            supplied: FieldSet::NONE,
            free_cells: FieldSet::NONE,
            repeated: FieldSet::NONE,
            parameters: Vec::new(),
            notation: Notation::default(),
        }
    }
}

impl<'a> Fields<'a> {
    /// No fields.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a field its value. Blank text gives it none.
    pub fn set(&mut self, field: Field, value: impl Into<Value<'a>>) -> &mut Self {
        if let Some(value) = value.into().filled() {
            self.state(field, value);
        }
        self
    }

    /// Gives a field a value that is known to be neither blank nor padded.
    #[inline(always)]
    pub(crate) fn state(&mut self, field: Field, value: Value<'a>) {
        self.values[field as usize] = Some(value);
        self.stated |= field.bit();
    }

    /// Sets one of the model's parameters, as the column `model.sigma` does. Blank text leaves it alone.
    pub fn set_parameter(&mut self, name: &'a str, value: impl Into<Value<'a>>) -> &mut Self {
        self.parameters
            .extend(value.into().filled().map(|value| (name, value)));
        self
    }

    /// Sets how text is read as numbers and dates.
    pub fn set_notation(&mut self, notation: Notation) -> &mut Self {
        self.notation = notation;
        self
    }

    /// A field's value, if it has one.
    pub fn get(&self, field: Field) -> Option<Value<'a>> {
        self.values[field as usize]
    }

    /// Reads every field into a request.
    ///
    /// # Errors
    /// If a field is missing, unreadable, out of range, or not one that the product and method take.
    pub fn request(&self) -> Result<Request, FieldError> {
        Reader::new(self).request()
    }

    /// As [`Fields::request`], for one of many rows.
    pub(crate) fn request_with(&self, memo: &mut Memo<'a>) -> Result<Request, FieldError> {
        Reader::with_memo(self, memo).request()
    }

    /// Reads the model, with any parameters that were set.
    ///
    /// # Errors
    /// If it is missing or faulty, or changes with time.
    pub fn model(&self) -> Result<Model, FieldError> {
        Reader::new(self).one_model()
    }

    /// Reads the model, which may change with time.
    ///
    /// # Errors
    /// If it is missing or faulty.
    pub fn piecewise_model(&self) -> Result<PiecewiseModel, FieldError> {
        Reader::new(self).model()
    }

    /// Reads `rate`, `dividend` and `cash_dividends`, each of which may change with time.
    ///
    /// # Errors
    /// If the rate is missing, or one of them is faulty.
    pub fn curves(&self) -> Result<Curves, FieldError> {
        Reader::new(self).curves()
    }

    /// Reads `spot`, `rate` and `dividend`, which is 0 by default.
    ///
    /// # Errors
    /// If one is missing, unreadable or out of range, or is a curve.
    pub fn market(&self) -> Result<Market, FieldError> {
        let mut reader = Reader::new(self);
        reader.require_flat_market()?;
        reader.flat_market()
    }

    /// Reads a field that holds a number, if it is given.
    ///
    /// # Errors
    /// If it is no finite number.
    pub fn number(&self, field: Field) -> Result<Option<f64>, FieldError> {
        Reader::new(self).optional_number(field)
    }

    /// Reads the years of `maturity`, or those from `today` to `expiry`.
    ///
    /// # Errors
    /// If neither or both are given, or they are unreadable.
    pub fn maturity(&self) -> Result<f64, FieldError> {
        Reader::new(self).maturity()
    }

    /// Reads `dates`.
    ///
    /// # Errors
    /// Unless it is a whole number or `continuous`.
    pub fn dates(&self) -> Result<Dates, FieldError> {
        Reader::new(self).dates()
    }

    /// Reads `interval`.
    ///
    /// # Errors
    /// Unless it is a number or `continuous`.
    pub fn interval(&self) -> Result<Interval, FieldError> {
        Reader::new(self).interval()
    }

    /// Lists the dates of `schedule`, past and to come. It takes `today`, `start`, `expiry` or
    /// `maturity`, `calendar` and `holidays`.
    ///
    /// ```
    /// use spitzer_book::{Field, Fields};
    ///
    /// let mut fields = Fields::new();
    /// fields.set(Field::Schedule, "monthly").set(Field::Start, "2026-11-30");
    /// fields.set(Field::Today, "2027-01-04").set(Field::Expiry, "2027-03-19");
    /// let dates = fields.observations()?;
    /// assert_eq!(dates.iter().filter(|date| date.is_past()).count(), 1);
    /// assert_eq!(dates[1].to_string(), "2027-02-01");
    /// # Ok::<(), spitzer_book::FieldError>(())
    /// ```
    ///
    /// # Errors
    /// If a field is missing or faulty, or is not one that the schedule takes.
    pub fn observations(&self) -> Result<Vec<ScheduleItem>, FieldError> {
        let mut reader = Reader::new(self);
        let timetable = reader.timetable()?;
        reader.refuse_unread(|| {
            "a schedule takes today, start, expiry or maturity, calendar and holidays".to_owned()
        })?;
        Ok(timetable.observations)
    }

    /// The notation in which a field's text is written.
    fn notation_of(&self, field: Field) -> Notation {
        if (self.supplied - self.stated).has(field) {
            Notation::default()
        } else {
            self.notation
        }
    }
}
