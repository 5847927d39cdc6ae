//! What a book's columns stand for.

use super::misspelling;
use crate::request::notation::trim;
use crate::{BookError, Field, Fields, Value};

const PARAMETER_PREFIX: &str = "model.";
const CLASH_PREFIX: &str = "spitzer_";
/// How R and databases write an empty cell.
const EMPTY: [&str; 2] = ["NA", "NULL"];
/// What people put under a field that the row's product does not take. Under one that it does take,
/// it may as well mean a value that is unknown, and is refused.
const NOT_APPLICABLE: [&str; 5] = ["-", "–", "—", "n/a", "none"];
const LONGEST_BLANK: usize = 4;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Role {
    Field(Field),
    Parameter(String),
}

impl Role {
    fn of(name: &str) -> Option<Self> {
        match name.strip_prefix(PARAMETER_PREFIX) {
            Some(parameter) => Some(Self::Parameter(trim(parameter).to_owned())),
            None => Field::from_name(name).map(Self::Field),
        }
    }
}

/// A book's columns: fields, model parameters such as `model.sigma`, and others, which only pass through.
#[derive(Debug, Clone)]
pub struct Header {
    /// In lower case, without spaces around them.
    names: Vec<String>,
    roles: Vec<Option<Role>>,
}

impl Header {
    /// Reads the columns' names, in any letter case.
    ///
    /// # Errors
    /// If two of them name one field.
    pub fn new<'n>(names: impl IntoIterator<Item = &'n str>) -> Result<Self, BookError> {
        let names: Vec<_> = names
            .into_iter()
            .map(|name| trim(name).to_lowercase())
            .collect();
        let roles: Vec<_> = names.iter().map(|name| Role::of(name)).collect();
        let mut seen = std::collections::HashSet::new();
        match roles
            .iter()
            .position(|role| role.as_ref().is_some_and(|role| !seen.insert(role)))
        {
            Some(column) => Err(BookError::RepeatedColumn(names[column].clone())),
            None => Ok(Self { names, roles }),
        }
    }

    /// The columns that go into a request, counted from 0.
    pub fn read_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&column| self.roles[column].is_some())
    }

    /// Gives `fields` a cell of that column.
    #[inline(always)]
    pub fn set<'a>(&'a self, fields: &mut Fields<'a>, column: usize, value: Value<'a>) {
        // Nearly every cell is a word or a number with no spaces around it, and stands for no blank.
        if let (Some(&Some(Role::Field(field))), Value::Text(text)) =
            (self.roles.get(column), value)
            && let (Some(first), Some(b'!'..=b'~')) =
                (text.as_bytes().first(), text.as_bytes().last())
            && (first.is_ascii_alphanumeric()
                && (text.len() > LONGEST_BLANK || *first | 0x20 != b'n')
                && field != Field::Today)
        {
            return fields.state(field, value);
        }
        self.set_any(fields, column, value);
    }

    fn set_any<'a>(&'a self, fields: &mut Fields<'a>, column: usize, value: Value<'a>) {
        let (Some(Some(role)), Some(value)) = (self.roles.get(column), value.filled()) else {
            return;
        };
        let text = if let Value::Text(text) = value {
            text
        } else {
            ""
        };
        let may_be_blank = matches!(text.as_bytes(), [b'n' | b'N' | b'-' | 0x80..=0xff, ..]);
        let is_dash = may_be_blank
            && NOT_APPLICABLE
                .iter()
                .any(|word| word.eq_ignore_ascii_case(text));
        match role {
            _ if may_be_blank && EMPTY.contains(&text) => {}
            Role::Field(Field::Lower | Field::Upper) if is_dash => {}
            // The day of a valuation is the whole book's, and is no mistake in a row with no expiry.
            Role::Field(field) if *field == Field::Today || is_dash => fields.offer(*field, value),
            Role::Field(field) => _ = fields.set(*field, value),
            Role::Parameter(name) => _ = fields.set_parameter(name, value),
        }
    }

    /// One for each column that is not read, but looks as if it was meant to be.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(name, meant)| {
            format!("column '{name}' is not read; if it is the {meant}, name it {meant}")
        };
        self.lookalikes().map(warning).collect()
    }

    /// The name for a result column: `name`, or `spitzer_` and `name` if the input has such a column.
    pub fn result_name(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.names.contains(&name) {
            name.insert_str(0, CLASH_PREFIX);
        }
        name
    }

    /// How many of the names would be read.
    pub(crate) fn count_known<'n>(names: impl Iterator<Item = &'n str>) -> usize {
        let is_parameter = |name: &str| {
            name.get(..PARAMETER_PREFIX.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(PARAMETER_PREFIX))
        };
        names
            .filter(|name| is_parameter(name) || Field::from_name(name).is_some())
            .count()
    }

    pub(crate) fn name(&self, column: usize) -> &str {
        &self.names[column]
    }

    pub(crate) fn has(&self, field: Field) -> bool {
        self.roles.contains(&Some(Role::Field(field)))
    }

    pub(super) fn has_parameters(&self) -> bool {
        self.roles
            .iter()
            .any(|role| matches!(role, Some(Role::Parameter(_))))
    }

    /// Each unread column that resembles a name which no column has, with that name.
    pub(super) fn lookalikes(&self) -> impl Iterator<Item = (&str, String)> {
        let unread = self
            .names
            .iter()
            .zip(&self.roles)
            .filter(|(_, role)| role.is_none());
        unread.filter_map(|(name, _)| {
            let meant = misspelling::meant_by(name).find(|meant| !self.names.contains(meant))?;
            Some((name.as_str(), meant))
        })
    }
}
