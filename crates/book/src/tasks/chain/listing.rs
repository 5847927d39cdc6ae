//! A chain as the file lists it: its options by expiry and root, and what it says of the market.

use std::collections::BTreeSet;

use spitzer_calibration::Quote;

use super::columns::Meaning;
use super::entry::{Entry, Fault, Term};
use super::sheet::Sheet;
use super::{ChainError, title};
use crate::{Date, FieldError};

/// Volatilities that are mostly above this are percentages that lack their sign.
const HIGHEST_USUAL_VOL: f64 = 3.0;

/// The options of one expiry and root.
#[derive(Debug)]
pub(super) struct Series {
    pub(super) term: Term,
    /// The years to run, if they are stated beside the date.
    pub(super) maturity: Option<f64>,
    pub(super) root: String,
    pub(super) quotes: Vec<Quote>,
    pub(super) rate: Option<f64>,
    pub(super) dividend: Option<f64>,
    pub(super) forward: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Listing {
    pub(super) is_download: bool,
    /// By expiry, then root.
    pub(super) series: Vec<Series>,
    pub(super) spot: Option<f64>,
    pub(super) today: Option<Date>,
    pub(super) last_trade: Option<Date>,
    /// The highest strike marked as below the spot, and the lowest marked as above it.
    pub(super) around_spot: (Option<f64>, Option<f64>),
    pub(super) has_undated: bool,
    pub(super) has_single_prices: bool,
    pub(super) unreadable: usize,
    /// The first option that could not be read: its line, and why.
    pub(super) first_fault: Option<String>,
    spots: Vec<f64>,
    vols: Vec<f64>,
}

impl Listing {
    /// If the table holds quotes of several days, `today` picks one.
    pub(super) fn read(sheet: &Sheet, today: Option<Date>) -> Result<Self, ChainError> {
        let mut listing = Self {
            is_download: sheet.columns.is_download(),
            ..Self::default()
        };
        let row = |cells, leg| Entry::new(cells, &sheet.columns, &sheet.notation, leg);
        let day = |cells| row(cells, None).date(Meaning::Today);
        let days: BTreeSet<Date> = sheet
            .rows
            .iter()
            .filter_map(|&cells| day(cells).ok()?)
            .collect();
        let only_day = pick_day(&days, today)?;

        let legs = sheet.columns.legs();
        for &cells in &sheet.rows {
            let line = cells.line();
            match day(cells) {
                Ok(Some(day)) if only_day.is_some_and(|only| only != day) => continue,
                Err(Fault::Ambiguous(fault)) => return Err(ChainError::Cell { line, fault }),
                _ => {}
            }
            for &leg in &legs {
                match listing.add(&row(cells, leg)) {
                    Ok(()) => {}
                    Err(Fault::Ambiguous(fault)) => return Err(ChainError::Cell { line, fault }),
                    Err(Fault::Invalid(fault)) => {
                        listing.unreadable += 1;
                        listing
                            .first_fault
                            .get_or_insert_with(|| format!("line {line}: {fault}"));
                    }
                }
            }
        }
        if let Some(vol) = middle(&mut listing.vols).filter(|vol| *vol > HIGHEST_USUAL_VOL) {
            let allowed = "a fraction, or a percentage with its sign: 0.2 or 20%";
            return Err(FieldError::invalid("the median vol", vol, allowed).into());
        }
        listing.spot =
            middle(&mut listing.spots).or_else(|| title::spot(&sheet.titles, &sheet.notation));
        listing.today = days
            .first()
            .copied()
            .or_else(|| title::today(&sheet.titles, &sheet.notation));
        Ok(listing)
    }

    fn add(&mut self, row: &Entry) -> Result<(), Fault> {
        let (expiry, maturity) = (row.expiry()?, row.maturity()?);
        let term = expiry.map(Term::Date).or(maturity.map(Term::Years));
        let term = term
            .ok_or_else(|| row.missing("maturity", "a number of years, unless expiry is given"))?;
        let quoted_by = row.quoted_by(self.is_download);
        let (quote, strike, root) = (row.quote(quoted_by)?, row.strike()?, row.root());
        let (rate, dividend) = (row.number(Meaning::Rate)?, row.number(Meaning::Dividend)?);
        let forward = row.number(Meaning::Forward)?;

        if quoted_by == Meaning::Vol {
            self.vols.extend(row.number(quoted_by)?);
        }
        self.spots.extend(row.number(Meaning::Spot)?);
        self.last_trade = self
            .last_trade
            .max(row.date(Meaning::LastTrade).ok().flatten());
        self.has_single_prices |= quoted_by != Meaning::Bid;
        self.has_undated |= row.is_undated();
        let (below, above) = &mut self.around_spot;
        match row.spot_is_above() {
            Some(true) => *below = Some(below.map_or(strike, |below| below.max(strike))),
            Some(false) => *above = Some(above.map_or(strike, |above| above.min(strike))),
            None => {}
        }

        let place = self
            .series
            .partition_point(|series| (series.term, series.root.as_str()) < (term, root));
        if self
            .series
            .get(place)
            .is_none_or(|series| (series.term, series.root.as_str()) != (term, root))
        {
            let series = Series {
                term,
                maturity,
                root: root.to_owned(),
                quotes: Vec::new(),
                rate,
                dividend,
                forward,
            };
            self.series.insert(place, series);
        }
        self.series[place].quotes.push(quote);
        Ok(())
    }
}

fn middle(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn pick_day(days: &BTreeSet<Date>, today: Option<Date>) -> Result<Option<Date>, FieldError> {
    let (Some(first), Some(last), 2..) = (days.first(), days.last(), days.len()) else {
        return Ok(None);
    };
    let allowed = format!(
        "one of the file's {} quote dates, from {first} to {last}: give --today",
        days.len()
    );
    match today {
        Some(today) if days.contains(&today) => Ok(Some(today)),
        Some(today) => Err(FieldError::invalid("today", today, allowed)),
        None => Err(FieldError::missing("today", allowed)),
    }
}
