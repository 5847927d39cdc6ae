//! Reading the model, whole or in pieces.

use std::collections::hash_map;

use spitzer_models::{Family, Model};
use spitzer_products::PiecewiseModel;

use super::error::shown;
use super::memo::LastModel;
use super::series::Entry;
use super::{FieldSet, Reader};
use crate::{Field, FieldError, Notation, Value};

/// All that the pieces depend on, besides the parameters.
const INPUTS: FieldSet = FieldSet::of(&[Field::Model, Field::Today]);

impl<'a> Reader<'_, 'a> {
    #[inline]
    pub(crate) fn model(&mut self) -> Result<PiecewiseModel, FieldError> {
        if let Some(Value::Pieces(_)) = self.peek(Field::Model) {
            self.remembered(INPUTS, |memo| &mut memo.pieces, Self::typed_pieces)
        } else if self.changes(Field::Model) {
            self.remembered(INPUTS, |memo| &mut memo.pieces, Self::pieces)
        } else {
            self.one_model().map(PiecewiseModel::from)
        }
    }

    /// Reads a model that does not change with time.
    pub(crate) fn one_model(&mut self) -> Result<Model, FieldError> {
        let value = self.required(Field::Model)?;
        let parameters = &self.fields.parameters;
        if let Some(last) = self.memo.as_ref().and_then(|memo| memo.last_model.as_ref())
            && (last.value == value && last.parameters == *parameters)
        {
            return Ok(last.model.clone());
        }
        let overrides = self.overrides()?;
        let model = match value {
            Value::Model(model) if overrides.is_empty() => model.clone(),
            Value::Model(model) => {
                refuse_unknown(&overrides, std::slice::from_ref(model))?;
                overridden(model, &overrides)?
            }
            Value::Text(text) if !self.changes(Field::Model) => {
                self.model_of_text(text, &overrides)?
            }
            Value::Text(_) | Value::Pieces(_) => {
                let allowed = "one model here, which does not change with time";
                return Err(FieldError::invalid(Field::Model, value, allowed));
            }
            Value::Number(_) | Value::Date(_) => {
                let allowed = Field::Model.allowed();
                return Err(FieldError::invalid(Field::Model, value, allowed));
            }
        };
        if let Some(memo) = &mut self.memo {
            memo.last_model = Some(LastModel {
                value,
                parameters: parameters.clone(),
                model: model.clone(),
            });
        }
        Ok(model)
    }

    fn model_of_text(
        &mut self,
        text: &'a str,
        overrides: &[(&str, f64)],
    ) -> Result<Model, FieldError> {
        let read = || parse(text, overrides, &self.fields.notation);
        let Some(memo) = self.memo.as_mut().filter(|_| overrides.is_empty()) else {
            return read();
        };
        Ok(match memo.models_by_text.entry(text) {
            hash_map::Entry::Occupied(known) => known.get().clone(),
            hash_map::Entry::Vacant(place) => place.insert(read()?).clone(),
        })
    }

    /// Pieces that were given as such, as those of a user's own model must be.
    fn typed_pieces(&mut self) -> Result<PiecewiseModel, FieldError> {
        let model = match self.required(Field::Model)? {
            Value::Pieces(model) if !model.pieces().is_empty() => model,
            other => {
                return Err(FieldError::invalid(
                    Field::Model,
                    other,
                    Field::Model.allowed(),
                ));
            }
        };
        let overrides = self.overrides()?;
        let (ends, models): (Vec<f64>, Vec<Model>) = model.pieces().iter().cloned().unzip();
        refuse_unknown(&overrides, &models)?;
        let models = models.iter().map(|model| overridden(model, &overrides));
        let models: Vec<Model> = models.collect::<Result<_, _>>()?;
        Ok(PiecewiseModel::new(ends.into_iter().zip(models))?)
    }

    fn pieces(&mut self) -> Result<PiecewiseModel, FieldError> {
        let (entries, models) = self.piece_models()?;
        let times = self.times_of(Field::Model, &entries)?;
        // Past pieces are dropped, but for the last, which goes on.
        if let (Some(..=0.0), Some(last)) = (times.last(), models.last()) {
            return Ok(last.clone().into());
        }
        let coming = times
            .into_iter()
            .zip(models)
            .filter(|(time, _)| *time > 0.0);
        Ok(PiecewiseModel::new(coming)?)
    }

    /// Each piece's model. A parameter that was set is set in every piece that has it.
    fn piece_models(&mut self) -> Result<(Vec<Entry<'a>>, Vec<Model>), FieldError> {
        let overrides = self.overrides()?;
        let (entries, notation) = self.entries(Field::Model)?;
        let read = |(index, entry): (usize, &Entry<'_>)| {
            parse(entry.value_text, &[], &notation)
                .and_then(|model| overridden(&model, &overrides))
                .map_err(|error| FieldError::Piece {
                    place: index + 1,
                    time: shown(entry.time_text),
                    source: Box::new(error),
                })
        };
        let models: Vec<_> = entries
            .iter()
            .enumerate()
            .map(read)
            .collect::<Result<_, _>>()?;
        refuse_unknown(&overrides, &models)?;
        Ok((entries, models))
    }

    /// Checks a whole model. Its dates are put in order only if there is a `today`.
    pub(crate) fn check_model(&mut self) -> Result<(), FieldError> {
        if let Some(Value::Pieces(_)) = self.peek(Field::Model) {
            return self.typed_pieces().map(drop);
        }
        if !self.changes(Field::Model) {
            return self.one_model().map(drop);
        }
        let (entries, _) = self.piece_models()?;
        self.check_order(Field::Model, &entries)
    }

    /// Checks a model whose parameters a book's columns may yet supply.
    pub(super) fn check_model_names(&mut self) -> Result<(), FieldError> {
        match self.required(Field::Model)? {
            Value::Text(_) if self.changes(Field::Model) => self.check_model(),
            Value::Text(text) => {
                let name = text.split('(').next().unwrap_or(text);
                Ok(Family::named(name.trim()).map(drop)?)
            }
            Value::Model(_) | Value::Pieces(_) | Value::Number(_) | Value::Date(_) => {
                self.check_model()
            }
        }
    }

    /// The parameters that were set one by one, as the column `model.sigma` does.
    fn overrides(&self) -> Result<Vec<(&'a str, f64)>, FieldError> {
        let read = |&(name, value): &(&'a str, Value<'_>)| match value.number(&self.fields.notation)
        {
            Ok(number) => Ok((name, number)),
            Err(why) => {
                let allowed = "a number such as 0.2, 1/5 or 20%";
                Err(value.refusal(format_args!("model.{name}"), why, allowed))
            }
        };
        self.fields.parameters.iter().map(read).collect()
    }
}

