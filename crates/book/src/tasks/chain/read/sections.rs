//! A table split at its headers into sections of quotes, and the lines of text around them.

use super::block::Block;
use super::columns::{Columns, side_named};
use super::meaning::Meaning;
use super::symbol::Symbol;
use super::vendors::Quirk;
use super::{cells, contents};
use crate::tasks::chain::error::ChainError;
use crate::{DateOrder, Notation, Row, Rows};

/// How many rows may come before the first header.
const MOST_TITLES: usize = 200;
/// How much of a wrong header a refusal quotes.
const SHOWN_LETTERS: usize = 300;

/// The rows under one header, and under its repeats.
pub(super) struct Section<'a> {
    header: Vec<&'a str>,
    pub(super) columns: Columns,
    pub(super) rows: Vec<(Row<'a>, Block<'a>)>,
}

pub(super) struct Sections<'a> {
    /// The rows above the first header.
    pub(super) titles: Vec<Vec<&'a str>>,
    /// The lines of text among and below the quotes.
    pub(super) footers: Vec<Vec<&'a str>>,
    /// Never empty.
    pub(super) sections: Vec<Section<'a>>,
    pub(super) notation: Notation,
}

impl<'a> Sections<'a> {
    pub(super) fn new(rows: &'a Rows, notation: Notation) -> Result<Self, ChainError> {
        let mut table = Self {
            titles: Vec::new(),
            footers: Vec::new(),
            sections: Vec::new(),
            notation,
        };
        let mut block = Block::default();
        let mut next = 0;
        while let Some(row) = rows.get(next) {
            if let Some((section, height)) = table.header_at(rows, next) {
                table.start(section);
                next += height;
                continue;
            }
            next += 1;
            let has_header = !table.sections.is_empty();
            let title = lone_text(row).or_else(|| title_with_days(row));
            match title.and_then(|title| block.after(title, has_header, &table.notation)) {
                Some(titled) => block = titled,
                None => table.add(row, title.is_some(), block),
            }
            if table.titles.len() >= MOST_TITLES {
                break;
            }
        }
        if table.sections.is_empty() {
            return Err(table.no_header());
        }
        for section in &mut table.sections {
            contents::settle(&mut section.columns, section.rows.iter().map(|row| row.0));
        }
        Ok(table)
    }

    /// The section whose header starts at that row, and whether the header takes one row or two.
    fn header_at(&self, rows: &'a Rows, index: usize) -> Option<(Section<'a>, usize)> {
        let row = rows.get(index)?;
        if !self.sections.is_empty() && !is_text(row) {
            return None;
        }
        let cells = |row: Row<'a>| row.cells().collect::<Vec<_>>();
        let section = |header: Vec<&'a str>, columns: Columns| {
            columns.lack().is_none().then(|| Section {
                header,
                columns,
                rows: Vec::new(),
            })
        };
        let alone = |index: usize| {
            let header = cells(rows.get(index)?);
            let above = index.checked_sub(1).and_then(|above| rows.get(above));
            let columns = Columns::of(&header, &above.map(cells).unwrap_or_default());
            section(header, columns)
        };
        let with_next = || {
            let lower = cells(rows.get(index + 1).filter(|&lower| is_text(lower))?);
            let names = joined(&cells(row), &lower)?;
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            section(lower, Columns::of(&names, &[]))
        };
        match with_next().filter(|_| alone(index + 1).is_none()) {
            Some(section) => Some((section, 2)),
            None => Some((alone(index)?, 1)),
        }
    }

    fn start(&mut self, section: Section<'a>) {
        // Files that were joined end to end repeat their header, and so do blocks.
        if (self.sections.last()).is_some_and(|last| last.header == section.header) {
            return;
        }
        if section.columns.has_quirk(Quirk::MonthFirst) {
            let habit = Notation::for_table().with_date_order(DateOrder::MonthFirst);
            self.notation = self.notation.or(habit);
        }
        self.sections.push(section);
    }

    fn add(&mut self, row: Row<'a>, is_lone_text: bool, block: Block<'a>) {
        let is_banner = || {
            let mut filled = row.cells().filter(|cell| !cell.is_empty());
            filled.all(|cell| side_named(cell).is_some())
        };
        match self.sections.last_mut() {
            None => self.titles.push(row.cells().collect()),
            Some(_) if is_lone_text || is_banner() => self.footers.push(row.cells().collect()),
            Some(section) => section.rows.push((row, block)),
        }
    }

    fn no_header(&self) -> ChainError {
        let known = |header: &&Vec<&str>| Columns::of(header, &[]).all.len();
        match self.titles.iter().rev().max_by_key(known) {
            Some(header) => lacking(Columns::of(header, &[]).lack(), header),
            None => lacking(None, &["none"]),
        }
    }
}

