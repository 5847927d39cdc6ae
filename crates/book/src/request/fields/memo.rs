//! What was read in earlier rows of a book, so that text that repeats is read once.

use std::collections::{HashMap, VecDeque};

use spitzer_models::Model;
use spitzer_products::{Curves, Monitoring, PiecewiseModel};

use super::FieldSet;
use crate::{Date, Field, Fields, Value};

/// How many readings of each kind are kept. A book has a few markets, and a search of so few costs
/// little beside reading a list.
const READINGS_KEPT: usize = 16;

/// The readings of earlier rows of one notation.
pub(crate) struct Memo<'a> {
    /// For each field, the last text that was read as a number, and that number.
    numbers: [Option<(&'a str, f64)>; Field::ALL.len()],
    pub(super) last_model: Option<LastModel<'a>>,
    /// Those that do not change with time, and had no parameter set.
    pub(super) models_by_text: HashMap<&'a str, Model>,
    pub(super) pieces: Readings<'a, PiecewiseModel>,
    pub(super) curves: Readings<'a, Curves>,
    /// A schedule, and an autocall's watch.
    pub(super) schedules: Readings<'a, (Monitoring, Option<Monitoring>)>,
}

/// A model that does not change with time, with the value and the parameters that gave it.
pub(super) struct LastModel<'a> {
    pub(super) value: Value<'a>,
    pub(super) parameters: Vec<(&'a str, Value<'a>)>,
    pub(super) model: Model,
}

impl Default for Memo<'_> {
    fn default() -> Self {
        Self {
            numbers: [None; Field::ALL.len()],
            last_model: None,
            models_by_text: HashMap::new(),
            pieces: Readings(VecDeque::new()),
            curves: Readings(VecDeque::new()),
            schedules: Readings(VecDeque::new()),
        }
    }
}

impl<'a> Memo<'a> {
    #[inline]
    pub(super) fn number(&self, field: Field, text: &str) -> Option<f64> {
        let (last, number) = self.numbers[field as usize]?;
        (std::ptr::eq(text, last) || text == last).then_some(number)
    }

    pub(super) fn keep_number(&mut self, field: Field, text: &'a str, number: f64) {
        self.numbers[field as usize] = Some((text, number));
    }
}

/// Everything that a reading depends on.
#[derive(PartialEq)]
pub(super) struct Inputs<'a> {
    stated: FieldSet,
    supplied: FieldSet,
    values: Vec<Option<Value<'a>>>,
    parameters: Vec<(&'a str, Value<'a>)>,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(fields: &Fields<'a>, inputs: FieldSet) -> Self {
        Self {
            stated: fields.stated & inputs,
            supplied: fields.supplied & inputs,
            values: inputs.iter().map(|field| fields.get(field)).collect(),
            parameters: if inputs.has(Field::Model) {
                fields.parameters.clone()
            } else {
                Vec::new()
            },
        }
    }
}

/// What was read, with the marks that reading it left on the reader.
#[derive(Clone)]
pub(super) struct Reading<T> {
    pub(super) value: T,
    pub(super) read: FieldSet,
    pub(super) doubted_date: Option<[Date; 2]>,
}

/// The latest readings of one kind, newest first.
pub(super) struct Readings<'a, T>(VecDeque<(Inputs<'a>, Reading<T>)>);

impl<'a, T: Clone> Readings<'a, T> {
    pub(super) fn get(&self, inputs: &Inputs<'a>) -> Option<Reading<T>> {
        let known = self.0.iter().find(|(known, _)| known == inputs);
        known.map(|(_, reading)| reading.clone())
    }

    pub(super) fn keep(&mut self, inputs: Inputs<'a>, reading: Reading<T>) {
        self.0.truncate(READINGS_KEPT - 1);
        self.0.push_front((inputs, reading));
    }
}