fn parse(text: &str, overrides: &[(&str, f64)], notation: &Notation) -> Result<Model, FieldError> {
    Model::parse_with(text, overrides).or_else(|error| {
        let plain = notation.plain_model_text(text).ok_or(error)?;
        Ok(Model::parse_with(&plain, overrides)?)
    })
}

/// The model with those of the overrides that name one of its parameters.
fn overridden(model: &Model, overrides: &[(&str, f64)]) -> Result<Model, FieldError> {
    if overrides.is_empty() {
        return Ok(model.clone());
    }
    let value = |(name, own): (&str, f64)| {
        let set = overrides
            .iter()
            .rfind(|(set, _)| set.eq_ignore_ascii_case(name));
        set.map_or(own, |&(_, value)| value)
    };
    let values: Vec<_> = model.parameters().into_iter().map(value).collect();
    Ok(model.with_parameters(&values)?)
}

/// Refuses an override that names no parameter of any of the models.
fn refuse_unknown(overrides: &[(&str, f64)], models: &[Model]) -> Result<(), FieldError> {
    let mut names = Vec::new();
    for (name, _) in models.iter().flat_map(|model| model.parameters()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let is_known = |name: &str| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    let Some((name, value)) = overrides.iter().find(|(name, _)| !is_known(name)) else {
        return Ok(());
    };
    let subject = match models {
        [only] => only.name(),
        _ => "the model",
    };
    let allowed = format!("left out: {subject} takes {}", names.join(", "));
    Err(FieldError::invalid(
        format_args!("model.{name}"),
        value,
        allowed,
    ))
}
