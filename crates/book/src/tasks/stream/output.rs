//! Printing rows as CSV that a spreadsheet opens safely.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};

use memchr::memchr;
use rayon::prelude::{IndexedParallelIterator, ParallelIterator, ParallelSlice};
use spitzer_products::{Greeks, Valuation};

use super::Layout;
use crate::io::bytes::ByteSet;
use crate::request::fields::joined;
use crate::request::notation::{Origin, trim};
use crate::tasks::book::{CHUNK_ROWS, parameter_names};
use crate::{Book, Field, GreekChoice, Notation, NotationError, Priced, Row};

/// Semicolons and tabs too, which a spreadsheet may take for separators.
const NEED_QUOTES: ByteSet = ByteSet::of(b",\"\n\r;\t");
const NUMBERS: [&str; 3] = ["price", "error", "boundary"];
const WORDS: [&str; 2] = ["status", "message"];

/// The output's columns.
pub(super) struct Output {
    /// How many come from the input.
    width: usize,
    /// What stands for [`NUMBERS`] if markets are compared.
    by_market: Vec<String>,
    greeks: Vec<String>,
    /// Whether every Greek was asked for.
    has_all_greeks: bool,
    /// Kept from batch to batch, as fresh memory costs more than filling it.
    buffers: Vec<Csv>,
}

impl Output {
    /// The header is written after the first batch. If rows with models of their own are still to come,
    /// it must have room for any model's parameters.
    pub(super) fn new(
        book: &Book<'_>,
        layout: &Layout,
        first_batch: &[Priced],
        more: bool,
    ) -> Self {
        let greeks = match book.greeks.names() {
            Some(names) => names.to_vec(),
            None => all_greeks(book, layout, first_batch, more),
        };
        Self {
            width: layout.names.len(),
            by_market: book.market_columns(),
            greeks,
            has_all_greeks: book.greeks.names().is_none(),
            buffers: Vec::new(),
        }
    }

    pub(super) fn header(&self, layout: &Layout) -> Vec<u8> {
        let ours = NUMBERS
            .into_iter()
            .filter(|_| self.by_market.is_empty())
            .chain(self.by_market.iter().map(String::as_str))
            .chain(WORDS)
            .chain(self.greeks.iter().map(String::as_str));
        let mut csv = Csv::default();
        layout.names.iter().for_each(|name| csv.text(name));
        ours.for_each(|name| csv.text(&layout.header.result_name(name)));
        csv.end_row();
        csv.0
    }

    pub(super) fn write_rows(
        &mut self,
        rows: &[Row<'_>],
        results: &[Priced],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let mut buffers = std::mem::take(&mut self.buffers);
        buffers.resize_with(rows.len().div_ceil(CHUNK_ROWS), Csv::default);
        let chunks = rows
            .par_chunks(CHUNK_ROWS)
            .zip(results.par_chunks(CHUNK_ROWS));
        chunks
            .zip(&mut buffers)
            .for_each(|((rows, results), csv)| self.print(rows, results, csv));
        self.buffers = buffers;
        self.buffers
            .iter()
            .try_for_each(|csv| out.write_all(&csv.0))
    }

    fn print(&self, rows: &[Row<'_>], results: &[Priced], csv: &mut Csv) {
        csv.0.clear();
        for (row, result) in rows.iter().zip(results) {
            match row.as_csv().filter(|_| row.width() == self.width) {
                Some(cells) => csv.verbatim(cells),
                None => (0..self.width).for_each(|column| csv.text(row.untouched(column))),
            }
            let valuation = result.valuation();
            if self.by_market.is_empty() {
                csv.number(valuation.map(Valuation::price));
                csv.number(valuation.map(Valuation::error));
                csv.number(valuation.and_then(Valuation::boundary));
            } else {
                result
                    .market_numbers()
                    .into_iter()
                    .for_each(|number| csv.number(number));
            }
            csv.verbatim(result.status());
            match valuation {
                Some(valuation) => csv.text(&self.message(result, valuation)),
                None => csv.text(&format!(
                    "line {}: {}{}",
                    row.line(),
                    result.message(),
                    self.overflow(*row)
                )),
            }

            let greeks = valuation.and_then(Valuation::greeks);
            for name in &self.greeks {
                csv.number(greeks.and_then(|greeks| named_greek(greeks, name)));
            }
            csv.end_row();
        }
    }

    /// A priced row's message, with any Greek that has no column, so that it is not lost. A sum of
    /// models that first stands far down a book may have such.
    fn message<'r>(&self, result: &'r Priced, valuation: &Valuation) -> Cow<'r, str> {
        let Some(greeks) = valuation.greeks().filter(|_| self.has_all_greeks) else {
            return result.message();
        };
        let has_column = |name| {
            self.greeks
                .iter()
                .any(|own| own.strip_prefix("d_") == Some(name))
        };
        let homeless = greeks
            .parameters()
            .iter()
            .filter(|(name, _)| !has_column(name));
        let notes = homeless.map(|(name, value)| format!("d_{name} is {value}"));
        let message = Some(result.message().into_owned()).filter(|text| !text.is_empty());
        joined(message.into_iter().chain(notes))
            .unwrap_or_default()
            .into()
    }

