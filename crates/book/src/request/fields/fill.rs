//! Values that fill the gaps in a book's rows.

use spitzer_models::Model;

use super::{FieldSet, Reader};
use crate::{Field, FieldError, Fields, Value};

/// Terms that suit every product, to try one field among.
const TRIAL: [(Field, &str); 12] = [
    (Field::Model, "gaussian(sigma=1)"),
    (Field::Spot, "1"),
    (Field::Rate, "0"),
    (Field::Side, "call"),
    (Field::Strike, "1"),
    (Field::Maturity, "1"),
    (Field::Dates, "1"),
    (Field::Interval, "1"),
    (Field::Alpha, "1"),
    (Field::Lower, "1e-100"),
    (Field::Knock, "in"),
    (Field::Pay, "hit"),
];

impl<'a> Fields<'a> {
    /// Gives a field a value that is passed over, not refused, where it has no use.
    pub(crate) fn offer(&mut self, field: Field, value: Value<'a>) {
        if let Some(value) = value.filled() {
            self.values[field as usize] = Some(value);
        }
    }

    /// The fields that have a value.
    pub(crate) fn given(&self) -> FieldSet {
        Field::ALL
            .iter()
            .filter(|&&field| self.get(field).is_some())
            .map(|field| field.bit())
            .sum()
    }

    /// These values as offers. Each is checked now, and numbers and dates are read now, so that
    /// the notation of the file that they fill has no say in them.
    pub(crate) fn into_fill(self) -> Result<Self, FieldError> {
        Reader::new(&self).either(Field::Maturity, Field::Expiry)?;
        let mut fill = Self {
            parameters: self.parameters.clone(),
            ..Self::new()
        };
        for &field in Field::ALL {
            let Some(value) = self.get(field) else {
                continue;
            };
            let typed = match (field, value) {
                (Field::Expiry | Field::Today, _) => value.to_date(field.name())?.into(),
                (Field::Model, Value::Text(text)) => {
                    // Columns may yet supply the parameters, but not the name.
                    Model::parameter_names(text.split('(').next().unwrap_or(text).trim())?;
                    value
                }
                _ => {
                    try_out(field, value)?;
                    // A seed may have more digits than a float holds.
                    value
                        .number(&self.notation)
                        .ok()
                        .filter(|_| field != Field::Seed)
                        .map_or(value, Value::Number)
                }
            };
            fill.offer(field, typed);
        }
        Ok(fill)
    }
}

/// Refuses a value that would be refused in any row.
fn try_out(field: Field, value: Value<'_>) -> Result<(), FieldError> {
    let (product, method) = match field {
        Field::Alpha => ("quantile", "auto"),
        Field::Interval => ("perpetual", "auto"),
        Field::Maturity | Field::Cash | Field::Pay => ("touch", "auto"),
        Field::Lower | Field::Upper | Field::Knock | Field::Rebate => ("barrier", "auto"),
        Field::Grid => ("perpetual", "spitzer"),
        Field::Paths | Field::Seed => ("european", "monte-carlo"),
        _ => ("lookback", "auto"),
    };
    let mut trial = Fields::new();
    for (field, text) in TRIAL
        .into_iter()
        .chain([(Field::Product, product), (Field::Method, method)])
    {
        trial.offer(field, text.into());
    }
    trial.set(field, value).request().map(drop)
}
