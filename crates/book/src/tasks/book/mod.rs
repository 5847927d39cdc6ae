//! Pricing many rows.

mod cost;
mod error;
mod header;
mod ladders;
mod markets;
mod misspelling;
mod priced;
mod tasks;

use std::ops::{ControlFlow, Range};

pub use error::BookError;
pub use header::Header;
pub(crate) use misspelling::parameter_names;
pub use priced::Priced;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use spitzer_products::Stop;

use crate::request::fields::{FieldSet, Memo, Usage, listed};
use crate::{Field, FieldError, Fields, GreekChoice, Request};

/// How many rows are in memory as requests at once. Rows share factors only within a batch.
pub(crate) const BATCH_ROWS: usize = 1 << 13;
/// How many rows a thread reads or prints in one go.
pub(crate) const CHUNK_ROWS: usize = 1 << 9;

/// Prices rows on the current rayon pool, with the same results on any number of threads.
///
/// Rows that can share their work, as those that differ only in spot or strike do, are priced
/// together, as a ladder.
///
/// ```
/// use std::ops::ControlFlow;
/// use spitzer_book::{Book, Field, Fields};
///
/// let mut fill = Fields::new();
/// fill.set(Field::Product, "european").set(Field::Model, "nig(alpha=15, beta=-5, delta=0.5)");
/// fill.set(Field::Spot, 100.0).set(Field::Rate, 0.05).set(Field::Side, "put").set(Field::Maturity, 1.0);
///
/// let strikes = [90.0, 100.0, -1.0];
/// let row = |index: usize, fields: &mut Fields| {
///     fields.set(Field::Strike, strikes[index]);
/// };
/// let results = Book::new(fill)?.price_rows(strikes.len(), row, |_done| ControlFlow::Continue(()))?;
/// assert_eq!(results.iter().map(|row| row.status()).collect::<Vec<_>>(), ["ok", "ok", "refused"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Book<'a> {
    pub(crate) fill: Fields<'a>,
    /// Those of the fill that were set one by one, and not by a market file.
    flags: FieldSet,
    pub(crate) greeks: GreekChoice,
    stop: Stop,
    /// Empty unless markets are compared.
    markets: markets::Markets<'a>,
}

impl<'a> Book<'a> {
    /// A book in which `fill` supplies what a row lacks, if the row's product and method take that field.
    ///
    /// # Errors
    /// If one of those values would be refused in any row.
    pub fn new(fill: Fields<'a>) -> Result<Self, FieldError> {
        Ok(Self {
            flags: fill.stated,
            fill: fill.into_fill()?,
            ..Self::default()
        })
    }

    /// Sets whether rows get their Greeks.
    #[must_use]
    pub fn with_greeks(self, greeks: bool) -> Self {
        self.with_greek_choice(greeks.into())
    }

    /// Sets which Greeks rows get.
    #[must_use]
    pub fn with_greek_choice(self, greeks: GreekChoice) -> Self {
        Self { greeks, ..self }
    }

    /// Lets `stop` cancel a run from any thread: no more rows are begun, and simulations end.
    #[must_use]
    pub fn with_stop(self, stop: &Stop) -> Self {
        Self {
            stop: stop.clone(),
            ..self
        }
    }

    /// A warning for each of the fill's fields that went into none of these rows, and one if cells
    /// under a field's name passed through.
    pub fn fill_warnings(&self, rows: &[Priced]) -> Vec<String> {
        let mut usage = Usage::default();
        rows.iter().for_each(|row| usage |= row.usage);
        let is_whole = !rows.is_empty() && rows.iter().all(|row| row.refusal().is_none());
        self.usage_warnings(usage, is_whole)
    }

    /// `is_whole` says that there were rows and none was refused: a refused row may have been the
    /// one that a flag was meant for.
    pub(crate) fn usage_warnings(&self, usage: Usage, is_whole: bool) -> Vec<String> {
        // Any product accepts `today`.
        let unused = self.flags - usage.filled - Field::Today.bit();
        let reason = "a flag fills only gaps, in rows whose product takes that field";
        let mut warnings: Vec<_> = unused
            .iter()
            .filter(|_| is_whole)
            .map(|field| {
                format!(
                    "--{} filled no cell: {reason}",
                    field.name().replace('_', "-")
                )
            })
            .collect();
        warnings.extend(self.markets.warnings(usage));
        let passed: Vec<_> = usage.passed.iter().map(Field::name).collect();
        if !passed.is_empty() {
            warnings.push(format!(
                "the cells under {} pass through, unread, in rows that are complete without them \
                 (to price on a schedule, leave dates out)",
                listed(&passed, "and")
            ));
        }
        warnings
    }

