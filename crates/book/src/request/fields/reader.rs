//! Reads fields one at a time, and remembers which, so that none is ever ignored.

use super::field::Form;
use super::memo::{Inputs, Reading, Readings};
use super::{FieldSet, Memo};
use crate::request::notation::Moment;
use crate::{Date, Field, FieldError, Fields, Value};

pub(crate) struct Reader<'f, 'a> {
    pub(super) fields: &'f Fields<'a>,
    pub(super) read: FieldSet,
    /// The fields whose cells pass through this row, as if they were empty.
    pub(super) passed: FieldSet,
    pub(super) memo: Option<&'f mut Memo<'a>>,
    /// `today`, once it has been read.
    pub(super) today: Option<Moment>,
    /// A date as it was read, and as it would be with its year first, where that is plausible too.
    pub(super) doubted_date: Option<[Date; 2]>,
}

impl<'f, 'a> Reader<'f, 'a> {
    pub(crate) fn new(fields: &'f Fields<'a>) -> Self {
        Self {
            fields,
            read: FieldSet::NONE,
            passed: FieldSet::NONE,
            memo: None,
            today: None,
            doubted_date: None,
        }
    }

    pub(super) fn with_memo(fields: &'f Fields<'a>, memo: &'f mut Memo<'a>) -> Self {
        Self {
            memo: Some(memo),
            ..Self::new(fields)
        }
    }

    /// What `read` gives, or gave for an earlier row with the same `fields`.
    pub(super) fn remembered<T: Clone>(
        &mut self,
        fields: FieldSet,
        kind: for<'m> fn(&'m mut Memo<'a>) -> &'m mut Readings<'a, T>,
        read: impl FnOnce(&mut Self) -> Result<T, FieldError>,
    ) -> Result<T, FieldError> {
        let Some(memo) = &mut self.memo else {
            return read(self);
        };
        let inputs = Inputs::new(self.fields, fields);
        let readings = kind(memo);
        let reading = match readings.get(&inputs) {
            Some(reading) => reading,
            None => {
                let mut fresh = Self::new(self.fields);
                let reading = Reading {
                    value: read(&mut fresh)?,
                    read: fresh.read,
                    doubted_date: fresh.doubted_date,
                };
                debug_assert!(
                    (reading.read - fields).is_empty(),
                    "a reading depends on a field that is not among its inputs"
                );
                readings.keep(inputs, reading.clone());
                reading
            }
        };
        self.read |= reading.read;
        self.doubted_date = self.doubted_date.or(reading.doubted_date);
        Ok(reading.value)
    }

    /// A field's value, without counting it as read.
    #[inline]
    pub(super) fn peek(&self, field: Field) -> Option<Value<'a>> {
        self.fields.get(field).filter(|_| !self.passed.has(field))
    }

    /// Whether a field has a value, other than a book's mark for one that does not apply.
    #[inline]
    pub(crate) fn is_given(&self, field: Field) -> bool {
        ((self.fields.stated | self.fields.supplied) - self.passed).has(field)
    }

    #[inline]
    pub(crate) fn has(&self, field: Field) -> bool {
        self.peek(field).is_some()
    }

    #[inline]
    pub(crate) fn optional(&mut self, field: Field) -> Option<Value<'a>> {
        self.read |= field.bit();
        self.peek(field)
    }

    #[inline]
    pub(super) fn required(&mut self, field: Field) -> Result<Value<'a>, FieldError> {
        self.optional(field)
            .ok_or_else(|| FieldError::missing(field, field.allowed()))
    }

    #[inline]
    pub(super) fn is(&mut self, field: Field, word: &str) -> bool {
        self.optional(field).is_some_and(|value| value.is(word))
    }

    #[inline]
    pub(crate) fn number(&mut self, field: Field) -> Result<f64, FieldError> {
        let known = match (self.optional(field), &self.memo) {
            (Some(Value::Text(text)), Some(memo)) => memo.number(field, text),
            _ => None,
        };
        known.map_or_else(|| self.new_number(field), Ok)
    }

    fn new_number(&mut self, field: Field) -> Result<f64, FieldError> {
        let value = self.required(field)?;
        let number = value
            .number(&self.fields.notation_of(field))
            .map_err(|why| value.refusal(field, why, &field.allowed()))?;
        if let (Some(memo), Value::Text(text)) = (&mut self.memo, value) {
            memo.keep_number(field, text, number);
        }
        Ok(number)
    }

    #[inline]
    pub(crate) fn optional_number(&mut self, field: Field) -> Result<Option<f64>, FieldError> {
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

    pub(super) fn optional_choice<T>(
        &mut self,
        field: Field,
        words: impl IntoIterator<Item = (&'static str, T)>,
    ) -> Result<Option<T>, FieldError> {
        let value = self.optional(field);
        value.map(|_| self.choice(field, words)).transpose()
    }

    /// The meaning of a field's word: `meanings` are in the order of the words in its row.
    #[inline]
    pub(super) fn word<T, const N: usize>(
        &mut self,
        field: Field,
        meanings: [T; N],
    ) -> Result<T, FieldError> {
        let Form::Word(words) = field.form() else {
            return self.choice(field, []);
        };
        debug_assert_eq!(words.len(), N, "each word of {field} needs a meaning");
        self.choice(field, words.iter().copied().zip(meanings))
    }

    /// Reads `yes` or `no`, which is the default, also as programs write them.
    pub(super) fn is_yes(&mut self, field: Field) -> Result<bool, FieldError> {
        if let Some(Value::Number(number @ (0.0 | 1.0))) = self.optional(field) {
            return Ok(number == 1.0);
        }
        let yes = ["yes", "y", "true", "1"].map(|word| (word, true));
        let no = ["no", "n", "false", "0"].map(|word| (word, false));
        let answer = self.optional_choice(field, yes.into_iter().chain(no))?;
        Ok(answer.unwrap_or(false))
    }

    /// Which of two fields that exclude each other to read: a stated one before one that fills gaps.
    #[inline]
    pub(crate) fn either(&self, first: Field, second: Field) -> Result<Field, FieldError> {
        let Some(value) = self.peek(second) else {
            return Ok(first);
        };
        let rank = |field| {
            let is_stated = self.fields.stated.has(field);
            (is_stated, self.is_given(field), self.has(field))
        };
        if rank(first) == rank(second) {
            let allowed = format!("left out when {first} is given: give one of them");
            return Err(FieldError::invalid(second, value, allowed));
        }
        Ok(if rank(second) > rank(first) {
            second
        } else {
            first
        })
    }

    /// Refuses a stated field that has not been read. `terms` says what is taken.
    #[inline]
    pub(crate) fn refuse_unread(
        &mut self,
        terms: impl FnOnce() -> String,
    ) -> Result<(), FieldError> {
        if (self.fields.stated - self.read).has(Field::Today) {
            self.today()?;
        }
        let unread = self.fields.stated - self.read - self.passed;
        let Some((field, Some(value))) =
            unread.iter().map(|field| (field, self.peek(field))).next()
        else {
            return Ok(());
        };
        let has_count = self.read.has(Field::Dates);
        let has_schedule = self.read.has(Field::Schedule);
        let allowed = match field {
            Field::Fixings | Field::Hit if has_count => {
                "left out when dates is given: it goes with schedule only".to_owned()
            }
            Field::Start | Field::Calendar | Field::Holidays if has_count || has_schedule => {
                "left out unless schedule is a rule, such as daily or monthly".to_owned()
            }
            _ => format!("left out: {}", terms()),
        };
        Err(FieldError::invalid(field, value, allowed))
    }
}
