//! From a table in any vendor's layout to one record for each option.

mod block;
mod cells;
mod columns;
mod contents;
mod entry;
mod meaning;
mod sections;
mod symbol;
mod title;
mod vendors;
mod year_first;

use std::collections::BTreeSet;

use entry::{Entry, Fault};
use meaning::Meaning;
use sections::{Section, Sections};
use spitzer_calibration::{DropReason, Dropped};
pub(super) use vendors::{Quirk, Vendor};

use super::error::ChainError;
use super::options::ChainOptions;
use super::record::Record;
use super::snapshot;
use crate::{Date, DateOrder, FieldError, Notation, Rows};

/// The columns that may hold a quote, the best first.
const QUOTES: [Meaning; 5] = [
    Meaning::Bid,
    Meaning::Price,
    Meaning::Settlement,
    Meaning::Last,
    Meaning::Vol,
];
/// A download's bids give way to its marks or settlement prices if they are fewer than this share of
/// those, as they are after the close. Chosen by hand.
const FEWEST_BIDS: f64 = 0.25;

/// What a file holds.
#[derive(Debug, Default)]
pub(super) struct Contents<'a> {
    pub(super) records: Vec<Record<'a>>,
    pub(super) vendor: Option<&'static Vendor>,
    /// Whether this is everything that an exchange lists, and not quotes that someone has picked.
    pub(super) is_download: bool,
    /// Which prices stand in for a download's bids and asks, such as `last`.
    pub(super) single_prices: Option<&'static str>,
    /// The spot and the date in the titles or a footer.
    pub(super) spot: Option<f64>,
    pub(super) today: Option<Date>,
    /// A warning that the dates may have another reading.
    pub(super) date_doubt: Option<String>,
    pub(super) dropped: Dropped,
    pub(super) unreadable: usize,
    /// The first option that could not be read: its line, and why.
    pub(super) first_fault: Option<String>,
}

impl<'a> Contents<'a> {
    /// If a column has several quote dates, `options.today` picks one.
    pub(super) fn read(
        rows: &'a Rows,
        notation: Notation,
        options: &ChainOptions,
    ) -> Result<Self, ChainError> {
        let table = Sections::new(rows, notation)?;
        let fullest = table
            .sections
            .iter()
            .max_by_key(|section| section.rows.len());
        let vendor = fullest.and_then(|section| section.columns.vendor);
        // A spreadsheet that saves the file again turns round the dates in cells, but not in text.
        let in_text = match vendor {
            Some(vendor) if vendor.quirks.contains(&Quirk::MonthFirst) => {
                table.notation.with_date_order(DateOrder::MonthFirst)
            }
            Some(_) | None => table.notation,
        };
        let mut contents = Self {
            vendor,
            is_download: table
                .sections
                .iter()
                .any(|s| is_download(s, &table.notation)),
            spot: title::spot(&table.titles, &table.notation),
            today: title::today(&table.titles, &in_text)
                .or_else(|| title::today(&table.footers, &in_text)),
            ..Self::default()
        };
        let only_day = snapshot::pick_day(&quote_dates(&table), options.today)?;
        for section in &table.sections {
            section.check_sides()?;
            check_expiries(section, options)?;
            let all = entries(section, &table.notation).map(|(_, entry)| entry);
            let today = options.today.or(contents.today);
            let doubt = year_first::check(all, today, &table.notation)?;
            contents.date_doubt = contents.date_doubt.or(doubt);
            contents.add(section, &table.notation, only_day, options.expiry)?;
        }
        Ok(contents)
    }

    fn add(
        &mut self,
        section: &Section<'a>,
        notation: &Notation,
        only_day: Option<Date>,
        expiry: Option<Date>,
    ) -> Result<(), ChainError> {
        let for_all = self.is_download.then(|| download_quotes(section, notation));
        self.single_prices = self.single_prices.or(match for_all {
            Some(Meaning::Price) => Some("middle or mark"),
            Some(Meaning::Settlement) => Some("settlement"),
            Some(Meaning::Last) => Some("last"),
            _ => None,
        });
        let expiry = expiry.filter(|_| !has_expiries(section));
        for (line, entry) in entries(section, notation) {
            let day = entry.moment(Meaning::Today).ok().flatten();
            if only_day
                .zip(day)
                .is_some_and(|(only, day)| only != day.date)
            {
                continue;
            }
            let quoted_by = for_all.unwrap_or_else(|| row_quote(&entry));
            match entry.record(quoted_by, self.is_download, expiry) {
                Ok(record) => self.records.push(record),
                Err(Fault::Unused(reason)) => self.dropped.add(reason, 1),
                Err(Fault::Ambiguous(fault)) => return Err(ChainError::Cell { line, fault }),
                Err(Fault::Invalid(fault)) => {
                    self.dropped.add(DropReason::Invalid, 1);
                    self.unreadable += 1;
                    self.first_fault
                        .get_or_insert_with(|| format!("line {line}: {fault}"));
                }
            }
        }
        Ok(())
    }
}