    /// The cells that have no column, so that they are not lost.
    fn overflow(&self, row: Row<'_>) -> String {
        let cells: Vec<_> = row
            .cells()
            .skip(self.width)
            .filter(|cell| !cell.is_empty())
            .collect();
        if cells.is_empty() {
            String::new()
        } else {
            format!("; left over: {}", cells.join(" | "))
        }
    }
}

/// The names of the columns for every Greek.
fn all_greeks(book: &Book<'_>, layout: &Layout, first_batch: &[Priced], more: bool) -> Vec<String> {
    let greeks = first_batch
        .iter()
        .filter_map(|row| row.valuation()?.greeks());
    let mut needed: Vec<_> = greeks
        .flat_map(Greeks::parameters)
        .map(|&(name, _)| name)
        .collect();
    if more && (needed.is_empty() || layout.header.has(Field::Model)) {
        needed.extend(parameter_names());
        needed.extend(book.fill_parameters());
    }
    let mut seen = HashSet::new();
    let parameters = needed.into_iter().filter(|&name| seen.insert(name));
    let market = GreekChoice::MARKET.into_iter().map(str::to_owned);
    market
        .chain(parameters.map(|name| format!("d_{name}")))
        .collect()
}

fn named_greek(greeks: &Greeks, name: &str) -> Option<f64> {
    match name {
        "delta" => Some(greeks.delta()),
        "gamma" => Some(greeks.gamma()),
        "rho" => Some(greeks.rho()),
        "theta" => Some(greeks.theta()),
        "d_dividend" => Some(greeks.d_dividend()),
        _ => {
            let parameter = name.strip_prefix("d_")?;
            let found = greeks
                .parameters()
                .iter()
                .find(|(known, _)| *known == parameter);
            found.map(|&(_, value)| value)
        }
    }
}

/// CSV in the making. Each cell ends with a comma, which the end of the row replaces.
#[derive(Default)]
struct Csv(Vec<u8>);

impl Csv {
    #[inline]
    fn verbatim(&mut self, cells: &str) {
        self.0.extend_from_slice(cells.as_bytes());
        self.0.push(b',');
    }

    fn text(&mut self, text: &str) {
        let needs_quotes = NEED_QUOTES.find(text.as_bytes()).is_some();
        if needs_quotes {
            self.0.push(b'"');
        }
        if is_formula(text) {
            self.0.push(b'\'');
        }
        if needs_quotes && memchr(b'"', text.as_bytes()).is_some() {
            self.0
                .extend_from_slice(text.replace('"', "\"\"").as_bytes());
        } else {
            self.0.extend_from_slice(text.as_bytes());
        }
        if needs_quotes {
            self.0.push(b'"');
        }
        self.0.push(b',');
    }

    fn number(&mut self, number: Option<f64>) {
        if let Some(number) = number.filter(|number| number.is_finite()) {
            self.0
                .extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
        }
        self.0.push(b',');
    }

    fn end_row(&mut self) {
        self.0.pop();
        self.0.push(b'\n');
    }
}

/// Whether a spreadsheet would run the text. A number with a sign is only a number.
fn is_formula(text: &str) -> bool {
    if text
        .as_bytes()
        .first()
        .is_none_or(u8::is_ascii_alphanumeric)
    {
        return false;
    }
    match trim(text).as_bytes() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', _, ..] => {
            Notation::of(Origin::Text).number(text) == Err(NotationError::Unreadable)
        }
        _ => false,
    }
}
