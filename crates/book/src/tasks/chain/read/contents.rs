//! What a column's cells say of it, where its name leaves a doubt.

use std::collections::HashSet;

use super::cells;
use super::columns::{Column, Columns};
use super::meaning::Meaning;
use super::symbol::Symbol;
use crate::Row;

/// How many filled cells a column of names is judged by.
const SAMPLE: usize = 5000;
/// Names are those of contracts, not of roots, if they have fewer strikes each than this, on average.
const STRIKES_OF_A_ROOT: f64 = 1.25;
/// With fewer names than this, one strike each shows nothing.
const FEWEST_CONTRACTS: usize = 3;

/// Corrects each column's meaning by its cells, and marks those that hold nothing.
pub(super) fn settle<'a>(columns: &mut Columns, rows: impl Iterator<Item = Row<'a>> + Clone) {
    let strike = columns
        .find(Meaning::Strike, None)
        .map(|column| column.index);
    for column in &mut columns.all {
        let index = column.index;
        let filled = rows.clone().filter(|row| !cells::is_blank(row.cell(index)));
        let texts = filled.clone().map(|row| row.cell(index));
        column.meaning = match column.meaning {
            Meaning::Root | Meaning::Symbol | Meaning::Underlying | Meaning::Ticker => {
                meaning_of_names(column, strike, filled.take(SAMPLE))
            }
            Meaning::Last if texts.clone().any(|text| text.ends_with('s')) => Meaning::Settlement,
            meaning => meaning,
        };
        column.is_unused = !texts.clone().any(|text| is_of_use(column.meaning, text));
    }
}

fn is_of_use(meaning: Meaning, text: &str) -> bool {
    match meaning {
        Meaning::Side => cells::side(text).is_some(),
        Meaning::Symbol => Symbol::read(text).is_some(),
        Meaning::Rate | Meaning::Dividend => true,
        // A vendor with no licence for an index writes 0 for it.
        _ => text.parse() != Ok(0.0),
    }
}

fn meaning_of_names<'a>(
    column: &Column,
    strike: Option<usize>,
    rows: impl Iterator<Item = Row<'a>> + Clone,
) -> Meaning {
    let mut names = rows.clone().map(|row| row.cell(column.index));
    if names.clone().any(|name| Symbol::read(name).is_some()) {
        return Meaning::Symbol;
    }
    let Some(strike) = strike else {
        // Only symbols can give the strikes, so a refusal should show the ones that fail.
        return match column.meaning {
            Meaning::Ticker => Meaning::Symbol,
            meaning => meaning,
        };
    };
    let distinct: HashSet<&str> = names.clone().collect();
    let with_strikes: HashSet<_> = rows
        .map(|row| (row.cell(column.index), row.cell(strike)))
        .collect();
    let names_contracts = distinct.len() >= FEWEST_CONTRACTS
        && (with_strikes.len() as f64) < STRIKES_OF_A_ROOT * distinct.len() as f64;
    let is_price = |name: &str| cells::is_numeric(name) && name.contains(['.', ',']);
    match column.meaning {
        Meaning::Underlying if column.may_be_spot && names.any(is_price) => Meaning::Spot,
        _ if names_contracts || column.side.is_some() => Meaning::Ignored,
        Meaning::Ticker => Meaning::Underlying,
        meaning => meaning,
    }
}