impl Section<'_> {
    /// Refuses a section of prices in which nothing tells the calls from the puts.
    pub(super) fn check_sides(&self) -> Result<(), ChainError> {
        let columns = &self.columns;
        let has_prices = columns.all.iter().any(|column| column.meaning.is_price());
        let strike = columns.find(Meaning::Strike, None);
        let shows_side = |(row, block): &(Row, Block)| {
            let in_strike = strike.and_then(|at| cells::strike_with_side(row.cell(at.index)));
            block.side.is_some() || in_strike.is_some()
        };
        let has_sides = columns.legs() != [None]
            || columns.has(Meaning::Side)
            || columns.has(Meaning::Symbol)
            || self.rows.iter().any(shows_side);
        if has_prices && !has_sides {
            return Err(lacking(Some("side"), &self.header));
        }
        Ok(())
    }
}

fn lacking(needed: Option<&str>, header: &[&str]) -> ChainError {
    let header = header.join(", ");
    let printable = header.chars().filter(|letter| !letter.is_control());
    ChainError::Layout {
        needed: needed.unwrap_or("a header").to_owned(),
        columns: printable.take(SHOWN_LETTERS).collect(),
    }
}

fn is_text(row: Row) -> bool {
    !row.cells().any(cells::is_numeric)
}

/// The row's text, if it has but one: in one cell, or again in merged cells or over each side.
fn lone_text(row: Row<'_>) -> Option<&str> {
    let mut filled = row.cells().filter(|cell| !cell.is_empty());
    let first = filled.next()?;
    let is_quote = || first.parse::<f64>().is_ok() || Symbol::read(first).is_some();
    (filled.all(|cell| cell == first) && !is_quote()).then_some(first)
}

/// The first text of a row that starts a block, and says more over the other side.
fn title_with_days(row: Row<'_>) -> Option<&str> {
    let first = row.cells().find(|cell| !cell.is_empty())?;
    (Block::with_days(first).is_some() && is_text(row)).then_some(first)
}

/// The names of a header on two rows, one of which names the sides, such as `Call, , Strike, Put`
/// over `Bid, Ask, , Bid, Ask`. A name in the upper row holds until the next.
fn joined(upper: &[&str], lower: &[&str]) -> Option<Vec<String>> {
    let names_sides = |row: &[&str]| row.iter().any(|cell| side_named(cell).is_some());
    if !names_sides(upper) && !names_sides(lower) {
        return None;
    }
    let mut spanning = "";
    let name = |index: usize| {
        let above = upper.get(index).copied().unwrap_or("");
        let below = lower.get(index).copied().unwrap_or("");
        if !above.is_empty() {
            spanning = above;
        }
        let is_sided = side_named(spanning).is_some() || side_named(below).is_some();
        match below {
            "" => above.to_owned(),
            _ if is_sided => format!("{spanning} {below}"),
            _ => below.to_owned(),
        }
    };
    Some((0..upper.len().max(lower.len())).map(name).collect())
}
