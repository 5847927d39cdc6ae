//! What a book's columns stand for.

use super::misspelling;
use crate::request::fields::FieldSet;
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
/// Under these, such a mark can only mean that there is none.
const MAY_BE_NONE: FieldSet = FieldSet::of(&[
    Field::Lower,
    Field::Upper,
    Field::CashDividends,
    Field::Holidays,
    Field::Fixings,
]);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Role {
    Field(Field),
    /// One of [`FieldSet::ONCE_FREE`], which some rows pass through.
    OnceFree(Field),
    Parameter(String),
}

impl Role {
    fn of(name: &str) -> Option<Self> {
        match name.strip_prefix(PARAMETER_PREFIX) {
            Some(parameter) => Some(Self::Parameter(trim(parameter).to_owned())),
            None => match Field::from_name(name)? {
                field if FieldSet::ONCE_FREE.has(field) => Some(Self::OnceFree(field)),
                field => Some(Self::Field(field)),
            },
        }
    }
}

/// A book's columns: fields, model parameters such as `model.sigma`, and others, which only pass through.
#[derive(Debug, Clone)]
pub struct Header {
    /// In lower case, without spaces around them.
    names: Vec<String>,
    roles: Vec<Option<Role>>,
    /// The fields that have two columns.
    repeated: FieldSet,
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
        let mut repeated = FieldSet::NONE;
        for (name, role) in names.iter().zip(&roles) {
            match role {
                Some(role) if seen.insert(role) => {}
                // Only the rows that read it are refused.
                Some(Role::OnceFree(field)) => repeated |= field.bit(),
                Some(Role::Field(_) | Role::Parameter(_)) => {
                    return Err(BookError::RepeatedColumn(name.clone()));
                }
                None => {}
            }
        }
        Ok(Self {
            names,
            roles,
            repeated,
        })
    }

    /// The columns that go into a request, counted from 0.
    pub fn read_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&column| self.roles[column].is_some())
    }

    /// Whether a column's cells show how the table writes numbers and dates. Those of a column
    /// that some rows pass through may be no numbers at all.
    pub fn shows_notation(&self, column: usize) -> bool {
        matches!(
            self.roles.get(column),
            Some(Some(Role::Field(_) | Role::Parameter(_)))
        )
    }

    /// Whether a column's cells may be lists, and so may be long.
    pub(crate) fn may_hold_lists(&self, column: usize) -> bool {
        match self.roles.get(column) {
            Some(Some(Role::Field(field))) => field.changes_with_time(),
            Some(Some(Role::OnceFree(_))) => true,
            Some(Some(Role::Parameter(_)) | None) | None => false,
        }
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
            Role::Field(field) | Role::OnceFree(field) if is_dash && MAY_BE_NONE.has(*field) => {
                if field.is_list() {
                    fields.clear(*field);
                }
            }
            Role::Field(field) | Role::OnceFree(field) if is_dash => fields.offer(*field, value),
            // The day of a valuation is the whole book's, and is no mistake in a row with no expiry.
            Role::Field(Field::Today) => fields.offer(Field::Today, value),
            Role::Field(field) => fields.state(*field, value),
            Role::OnceFree(field) => {
                fields.state(*field, value);
                fields.free_cells |= field.bit();
                fields.repeated |= self.repeated & field.bit();
            }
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
        while self.names.iter().any(|own| own.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, CLASH_PREFIX);
        }
        name
    }

    /// How much these names look like a header: 0 if none would be read.
    pub(crate) fn count_known<'n>(names: impl Iterator<Item = &'n str>) -> usize {
        // Words such as `start` and `average` stand in titles and on other sheets too.
        const WEIGHT: usize = Field::ALL.len();
        let is_parameter = |name: &str| {
            name.get(..PARAMETER_PREFIX.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(PARAMETER_PREFIX))
        };
        let weight = |name| match Field::from_name(name) {
            Some(field) if FieldSet::ONCE_FREE.has(field) => 1,
            Some(_) => WEIGHT,
            None => WEIGHT * usize::from(is_parameter(name)),
        };
        names.map(weight).sum()
    }

    pub(crate) fn name(&self, column: usize) -> &str {
        &self.names[column]
    }

    pub(crate) fn has(&self, field: Field) -> bool {
        [Role::Field(field), Role::OnceFree(field)]
            .into_iter()
            .any(|role| self.roles.contains(&Some(role)))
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
        let has_schedule = self.has(Field::Schedule) || self.has(Field::Watch);
        let is_absent = |meant: &String| match Field::from_name(meant) {
            Some(field) => !self.has(field),
            None => !self.names.contains(meant),
        };
        unread.filter_map(move |(name, _)| {
            let meant = misspelling::meant_by(name, has_schedule).find(is_absent)?;
            Some((name.as_str(), meant))
        })
    }
}