/// Each option of each row, with its line.
fn entries<'a, 't>(
    section: &'t Section<'a>,
    notation: &'t Notation,
) -> impl Iterator<Item = (u64, Entry<'a, 't>)> {
    let legs = section.columns.legs();
    section.rows.iter().flat_map(move |&row| {
        let entry = move |leg| {
            (
                row.0.line(),
                Entry::new(row, &section.columns, notation, leg),
            )
        };
        legs.clone().into_iter().map(entry)
    })
}

fn quote_dates(table: &Sections) -> BTreeSet<Date> {
    let entries = (table.sections.iter()).flat_map(|section| entries(section, &table.notation));
    let dates = entries.filter_map(|(_, entry)| entry.moment(Meaning::Today).ok()?);
    dates.map(|today| today.date).collect()
}

fn has_expiries(section: &Section) -> bool {
    let columns = &section.columns;
    let terms = [Meaning::Expiry, Meaning::Maturity, Meaning::Days];
    let symbols = columns.find(Meaning::Symbol, None);
    terms.into_iter().any(|meaning| columns.has(meaning))
        || symbols.is_some_and(|column| !column.is_unused || !columns.has(Meaning::Strike))
        || (section.rows.iter()).any(|(_, block)| block.expiry.is_some() || block.days.is_some())
}

fn check_expiries(section: &Section, options: &ChainOptions) -> Result<(), FieldError> {
    if has_expiries(section) || options.expiry.is_some() {
        return Ok(());
    }
    let allowed = "given with --expiry, as the file has no column of expiries or maturities \
                   (a download's name often has the date)";
    Err(FieldError::missing("expiry", allowed))
}

/// A vendor's file is a download. So is another with a download's columns, if it has not been cut
/// down to one side of each strike.
fn is_download(section: &Section, notation: &Notation) -> bool {
    let columns = &section.columns;
    let has_both_sides = || {
        let strikes = entries(section, notation).filter_map(|(_, entry)| {
            let term = [Meaning::Expiry, Meaning::Maturity, Meaning::Days].map(|m| entry.text(m));
            Some((term, entry.text(Meaning::Strike)?))
        });
        // Two quotes a strike would be a half, and one would be all.
        4 * strikes.collect::<BTreeSet<_>>().len() < 3 * section.rows.len()
    };
    let has_activity = [Meaning::Volume, Meaning::OpenInterest, Meaning::Symbol]
        .into_iter()
        .any(|meaning| columns.has(meaning));
    columns.vendor.is_some()
        || columns.legs().len() > 1
        || columns.has(Meaning::LastTrade)
        || (columns.has(Meaning::Symbol) && !columns.has(Meaning::Strike))
        || (has_activity && has_both_sides())
}

fn has_quote(entry: &Entry, meaning: Meaning) -> bool {
    entry.has(meaning) && (meaning != Meaning::Bid || entry.has(Meaning::Ask))
}

/// Which column holds the quote in a row that someone has made: the first that is filled.
fn row_quote(entry: &Entry) -> Meaning {
    let present = || QUOTES.into_iter().filter(|&any| has_quote(entry, any));
    let is_filled = |meaning: &Meaning| match meaning {
        Meaning::Bid => entry.text(Meaning::Ask).is_some(),
        &single => entry.text(single).is_some(),
    };
    (present().find(is_filled).or(present().next())).unwrap_or(Meaning::Vol)
}

/// Which column holds all of a download's quotes. Prices of different times are never mixed, and a
/// bid of 0 is a market, for which an old trade does not stand in.
fn download_quotes(section: &Section, notation: &Notation) -> Meaning {
    let all = || entries(section, notation).map(|(_, entry)| entry);
    let priced = |meaning| {
        let is_priced = |entry: &Entry| {
            has_quote(entry, meaning) && entry.text(meaning).is_some_and(|t| t.parse() != Ok(0.0))
        };
        all().filter(is_priced).count() as f64
    };
    let current = [Meaning::Bid, Meaning::Price, Meaning::Settlement];
    let counts = current.map(priced);
    let most = counts.into_iter().fold(0.0, f64::max);
    let enough = |(_, count): &(Meaning, f64)| *count > FEWEST_BIDS * most;
    if let Some((meaning, _)) = current.into_iter().zip(counts).find(enough) {
        return meaning;
    }
    let is_written = |&meaning: &Meaning| {
        all().any(|entry| has_quote(&entry, meaning) && entry.text(meaning).is_some())
    };
    QUOTES.into_iter().find(is_written).unwrap_or(Meaning::Bid)
}
