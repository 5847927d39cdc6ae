//! A chain's columns, found by what their names mean.

use spitzer_products::Side;

use super::meaning::{COMMON_NAMES, Meaning};
use super::vendors::{Quirk, VENDORS, Vendor};

/// What marks a column as one side's, before or after its name.
const SIDE_MARKS: [(&str, Side); 8] = [
    ("calls", Side::Call),
    ("call", Side::Call),
    ("ce", Side::Call),
    ("c", Side::Call),
    ("puts", Side::Put),
    ("put", Side::Put),
    ("pe", Side::Put),
    ("p", Side::Put),
];

#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub(super) index: usize,
    pub(super) meaning: Meaning,
    /// The name's place among all names; the earlier is preferred.
    rank: usize,
    pub(super) side: Option<Side>,
    /// Whether its name is only "underlying", which may be the asset's name or its price.
    pub(super) may_be_spot: bool,
    /// Whether no row has anything of use in it.
    pub(super) is_unused: bool,
}

/// The columns that mean something.
#[derive(Debug)]
pub(super) struct Columns {
    pub(super) all: Vec<Column>,
    pub(super) vendor: Option<&'static Vendor>,
}

impl Columns {
    /// `above` is the row above the header, which may say that the puts come first.
    pub(super) fn of(header: &[&str], above: &[&str]) -> Self {
        let keys: Vec<String> = header.iter().map(|name| key(name)).collect();
        let vendor = Vendor::of(&keys);
        let mut all: Vec<Column> = (keys.iter().enumerate())
            .filter_map(|(index, key)| column(index, key, vendor))
            .collect();

        // A name that comes twice is the call's and then the put's, unless the puts are named first.
        let in_banner = || above.iter().find_map(|cell| side_named(cell));
        let order = match all.iter().find_map(|column| column.side).or_else(in_banner) {
            Some(Side::Put) => [Side::Put, Side::Call],
            Some(Side::Call) | None => [Side::Call, Side::Put],
        };
        let count =
            |keys: &[String], wanted: &String| keys.iter().filter(|key| *key == wanted).count();
        let has_one_side_a_row = all.iter().any(|column| {
            let is_shared = column.side.is_none() && count(&keys, &keys[column.index]) == 1;
            column.meaning == Meaning::Side && is_shared
        });
        for column in all.iter_mut().filter(|_| !has_one_side_a_row) {
            let key = &keys[column.index];
            if column.side.is_none() && column.meaning.may_be_sided() && count(&keys, key) == 2 {
                column.side = Some(order[count(&keys[..column.index], key)]);
            }
        }
        Self { all, vendor }
    }

    /// The best column with this meaning, for that side of the row.
    pub(super) fn find(&self, meaning: Meaning, side: Option<Side>) -> Option<&Column> {
        let fits = |column: &&Column| {
            let is_shared = !meaning.is_price() && (column.side.is_none() || side.is_none());
            column.meaning == meaning && (column.side == side || is_shared)
        };
        let columns = self.all.iter().filter(fits);
        columns.min_by_key(|column| (column.is_unused, column.side != side, column.rank))
    }

    pub(super) fn has(&self, meaning: Meaning) -> bool {
        self.all.iter().any(|column| column.meaning == meaning)
    }

    pub(super) fn has_quirk(&self, quirk: Quirk) -> bool {
        self.vendor
            .is_some_and(|vendor| vendor.quirks.contains(&quirk))
    }

    /// The quotes that a row holds: one for each side with columns of its own, or else one of either.
    pub(super) fn legs(&self) -> Vec<Option<Side>> {
        let is_quoted = |side: &Option<Side>| {
            let owns = |meaning| {
                let is_it = |column: &Column| column.meaning == meaning && column.side == *side;
                self.all.iter().any(is_it)
            };
            let singles = [
                Meaning::Price,
                Meaning::Settlement,
                Meaning::Last,
                Meaning::Vol,
            ];
            (owns(Meaning::Bid) && owns(Meaning::Ask)) || singles.into_iter().any(owns)
        };
        let mut legs = vec![Some(Side::Call), Some(Side::Put)];
        legs.retain(is_quoted);
        // One side alone beside a side column is a name such as `pclose`, the previous close.
        let is_unsided = legs.is_empty() || (legs.len() == 1 && self.has(Meaning::Side));
        if is_unsided && is_quoted(&None) {
            return vec![None];
        }
        legs
    }

    /// What a header needs and this one lacks, in words.
    pub(super) fn lack(&self) -> Option<&'static str> {
        let strikes = [Meaning::Strike, Meaning::Symbol, Meaning::Ticker];
        if self.legs().is_empty() {
            Some("bid and ask, or price, or vol")
        } else if !strikes.into_iter().any(|meaning| self.has(meaning)) {
            Some("strike")
        } else {
            None
        }
    }
}

/// The side that a cell such as `Calls` or `PUT OPTIONS` names.
pub(super) fn side_named(cell: &str) -> Option<Side> {
    match key(cell).trim_end_matches('s').trim_end_matches("option") {
        "call" => Some(Side::Call),
        "put" => Some(Side::Put),
        _ => None,
    }
}

/// The name's letters and digits, less the `.1` that pandas gives a repeat.
pub(super) fn key(name: &str) -> String {
    let name = name.trim();
    let name = name.strip_suffix(".1").unwrap_or(name);
    // `Bid %` is no bid, but `IV %` is a volatility.
    let letters = name.chars().filter(|&letter| {
        letter.is_ascii_alphanumeric() || (letter == '%' && !name.to_lowercase().contains('v'))
    });
    letters.map(|letter| letter.to_ascii_lowercase()).collect()
}

fn column(index: usize, key: &str, vendor: Option<&Vendor>) -> Option<Column> {
    let named = |key: &str, side| {
        let own = vendor.map(|vendor| vendor.own_names);
        let others = VENDORS.iter().map(|vendor| vendor.names);
        let rows = own
            .into_iter()
            .chain([COMMON_NAMES])
            .chain(others)
            .flatten();
        let names = rows.flat_map(|&(meaning, names)| names.split(' ').map(move |n| (meaning, n)));
        let (rank, (meaning, _)) = names.enumerate().find(|(_, (_, name))| *name == key)?;
        Some(Column {
            index,
            meaning,
            rank,
            side,
            may_be_spot: key == "underlying",
            is_unused: false,
        })
    };
    let marked = |(mark, side): (&str, Side)| {
        let rest = key.strip_prefix(mark).or_else(|| key.strip_suffix(mark))?;
        named(if rest.is_empty() { "price" } else { rest }, Some(side))
            .filter(|column| column.meaning.may_be_sided())
    };
    match key {
        "calls" => named(key, Some(Side::Call)),
        "puts" => named(key, Some(Side::Put)),
        "" | "c" | "p" | "ce" | "pe" => None,
        _ => named(key, None).or_else(|| SIDE_MARKS.into_iter().find_map(marked)),
    }
}
