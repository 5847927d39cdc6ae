//! Printing rows as CSV that a spreadsheet opens safely.

use std::io::{self, Write};

use memchr::memchr;
use rayon::prelude::{IndexedParallelIterator, ParallelIterator, ParallelSlice};
use spitzer_products::{Greeks, Valuation};

use super::Layout;
use crate::io::bytes::ByteSet;
use crate::request::notation::{Origin, trim};
use crate::tasks::book::{CHUNK_ROWS, parameter_names};
use crate::{Book, Field, Notation, NotationError, Priced, Row};

/// Semicolons and tabs too, which a spreadsheet may take for separators.
const NEED_QUOTES: ByteSet = ByteSet::of(b",\"\n\r;\t");
const RESULTS: [&str; 5] = ["price", "error", "boundary", "status", "message"];
type Getter = fn(&Greeks) -> f64;
const MARKET_GREEKS: [(&str, Getter); 5] = [
    ("delta", Greeks::delta),
    ("gamma", Greeks::gamma),
    ("rho", Greeks::rho),
    ("theta", Greeks::theta),
    ("d_dividend", Greeks::d_dividend),
];

/// The output's columns.
pub(super) struct Output {
    /// How many come from the input.
    width: usize,
    market_greeks: &'static [(&'static str, Getter)],
    parameters: Vec<&'static str>,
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
        let width = layout.names.len();
        if !book.greeks {
            return Self {
                width,
                market_greeks: &[],
                parameters: Vec::new(),
                buffers: Vec::new(),
            };
        }
        let greeks = first_batch
            .iter()
            .filter_map(|row| row.valuation()?.greeks());
        let mut needed: Vec<_> = greeks
            .flat_map(Greeks::parameters)
            .map(|&(name, _)| name)
            .collect();
        if more && (needed.is_empty() || layout.header.has(Field::Model)) {
            needed.extend(parameter_names());
            needed.extend(
                book.fill
                    .model()
                    .iter()
                    .flat_map(|model| model.parameters())
                    .map(|(name, _)| name),
            );
        }
        let mut parameters = Vec::new();
        for name in needed {
            if !parameters.contains(&name) {
                parameters.push(name);
            }
        }
        Self {
            width,
            market_greeks: &MARKET_GREEKS,
            parameters,
            buffers: Vec::new(),
        }
    }

    pub(super) fn header(&self, layout: &Layout) -> Vec<u8> {
        let fixed = RESULTS
            .iter()
            .chain(self.market_greeks.iter().map(|(name, _)| name))
            .map(|&name| name.to_owned());
        let ours = fixed.chain(self.parameters.iter().map(|name| format!("d_{name}")));
        let mut csv = Csv::default();
        layout.names.iter().for_each(|name| csv.text(name));
        ours.for_each(|name| csv.text(&layout.header.result_name(&name)));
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
            csv.number(valuation.map(Valuation::price));
            csv.number(valuation.map(Valuation::error));
            csv.number(valuation.and_then(Valuation::boundary));
            csv.verbatim(result.status());
            match valuation {
                Some(_) => csv.text(&result.message()),
                None => csv.text(&format!(
                    "line {}: {}{}",
                    row.line(),
                    result.message(),
                    self.overflow(*row)
                )),
            }

            let greeks = valuation.and_then(Valuation::greeks);
            self.market_greeks
                .iter()
                .for_each(|(_, greek)| csv.number(greeks.map(greek)));
            for wanted in &self.parameters {
                let found = greeks
                    .and_then(|greeks| greeks.parameters().iter().find(|(name, _)| name == wanted));
                csv.number(found.map(|&(_, value)| value));
            }
            csv.end_row();
        }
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
