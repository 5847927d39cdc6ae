//! A table split at its header.

use super::ChainError;
use super::columns::Columns;
use crate::{Notation, Row, Rows};

/// How many rows may come before the header.
const MOST_TITLES: usize = 200;
/// How much of a wrong header a refusal quotes.
const SHOWN_LETTERS: usize = 300;

pub(super) struct Sheet<'a> {
    pub(super) titles: Vec<Vec<&'a str>>,
    pub(super) columns: Columns,
    pub(super) rows: Vec<Row<'a>>,
    pub(super) notation: Notation,
}

impl<'a> Sheet<'a> {
    /// The header is the first row that names all that a chain needs.
    pub(super) fn new(rows: &'a Rows, notation: Notation) -> Result<Self, ChainError> {
        let mut titles: Vec<Vec<&str>> = Vec::new();
        for row in rows.iter().take(MOST_TITLES) {
            let header: Vec<&str> = row.cells().collect();
            let columns = Columns::of(&header);
            if columns.lack().is_none() {
                // Files that were joined end to end repeat their header.
                let is_data = |row: &Row| !row.cells().eq(header.iter().copied());
                let rows = rows.iter().skip(titles.len()).filter(is_data).collect();
                return Ok(Self {
                    titles,
                    columns,
                    rows,
                    notation,
                });
            }
            titles.push(header);
        }
        let likeliest = titles
            .iter()
            .rev()
            .max_by_key(|header| Columns::of(header).count());
        let printable = |header: &Vec<&str>| {
            header
                .join(", ")
                .chars()
                .filter(|letter| !letter.is_control())
                .take(SHOWN_LETTERS)
                .collect()
        };
        Err(ChainError::Layout {
            needed: likeliest
                .and_then(|header| Columns::of(header).lack())
                .unwrap_or("a header")
                .to_owned(),
            columns: likeliest.map_or_else(|| "none".to_owned(), printable),
        })
    }
}
