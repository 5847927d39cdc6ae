//! Numbers as text, and reading a model's text, such as `vg(sigma=0.2, theta=-1/9, nu=25%)`.

use std::fmt;
use std::str::FromStr;

use crate::{Model, ModelError};

/// Reads a finite number written as `-0.01`, `1e-3`, `2/3` or `5%`.
pub fn parse_number(text: &str) -> Option<f64> {
    let plain = |text: &str| {
        text.trim()
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite())
    };
    let text = text.trim();
    if let Some(value) = plain(text) {
        Some(value)
    } else if let Some(percent) = text.strip_suffix('%') {
        // Shifting the exponent rounds once, so 2.9% is the same number as 0.029.
        plain(&format!("{}e-2", percent.trim_end())).or_else(|| Some(plain(percent)? / 100.0))
    } else {
        let (top, bottom) = text.split_once('/')?;
        Some(plain(top)? / plain(bottom)?).filter(|value| value.is_finite())
    }
}

/// Shows a number in the fewest digits that read back as it, with an exponent only if it is tiny or huge.
pub fn display_number(value: f64) -> impl fmt::Display {
    struct Number(f64);

    impl fmt::Display for Number {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            let Self(value) = *self;
            if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
                write!(f, "{value}")
            } else {
                write!(f, "{value:e}")
            }
        }
    }
    Number(value)
}

impl Model {
    /// Reads a model's text, with `overrides` replacing or supplying parameters.
    /// The text may be a bare name if they supply them all.
    ///
    /// # Errors
    /// If the text is malformed, or a parameter is unknown, repeated, missing or out of range.
    pub fn parse_with(text: &str, overrides: &[(&str, f64)]) -> Result<Self, ModelError> {
        let text = text.trim();
        let refuse = |reason: String| ModelError::definition(text, reason);
        let (name, list) = text.split_once('(').unwrap_or((text, ")"));
        let names = Self::parameter_names(name.trim())?;
        let list = list
            .strip_suffix(')')
            .ok_or_else(|| refuse("it must end with ')'".into()))?;
        let position = |key: &str| {
            let found = names
                .iter()
                .position(|known| known.eq_ignore_ascii_case(key.trim()));
            found.ok_or_else(|| {
                refuse(format!(
                    "no parameter is named '{}'; it takes {}",
                    key.trim(),
                    names.join(", ")
                ))
            })
        };

        let mut values = vec![None; names.len()];
        for item in list
            .split([',', ';'])
            .map(str::trim)
            .filter(|item| !item.is_empty())
        {
            let (key, value) = item.split_once('=').ok_or_else(|| {
                refuse(format!(
                    "'{item}' must be written as name=value; it takes {}",
                    names.join(", ")
                ))
            })?;
            let index = position(key)?;
            let number = parse_number(value).ok_or_else(|| {
                refuse(format!(
                    "{} is '{}', but must be a number such as 0.2, 1/5 or 20%",
                    names[index],
                    value.trim()
                ))
            })?;
            if values[index].replace(number).is_some() {
                return Err(refuse(format!("{} is given twice", names[index])));
            }
        }
        for &(key, value) in overrides {
            values[position(key)?] = Some(value);
        }
        let given = |(value, key): (Option<f64>, &&str)| {
            value.ok_or_else(|| refuse(format!("{key} is missing; it takes {}", names.join(", "))))
        };
        let values = values
            .into_iter()
            .zip(names)
            .map(given)
            .collect::<Result<Vec<_>, _>>()?;
        Self::from_values(name.trim(), &values)
    }
}

impl FromStr for Model {
    type Err = ModelError;

    fn from_str(text: &str) -> Result<Self, ModelError> {
        Self::parse_with(text, &[])
    }
}
