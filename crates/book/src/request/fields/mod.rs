//! Named fields, and the one path from them to a typed request.

mod contract;
mod error;
mod fill;
mod method;
mod model;
mod name;
mod reader;
mod request;
mod value;

use spitzer_models::Model;
use spitzer_products::{Dates, Interval, Market};

pub use error::FieldError;
use model::ModelCache;
pub use name::{Field, Product, Statistic};
use reader::{Numbers, Reader};
pub use request::Request;
pub(crate) use request::doubts;
pub use value::Value;

use crate::Notation;

/// A set of fields, a bit for each.
pub(crate) type FieldSet = u32;

impl Field {
    pub(crate) fn bit(self) -> FieldSet {
        1 << self as u32
    }
}

/// What was read in earlier rows of one notation, so that text that repeats is read once.
#[derive(Default)]
pub(crate) struct Memo<'a> {
    models: ModelCache<'a>,
    numbers: Numbers<'a>,
}

/// Values by field, as flags, a row of a book or keywords give them. Nothing is read until it is asked for.
#[derive(Debug, Clone, Default)]
pub struct Fields<'a> {
    values: [Option<Value<'a>>; Field::ALL.len()],
    /// The fields that may not go unread. The others only fill gaps, where the product takes them.
    pub(crate) stated: FieldSet,
    parameters: Vec<(&'a str, Value<'a>)>,
    pub(crate) notation: Notation,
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
        Reader::new(self).request(Self::model)
    }

    /// As [`Fields::request`], for one of many rows.
    pub(crate) fn request_with(
        &self,
        Memo { models, numbers }: &mut Memo<'a>,
    ) -> Result<Request, FieldError> {
        Reader {
            numbers: Some(numbers),
            ..Reader::new(self)
        }
        .request(|fields| models.read(fields))
    }

    /// Reads the model, with any parameters that were set.
    ///
    /// # Errors
    /// If it is missing or faulty.
    pub fn model(&self) -> Result<Model, FieldError> {
        model::read(self)
    }

    /// Reads `spot`, `rate` and `dividend`, which is 0 by default.
    ///
    /// # Errors
    /// If one is missing, unreadable or out of range.
    pub fn market(&self) -> Result<Market, FieldError> {
        Reader::new(self).market()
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

    fn is_stated(&self, field: Field) -> bool {
        self.stated & field.bit() != 0
    }
}
