//! Pricing a table of any length, a batch at a time, into CSV.

mod layout;
mod output;
mod summary;

use std::io::Write;
use std::ops::ControlFlow;

use layout::Layout;
use output::Output;
pub use summary::Summary;

use crate::tasks::book::BATCH_ROWS;
use crate::{Book, BookError, Field, Rows, Table};

/// A batch of very wide rows ends early, at about this size.
const BATCH_BYTES: usize = 1 << 24;

/// A batch is priced and written this many rows at a time, which keeps them in cache. Once the table has shown
/// its notation, a batch is no longer than this.
const PIECE_ROWS: usize = 2048;

/// Rows that may each hold a list of dates are priced fewer at a time, to bound their memory.
const SCHEDULED_ROWS: usize = 1024;

/// How far a run has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many rows are done.
    pub done: u64,
    /// How many have been read. Once they are all done, they are written.
    pub read: u64,
    /// About how many there are in all, if that can be told yet.
    pub total: Option<u64>,
}

impl Book<'_> {
    /// Prices every row of a table, and writes CSV: the table's columns, then `price`, `error`, `boundary`,
    /// `status`, `message`, and any Greeks. Memory does not grow with the table.
    ///
    /// `watch` is as for [`Book::price_rows`].
    ///
    /// # Errors
    /// If the table cannot be read or has no usable header, writing fails, or the run is cancelled.
    pub fn price_table(
        &self,
        table: &mut Table<'_>,
        mut out: impl Write,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Summary, BookError> {
        let (mut rows, mut ahead) = (Rows::default(), Rows::default());
        // A sheet's width is told from its first batch.
        let is_workbook = table.is_workbook();
        let mut length = if is_workbook { BATCH_ROWS } else { PIECE_ROWS };
        let mut more = table.read_batch(&mut rows, length, BATCH_BYTES)?;
        let mut layout = Layout::find(&rows, table)?;
        self.check(&layout.header)?;

        let (mut summary, mut output) = (Summary::default(), None);
        let has_all_greeks = self.greeks.names().is_none();
        let piece =
            if layout.header.has(Field::Schedule) || self.fill.get(Field::Schedule).is_some() {
                SCHEDULED_ROWS
            } else if has_all_greeks {
                BATCH_ROWS
            } else {
                PIECE_ROWS
            };
        let mut first = layout.header_row + 1;
        loop {
            // Titles and header must not shift where batches end, or prices would differ in their last bits.
            more = more && table.extend_batch(&mut rows, first + length, BATCH_BYTES)?;
            layout.learn(&rows, first..rows.len());
            // The Greeks' columns are chosen from the first results, so those need the whole batch.
            if more && (has_all_greeks || !layout.knows_notation()) {
                let known = rows.len();
                more = table.extend_batch(&mut rows, first + BATCH_ROWS, BATCH_BYTES)?;
                layout.learn(&rows, known..rows.len());
            }
            let body: Vec<_> = rows.iter().skip(first).collect();
            let read = summary.rows() + body.len() as u64;
            let total = if more {
                table.share_read().map(|share| (read as f64 / share) as u64)
            } else {
                Some(read)
            };

            // With other threads to do the pricing, this one reads on first.
            let (reads_ahead, mut next) = (more && rayon::current_num_threads() > 1, None);
            for start in (0..body.len().max(1)).step_by(piece) {
                let (body, before) = (&body[start..body.len().min(start + piece)], summary.rows());
                let results = self.price_batch(
                    0..body.len(),
                    |fill, chunk| {
                        body[chunk]
                            .iter()
                            .copied()
                            .map(layout.reader(fill))
                            .collect()
                    },
                    || {
                        if reads_ahead && start == 0 {
                            next = Some(table.read_batch(&mut ahead, PIECE_ROWS, BATCH_BYTES));
                        }
                    },
                    |done| {
                        watch(Progress {
                            done: before + done as u64,
                            read,
                            total,
                        })
                    },
                )?;
                body.iter()
                    .zip(&results)
                    .for_each(|(row, result)| summary.count(row.line(), result));
                if is_workbook {
                    body.iter().for_each(|&row| summary.see_types(row));
                }

                let output = match &mut output {
                    Some(output) => output,
                    None => {
                        let more = more || summary.rows() < read;
                        let columns = Output::new(self, &layout, &results, more);
                        out.write_all(&columns.header(&layout))
                            .map_err(BookError::Write)?;
                        output.insert(columns)
                    }
                };
                output
                    .write_rows(body, &results, &mut out)
                    .map_err(BookError::Write)?;
            }
            if !more {
                break;
            }
            more = match next {
                Some(more) => more.inspect(|_| std::mem::swap(&mut rows, &mut ahead))?,
                None => table.read_batch(&mut rows, PIECE_ROWS, BATCH_BYTES)?,
            };
            (first, length) = (0, PIECE_ROWS);
        }
        out.flush().map_err(BookError::Write)?;

        let titles = (layout.header_row > 0).then(|| "the lines above its header".to_owned());
        summary.loss = table.format_lost().or(titles);
        summary.warn(table.warnings().into_iter().chain(layout.warnings));
        let is_whole = summary.refused() == 0 && summary.rows() > 0;
        summary.warn(self.usage_warnings(summary.usage, is_whole).into_iter());
        Ok(summary)
    }
}
