//! Reading the model.

use std::collections::hash_map::{Entry, HashMap};

use spitzer_models::Model;

use crate::{Field, FieldError, Fields, Value};

/// The models of earlier rows, so that a text that repeats is read once.
#[derive(Default)]
pub(super) struct ModelCache<'a> {
    last: Option<(Option<Value<'a>>, Model)>,
    last_parameters: Vec<(&'a str, Value<'a>)>,
    by_text: HashMap<&'a str, Model>,
}

impl<'a> ModelCache<'a> {
    pub(super) fn read(&mut self, fields: &Fields<'a>) -> Result<Model, FieldError> {
        let value = fields.get(Field::Model);
        if let Some((last, model)) = &self.last
            && (*last == value && self.last_parameters == fields.parameters)
        {
            return Ok(model.clone());
        }
        let model = match value {
            Some(Value::Text(text)) if fields.parameters.is_empty() => {
                match self.by_text.entry(text) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(place) => place.insert(read(fields)?).clone(),
                }
            }
            _ => read(fields)?,
        };
        self.last = Some((value, model.clone()));
        self.last_parameters.clone_from(&fields.parameters);
        Ok(model)
    }
}

pub(super) fn read(fields: &Fields<'_>) -> Result<Model, FieldError> {
    let number = |&(name, value): &(_, Value<'_>)| match value.number(&fields.notation) {
        Ok(number) => Ok((name, number)),
        Err(why) => Err(value.refusal(
            format_args!("model.{name}"),
            why,
            "a number such as 0.2, 1/5 or 20%",
        )),
    };
    let overrides = fields
        .parameters
        .iter()
        .map(number)
        .collect::<Result<Vec<_>, _>>()?;
    match fields.get(Field::Model) {
        Some(Value::Model(model)) if overrides.is_empty() => Ok(model.clone()),
        Some(Value::Model(model)) => overridden(model, &overrides),
        Some(Value::Text(text)) => Model::parse_with(text, &overrides).or_else(|error| {
            let plain = fields.notation.plain_model_text(text).ok_or(error)?;
            Ok(Model::parse_with(&plain, &overrides)?)
        }),
        Some(other) => Err(FieldError::invalid(
            Field::Model,
            other,
            Field::Model.allowed(),
        )),
        None => Err(FieldError::missing(Field::Model, Field::Model.allowed())),
    }
}

fn overridden(model: &Model, overrides: &[(&str, f64)]) -> Result<Model, FieldError> {
    let (names, mut values): (Vec<_>, Vec<_>) = model.parameters().into_iter().unzip();
    for &(name, value) in overrides {
        let index = names
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                let allowed = format!("left out: {} takes {}", model.name(), names.join(", "));
                FieldError::invalid(format_args!("model.{name}"), value, allowed)
            })?;
        values[index] = value;
    }
    Ok(model.with_parameters(&values)?)
}
