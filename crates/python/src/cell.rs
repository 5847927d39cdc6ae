//! Values from Python, copied so that they can be read without the GIL.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::{Bound, PyAnyMethods, PyDictMethods, PyResult, pyfunction};
use pyo3::types::{PyAny, PyDict, PyFloat, PyList, PyListMethods, PyString, PyStringMethods};
use spitzer_book::{Book, Field, FieldError, Fields, GreekChoice, MarketFile, Value};
use spitzer_products::PiecewiseModel;

use crate::{own_model, refusal};

const PARAMETER_PREFIX: &str = "model.";
const MARKET: &str = "market";
const MARKETS: &str = "markets";

/// One value. The Python side has already turned built-in models and dates into text.
pub enum Cell {
    Empty,
    Number(f64),
    Text(String),
    /// A model that holds a Python function.
    Model(Box<PiecewiseModel>),
}

impl Cell {
    pub fn read(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(match object.cast::<PyString>() {
            Ok(text) => Self::Text(text.to_string_lossy().into_owned()),
            Err(_) if object.is_none() => Self::Empty,
            Err(_) => match object.extract() {
                Ok(number) => Self::Number(number),
                Err(_) if own_model::is_own(object) => Self::Model(own_model::read(object)?.into()),
                Err(error) => return Err(error),
            },
        })
    }

    pub fn value(&self) -> Value<'_> {
        match self {
            Self::Empty => Value::Text(""),
            Self::Number(number) => Value::Number(*number),
            Self::Text(text) => Value::Text(text),
            Self::Model(model) => Value::from(&**model),
        }
    }

    /// What `read` makes of it, unless it is empty.
    pub fn optional<'a, T>(
        &'a self,
        read: impl FnOnce(Value<'a>) -> Result<T, FieldError>,
    ) -> PyResult<Option<T>> {
        if matches!(self, Self::Empty) {
            Ok(None)
        } else {
            read(self.value()).map(Some).map_err(refusal)
        }
    }
}

/// A value for each row.
pub enum Column {
    Same(Cell),
    Numbers(Vec<f64>),
    Cells(Vec<Cell>),
}

impl Column {
    pub fn read(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(cells) = object.cast::<PyList>() {
            return cells
                .iter()
                .map(|cell| Cell::read(&cell))
                .collect::<PyResult<_>>()
                .map(Self::Cells);
        }
        if object.is_none()
            || object.is_instance_of::<PyString>()
            || object.is_instance_of::<PyFloat>()
            || (object.cast::<PyArray1<f64>>().is_err() && own_model::is_own(object))
        {
            return Cell::read(object).map(Self::Same);
        }
        Ok(Self::Numbers(
            object
                .cast::<PyArray1<f64>>()?
                .try_readonly()?
                .as_slice()?
                .to_vec(),
        ))
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let cells = if let Self::Cells(cells) = self {
            cells.as_slice()
        } else {
            &[]
        };
        cells.iter().filter_map(|cell| {
            if let Cell::Text(text) = cell {
                Some(text.as_str())
            } else {
                None
            }
        })
    }

    pub fn value(&self, row: usize) -> Value<'_> {
        match self {
            Self::Same(cell) => Some(cell.value()),
            Self::Numbers(numbers) => numbers.get(row).copied().map(Value::Number),
            Self::Cells(cells) => cells.get(row).map(Cell::value),
        }
        .unwrap_or(Value::Text(""))
    }
}

enum Name {
    Field(Field),
    Parameter(String),
}

/// Keyword arguments: fields, model parameters such as `model.sigma`, and the text of a market
/// file, or the names and texts of several.
pub struct Keywords {
    columns: Vec<(Name, Column)>,
    market: Option<MarketFile>,
    pub markets: Vec<(String, MarketFile)>,
}

impl Keywords {
    pub fn read(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (mut columns, mut market) = (Vec::with_capacity(keywords.len()), None);
        let mut markets = Vec::new();
        for (name, value) in keywords.iter() {
            let text = name.cast::<PyString>()?.to_str()?;
            let name = match (text.strip_prefix(PARAMETER_PREFIX), Field::from_name(text)) {
                (Some(parameter), _) => Name::Parameter(parameter.to_owned()),
                (None, Some(field)) => Name::Field(field),
                (None, None) if text == MARKET => {
                    let json = value.cast::<PyString>()?.to_str()?;
                    market = Some(MarketFile::from_json(json).map_err(refusal)?);
                    continue;
                }
                (None, None) if text == MARKETS => {
                    for (name, json) in value.extract::<Vec<(String, String)>>()? {
                        markets.push((name, MarketFile::from_json(&json).map_err(refusal)?));
                    }
                    continue;
                }
                (None, None) => return Err(refusal(format!("no field is named {text}"))),
            };
            columns.push((name, Column::read(&value)?));
        }
        Ok(Self {
            columns,
            market,
            markets,
        })
    }

    pub fn set<'a>(&'a self, fields: &mut Fields<'a>, row: usize) {
        if let Some(market) = &self.market {
            fields.set_market(market);
        }
        for (name, column) in &self.columns {
            match name {
                Name::Field(field) => fields.set(*field, column.value(row)),
                Name::Parameter(name) => fields.set_parameter(name, column.value(row)),
            };
        }
    }

    /// The book that these keywords fill.
    pub fn book(&self) -> PyResult<Book<'_>> {
        match self.markets[..] {
            [] => Book::new(self.fields()),
            _ => Book::across(&self.fields(), &self.markets),
        }
        .map_err(refusal)
    }

    /// The fields of keywords that are all scalars.
    pub fn fields(&self) -> Fields<'_> {
        let mut fields = Fields::new();
        self.set(&mut fields, 0);
        fields
    }
}

#[pyfunction]
pub fn field_names() -> Vec<&'static str> {
    Field::ALL.iter().map(|field| field.name()).collect()
}

/// The names of the fields that hold lists, that may change with time, and that do not broadcast.
#[pyfunction]
pub fn field_kinds() -> [Vec<&'static str>; 3] {
    let tests: [fn(Field) -> bool; 3] = [Field::is_list, Field::changes_with_time, |field| {
        !field.is_of_first_release()
    }];
    tests.map(|test| {
        Field::ALL
            .iter()
            .copied()
            .filter(|&field| test(field))
            .map(Field::name)
            .collect()
    })
}

/// The Greeks that the text asks for: `all`, or their names.
pub fn greek_choice(text: Option<&str>) -> PyResult<GreekChoice> {
    text.map_or(Ok(false.into()), str::parse).map_err(refusal)
}
