//! Priced rows, as columns for NumPy.

use std::borrow::Cow;
use std::collections::HashMap;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::{Bound, PyDictMethods, PyResult, Python};
use pyo3::types::PyDict;
use spitzer_book::{GreekChoice, Priced};
use spitzer_products::{Greeks, Valuation};

/// A column of text that repeats: each text once, and each row's place among them.
struct Words(Vec<String>, Vec<u32>);

impl Words {
    fn new<'a>(texts: impl Iterator<Item = Cow<'a, str>>) -> Self {
        let (mut words, mut places, mut known) =
            (Vec::<String>::new(), Vec::<u32>::new(), HashMap::new());
        for text in texts {
            let repeated = places
                .last()
                .copied()
                .filter(|&last| words[last as usize] == text);
            places.push(repeated.unwrap_or_else(|| {
                *known.entry(text).or_insert_with_key(|text| {
                    words.push(text.to_string());
                    words.len() as u32 - 1
                })
            }));
        }
        Self(words, places)
    }

    fn into_pair(self, py: Python<'_>) -> (Vec<String>, Bound<'_, PyArray1<u32>>) {
        (self.0, self.1.into_pyarray(py))
    }
}

/// NaN stands where a row has no such number.
pub struct Results {
    numbers: Vec<(String, Vec<f64>)>,
    words: [(&'static str, Words); 5],
    greeks: Vec<(String, Vec<f64>)>,
    unsettled: Vec<String>,
    /// The first row's warning.
    warning: Option<String>,
}

impl Results {
    pub fn new(rows: &[Priced], choice: &GreekChoice) -> Self {
        let numbers = |read: fn(&Valuation) -> Option<f64>| -> Vec<f64> {
            rows.iter()
                .map(|row| row.valuation().and_then(read).unwrap_or(f64::NAN))
                .collect()
        };
        let words = |read: fn(&Valuation) -> Cow<'static, str>| {
            Words::new(
                rows.iter()
                    .map(|row| row.valuation().map(read).unwrap_or_default()),
            )
        };
        let reason = |valuation: &Valuation| {
            valuation
                .shortfall()
                .map(|reason| reason.to_string().into())
                .unwrap_or_default()
        };
        let mut results = Self {
            numbers: vec![
                (
                    "price".to_owned(),
                    numbers(|valuation| Some(valuation.price())),
                ),
                (
                    "error".to_owned(),
                    numbers(|valuation| Some(valuation.error())),
                ),
                ("boundary".to_owned(), numbers(Valuation::boundary)),
            ],
            words: [
                (
                    "status",
                    Words::new(rows.iter().map(|row| row.status().into())),
                ),
                ("message", Words::new(rows.iter().map(Priced::message))),
                (
                    "method",
                    words(|valuation| valuation.method().name().into()),
                ),
                (
                    "engine",
                    words(|valuation| valuation.engine().name().into()),
                ),
                ("reason", words(reason)),
            ],
            greeks: Vec::new(),
            unsettled: Vec::new(),
            warning: rows.iter().find_map(Priced::warning).map(str::to_owned),
        };
        // These columns are there even if no row is priced.
        let names = choice.names().map_or(
            GreekChoice::MARKET.map(str::to_owned).to_vec(),
            <[_]>::to_vec,
        );
        results.greeks = names
            .into_iter()
            .map(|name| (name, vec![f64::NAN; rows.len()]))
            .collect();
        for (index, row) in rows.iter().enumerate() {
            if let Some(greeks) = row.valuation().and_then(Valuation::greeks) {
                results.add_greeks(greeks, choice, index, rows.len());
            }
        }
        results
    }

    /// The same with these columns for its numbers, if the book is across markets and so has any.
    pub fn across(mut self, names: Vec<String>, rows: &[Priced]) -> Self {
        if !names.is_empty() {
            let numbers: Vec<_> = rows.iter().map(Priced::market_numbers).collect();
            let column = |place: usize| {
                numbers
                    .iter()
                    .map(|row| row[place].unwrap_or(f64::NAN))
                    .collect()
            };
            self.numbers = names
                .into_iter()
                .enumerate()
                .map(|(place, name)| (name, column(place)))
                .collect();
        }
        self
    }

    fn add_greeks(&mut self, greeks: &Greeks, choice: &GreekChoice, row: usize, rows: usize) {
        for (name, value) in choice.among(greeks) {
            let column = self
                .greeks
                .iter()
                .position(|(known, _)| *known == name)
                .unwrap_or_else(|| {
                    self.greeks.push((name, vec![f64::NAN; rows]));
                    self.greeks.len() - 1
                });
            self.greeks[column].1[row] = value;
        }
        for name in greeks.unsettled() {
            if !self.unsettled.contains(&name) {
                self.unsettled.push(name);
            }
        }
    }

    /// The names of the columns that a book gets.
    pub fn book_columns(&self) -> impl Iterator<Item = &str> {
        let words = self
            .words
            .iter()
            .map(|(name, _)| *name)
            .filter(|name| ["status", "message"].contains(name));
        self.numbers
            .iter()
            .map(|(name, _)| name.as_str())
            .chain(words)
            .chain(self.greeks.iter().map(|(name, _)| name.as_str()))
    }

    pub fn into_dict(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let (dict, greeks) = (PyDict::new(py), PyDict::new(py));
        self.numbers
            .into_iter()
            .try_for_each(|(name, column)| dict.set_item(name, column.into_pyarray(py)))?;
        self.words
            .into_iter()
            .try_for_each(|(name, column)| dict.set_item(name, column.into_pair(py)))?;
        self.greeks
            .into_iter()
            .try_for_each(|(name, column)| greeks.set_item(name, column.into_pyarray(py)))?;
        dict.set_item("greeks", greeks)?;
        dict.set_item("unsettled", self.unsettled)?;
        dict.set_item("warning", self.warning)?;
        Ok(dict)
    }
}
