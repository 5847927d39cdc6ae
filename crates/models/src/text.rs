//! Reading a model's text, such as `vg(sigma=0.2, theta=-1/9, nu=25%) + gaussian(sigma=0.1)`.
//!
//! A book may give each row a model of its own, so one model is read with one allocation.

use std::str::FromStr;

use crate::definition::{Definition, MAX_PARAMETERS};
use crate::sum::{MAX_TERMS, distinct_names};
use crate::{Model, ModelError, builtin, parse_number};

impl Model {
    /// Reads a model's text, with `overrides` replacing or supplying parameters.
    /// The text may be a bare name if they supply them all.
    ///
    /// In a sum, a name that several terms share is overridden with its term's number: `sigma_2`.
    ///
    /// # Errors
    /// If the text is malformed, or a parameter is unknown, repeated, missing or out of range.
    pub fn parse_with(text: &str, overrides: &[(&str, f64)]) -> Result<Self, ModelError> {
        let text = text.trim();
        if text.as_bytes().contains(&b'+') {
            let terms = split_terms(text)?;
            if terms.len() > 1 {
                return read_sum(text, &terms, overrides);
            }
        }
        let mut term = Term::read(text)?;
        for &(key, value) in overrides {
            let index = position(text, term.definition.parameters, key)?;
            term.values[index] = Some(value);
        }
        term.build()
    }
}

impl FromStr for Model {
    type Err = ModelError;

    fn from_str(text: &str) -> Result<Self, ModelError> {
        Self::parse_with(text, &[])
    }
}

/// The texts between the signs `+` that stand outside brackets.
pub(crate) fn split_terms(text: &str) -> Result<Vec<&str>, ModelError> {
    let mut is_inside = false;
    let is_separator = |letter: char| {
        is_inside = letter == '(' || (is_inside && letter != ')');
        letter == '+' && !is_inside
    };
    let terms: Vec<&str> = text.split(is_separator).map(str::trim).collect();
    if terms.len() > MAX_TERMS {
        let reason = format!(
            "it has {} terms, but may have {MAX_TERMS} at most",
            terms.len()
        );
        return Err(ModelError::definition(text, reason));
    }
    if terms.len() > 1 && terms.contains(&"") {
        let reason = "a '+' must stand between two models";
        return Err(ModelError::definition(text, reason));
    }
    Ok(terms)
}

fn read_sum(text: &str, terms: &[&str], overrides: &[(&str, f64)]) -> Result<Model, ModelError> {
    let terms = terms.iter().map(|term| Term::read(term));
    let mut terms = terms.collect::<Result<Vec<_>, _>>()?;
    if !overrides.is_empty() {
        let lists: Vec<_> = terms
            .iter()
            .map(|term| term.definition.parameters)
            .collect();
        let names = distinct_names(&lists);
        let mut values: Vec<_> = terms.iter_mut().flat_map(Term::values_mut).collect();
        for &(key, value) in overrides {
            *values[position(text, &names, key)?] = Some(value);
        }
    }
    let models = terms.iter().map(Term::build).collect::<Result<_, _>>()?;
    Ok(Model::sum(models))
}

/// One built-in model's text, and the values that it gives.
struct Term<'a> {
    text: &'a str,
    definition: &'static Definition,
    values: [Option<f64>; MAX_PARAMETERS],
}

impl<'a> Term<'a> {
    fn read(text: &'a str) -> Result<Self, ModelError> {
        let (name, list) = split_at_byte(text, b'(').unwrap_or((text, ")"));
        let mut term = Self {
            text,
            definition: builtin::named(name.trim())?,
            values: [None; MAX_PARAMETERS],
        };
        let Some(mut list) = list.strip_suffix(')') else {
            return Err(term.refusal("it must end with ')'".into()));
        };
        while !list.is_empty() {
            let end = list.bytes().position(|byte| byte == b',' || byte == b';');
            let (item, rest) = list.split_at(end.unwrap_or(list.len()));
            term.read_item(item)?;
            list = rest.get(1..).unwrap_or("");
        }
        Ok(term)
    }

    /// Reads `name=value`, or nothing.
    fn read_item(&mut self, item: &str) -> Result<(), ModelError> {
        let names = self.definition.parameters;
        let Some((key, value)) = split_at_byte(item, b'=') else {
            return match item.trim() {
                "" => Ok(()),
                item => Err(self.refusal(format!(
                    "'{item}' must be written as name=value; it takes {}",
                    names.join(", ")
                ))),
            };
        };
        let index = position(self.text, names, key)?;
        let Some(number) = parse_number(value) else {
            return Err(self.refusal(if value.contains(')') && value.contains('(') {
                "models must be joined by '+'".to_owned()
            } else {
                format!(
                    "{} is '{}', but must be a number such as 0.2, 1/5 or 20%",
                    names[index],
                    value.trim()
                )
            }));
        };
        match self.values[index].replace(number) {
            Some(_) => Err(self.refusal(format!("{} is given twice", names[index]))),
            None => Ok(()),
        }
    }

    fn values_mut(&mut self) -> &mut [Option<f64>] {
        &mut self.values[..self.definition.parameters.len()]
    }

    fn build(&self) -> Result<Model, ModelError> {
        let names = self.definition.parameters;
        let mut values = [0.0; MAX_PARAMETERS];
        for (index, name) in names.iter().enumerate() {
            values[index] = self.values[index].ok_or_else(|| {
                self.refusal(format!("{name} is missing; it takes {}", names.join(", ")))
            })?;
        }
        self.definition.with_values(&values[..names.len()])
    }

    #[cold]
    fn refusal(&self, reason: String) -> ModelError {
        ModelError::definition(self.text, reason)
    }
}

/// As `split_once` for an ASCII sign, and quicker on texts of a few bytes.
fn split_at_byte(text: &str, sign: u8) -> Option<(&str, &str)> {
    let index = text.bytes().position(|byte| byte == sign)?;
    Some((&text[..index], &text[index + 1..]))
}

/// Where the parameter `key` stands among the `names` of the model written as `text`.
fn position(text: &str, names: &[&str], key: &str) -> Result<usize, ModelError> {
    let key = key.trim();
    let found = names.iter().position(|name| name.eq_ignore_ascii_case(key));
    found.ok_or_else(|| ModelError::unknown_parameter(text, key, names))
}