    /// Checks that rows under this header can be priced at all.
    ///
    /// # Errors
    /// If a field that every product needs has neither a column nor a fill, the fill's
    /// model is faulty, or a Greek is asked for in a parameter that no row can have.
    pub fn check(&self, header: &Header) -> Result<(), BookError> {
        for field in [Field::Product, Field::Model, Field::Spot, Field::Rate] {
            if !header.has(field) && self.fills().any(|fill| fill.get(field).is_none()) {
                let lookalike = header.lookalikes().find(|(_, meant)| meant == field.name());
                let hint = lookalike
                    .map(|(name, _)| format!("; is it the column '{name}'?"))
                    .unwrap_or_default();
                return Err(BookError::MissingColumn { field, hint });
            }
        }
        if self.fill.get(Field::Model).is_some() && !header.has_parameters() {
            self.fill.check_model()?;
        }
        if self.greeks.is_any() && !self.markets.names.is_empty() {
            let allowed = "left out when markets are compared";
            return Err(FieldError::invalid("greeks", "given", allowed).into());
        }
        let own = self.fill_parameters();
        let any = parameter_names();
        Ok(self.greeks.check(|name| {
            // A sum numbers the names that its terms share, as in `sigma_2`.
            let unnumbered =
                name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
            own.contains(&name)
                || ((header.has(Field::Model) || own.is_empty()) && any.contains(&unnumbered))
        })?)
    }

    /// The parameters of the fill's model, if that can be read without a row.
    pub(crate) fn fill_parameters(&self) -> Vec<&'static str> {
        let model = self.fill.piecewise_model();
        model
            .map(|model| model.parameter_names())
            .unwrap_or_default()
    }

    /// Prices `count` rows, whose fields `row` sets by index.
    ///
    /// `watch` is told how many rows are done, and may cancel the run. It is called on this thread,
    /// after each row or ladder that this thread prices, so it should be quick.
    ///
    /// # Errors
    /// Only if the run is cancelled.
    pub fn price_rows<'r>(
        &self,
        count: usize,
        row: impl Fn(usize, &mut Fields<'r>) + Sync,
        mut watch: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Vec<Priced>, BookError>
    where
        'a: 'r,
    {
        let read = |fill: &Fields<'a>, chunk: Range<usize>| {
            let mut memo = Memo::default();
            let read_row = |index| {
                let mut fields: Fields<'r> = fill.clone();
                row(index, &mut fields);
                fields.request_with(&mut memo)
            };
            chunk.map(read_row).collect()
        };
        let mut results = Vec::new();
        for batch in pieces(0..count, BATCH_ROWS) {
            results.append(&mut self.price_batch(
                batch.clone(),
                read,
                || (),
                |done| watch(batch.start + done),
            )?);
        }
        Ok(results)
    }

    /// `read` gives the requests of some successive rows, with a fill. This thread does `meanwhile`
    /// before it joins in the pricing.
    pub(crate) fn price_batch(
        &self,
        rows: Range<usize>,
        read: impl Fn(&Fields<'a>, Range<usize>) -> Vec<Result<Request, FieldError>> + Sync + Send,
        meanwhile: impl FnOnce(),
        mut watch: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Vec<Priced>, BookError> {
        let mut meanwhile = Some(meanwhile);
        let fills = self.markets.others.len() + 1;
        let mut price_with = |(index, fill): (usize, &Fields<'a>)| {
            let chunks = pieces(rows.clone(), CHUNK_ROWS).into_par_iter();
            let chunks: Vec<_> = chunks.map(|chunk| read(fill, chunk)).collect();
            ladders::price(
                &chunks.iter().flatten().collect::<Vec<_>>(),
                self.greeks.kinds(),
                &self.stop,
                || meanwhile.take().into_iter().for_each(|work| work()),
                |done| watch((index * rows.len() + done) / fills),
            )
        };
        if self.markets.names.is_empty() {
            return price_with((0, &self.fill));
        }
        let by_market = self
            .fills()
            .enumerate()
            .map(price_with)
            .collect::<Result<_, _>>()?;
        Ok(self.markets.side_by_side(by_market))
    }

    /// The fill, with each market in turn if several are compared.
    fn fills(&self) -> impl Iterator<Item = &Fields<'a>> {
        std::iter::once(&self.fill).chain(&self.markets.others)
    }
}

/// Cuts a range into pieces of `size`, and what is left.
pub(crate) fn pieces(whole: Range<usize>, size: usize) -> Vec<Range<usize>> {
    whole
        .clone()
        .step_by(size)
        .map(|start| start..whole.end.min(start + size))
        .collect()
}
