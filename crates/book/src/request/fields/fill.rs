//! Values that fill the gaps in a request: a book's flags, and a market file's fields.

use super::field::Form;
use super::{FieldSet, Reader};
use crate::{Field, FieldError, Fields, Value};

impl<'a> Fields<'a> {
    /// Gives a field a cell's value that is passed over, not refused, where it has no use.
    pub(crate) fn offer(&mut self, field: Field, value: Value<'a>) {
        self.values[field as usize] = Some(value);
        self.supplied = self.supplied - field.bit();
    }

    /// Takes a field's value away, as a cell that says `none` does.
    pub(crate) fn clear(&mut self, field: Field) {
        self.values[field as usize] = None;
        self.supplied = self.supplied - field.bit();
    }

    /// As [`Fields::offer`], for a value that is no cell of the table.
    pub(crate) fn supply(&mut self, field: Field, value: Value<'a>) {
        self.values[field as usize] = Some(value);
        self.supplied |= field.bit();
    }

    /// These values, to fill gaps with. Each is checked now, and plain numbers and dates are read
    /// now, once for all rows.
    pub(crate) fn into_fill(self) -> Result<Self, FieldError> {
        let mut reader = Reader::new(&self);
        reader.either(Field::Maturity, Field::Expiry)?;
        reader.either(Field::Dates, Field::Schedule)?;
        let mut fill = Self {
            parameters: self.parameters.clone(),
            ..Self::new()
        };
        for field in FieldSet::ALL.iter() {
            if let Some(value) = self.get(field) {
                reader.check_alone(field)?;
                fill.supply(field, self.typed(field, value).unwrap_or(value));
            }
        }
        Ok(fill)
    }

    /// The number or date that stands for a text in every row, if there is one.
    fn typed(&self, field: Field, value: Value<'a>) -> Option<Value<'a>> {
        let notation = self.notation_of(field);
        match (field.form(), value) {
            (Form::Date, Value::Text(text)) if notation.doubted_date(text).is_none() => {
                let moment = notation.moment(text).ok()?;
                (!moment.has_time()).then_some(moment.date.into())
            }
            // A seed may have more digits than a float holds.
            _ if field == Field::Seed || field.is_list() || *field.form() == Form::Date => None,
            _ => value.number(&notation).ok().map(Value::Number),
        }
    }

    /// Checks the model, which may have dates but no `today` yet.
    pub(crate) fn check_model(&self) -> Result<(), FieldError> {
        Reader::new(self).check_model()
    }

    /// Checks the fields of a market file, which need not make a whole market.
    pub(crate) fn check_market(&self) -> Result<(), FieldError> {
        let mut reader = Reader::new(self);
        self.supplied
            .iter()
            .try_for_each(|field| reader.check_alone(field))?;
        // Dates mean nothing until there is a today, which a flag may supply.
        if reader.has(Field::Today) {
            for field in [Field::Rate, Field::Dividend] {
                if reader.has(field) {
                    reader.zero_curve(field)?;
                }
            }
        }
        if reader.has(Field::Model) {
            reader.check_model()?;
        }
        Ok(())
    }
}
