//! What happened in a run.

use std::fmt;

use spitzer_products::Status;

use crate::request::fields::Usage;
use crate::{CellType, Priced, Row};

const REFUSALS_KEPT: usize = 5;

/// The counts of a finished run, and what its user should be told. It prints as one line of counts.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Summary {
    ok: u64,
    inexact: u64,
    refused: u64,
    first_refusals: Vec<String>,
    warnings: Vec<String>,
    /// The first row's warning, and how many rows have one.
    doubt: Option<(String, u64)>,
    pub(super) usage: Usage,
    pub(super) loss: Option<String>,
    column_types: Vec<Option<CellType>>,
}

impl Summary {
    /// How many rows there were.
    pub fn rows(&self) -> u64 {
        self.ok + self.inexact + self.refused
    }

    /// How many missed their tolerance.
    pub fn inexact(&self) -> u64 {
        self.inexact
    }

    /// How many were refused.
    pub fn refused(&self) -> u64 {
        self.refused
    }

    /// The first few refusals, each with its line.
    pub fn first_refusals(&self) -> &[String] {
        &self.first_refusals
    }

    /// What may not have been read as it was meant.
    pub fn warnings(&self) -> Vec<String> {
        let doubt = self.doubt.iter().map(|(first, rows)| match rows {
            1 => first.clone(),
            _ => format!("{first} ({rows} rows have such a warning in their message)"),
        });
        self.warnings.iter().cloned().chain(doubt).collect()
    }

    /// What the input has and the output lacks, such as its titles, in words that follow "it would
    /// lose". If there is any, the output must not replace the input.
    pub fn loss(&self) -> Option<&str> {
        self.loss.as_deref()
    }

    /// For a workbook, the type of each column's cells, which CSV does not keep: `None` if it is
    /// empty, and text if they differ. For a text file there are none.
    pub fn column_types(&self) -> &[Option<CellType>] {
        &self.column_types
    }

    pub(super) fn see_types(&mut self, row: Row<'_>) {
        let width = row.width().max(self.column_types.len());
        self.column_types.resize(width, None);
        for column in (0..row.width()).filter(|&column| !row.untouched(column).is_empty()) {
            let kind = row.cell_type(column);
            let known = &mut self.column_types[column];
            let agrees = known.is_none_or(|known| known == kind);
            *known = Some(if agrees { kind } else { CellType::Text });
        }
    }

    pub(super) fn warn(&mut self, warnings: impl Iterator<Item = String>) {
        self.warnings.extend(warnings);
    }

    pub(super) fn count(&mut self, line: u64, row: &Priced) {
        self.usage |= row.usage;
        match row.valuation() {
            Some(valuation) if valuation.status() == Status::Ok => self.ok += 1,
            Some(_) => self.inexact += 1,
            None => self.refused += 1,
        }
        if let Some(reason) = row
            .refusal()
            .filter(|_| self.first_refusals.len() < REFUSALS_KEPT)
        {
            self.first_refusals.push(format!("line {line}: {reason}"));
        }
        if let Some(warning) = row.warning() {
            self.doubt
                .get_or_insert_with(|| (format!("line {line}: {warning}"), 0))
                .1 += 1;
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.rows() == 1 { "row" } else { "rows" };
        write!(
            f,
            "{} {noun}: {} ok, {} inexact, {} refused",
            self.rows(),
            self.ok,
            self.inexact,
            self.refused
        )
    }
}
