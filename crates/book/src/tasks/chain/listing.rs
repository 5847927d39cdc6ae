//! A chain as the file lists it: one underlying's options at one time, by expiry and root.

use std::collections::{BTreeMap, BTreeSet};

use spitzer_calibration::{DropReason, Dropped, Quote};

use super::error::ChainError;
use super::options::ChainOptions;
use super::read::{Contents, Quirk, Vendor};
use super::record::{Listed, Premium, Record, RootOrigin, Term, median};
use super::{snapshot, underlying, units};
use crate::request::notation::Moment;
use crate::{Date, FieldError, Notation, Rows};

/// Volatilities that are mostly above this are percentages that lack their sign.
const HIGHEST_USUAL_VOL: f64 = 3.0;
/// Roots of one expiry that share no more than this part of their strikes split one series between
/// them, as they did before 2010, when a root had room for 26 strikes. Chosen by hand.
const MOST_SHARED_STRIKES: f64 = 0.1;

/// The options of one expiry and root.
#[derive(Debug)]
pub(super) struct Series {
    pub(super) term: Term,
    /// The expiry, with any time of day.
    pub(super) ends: Option<Moment>,
    /// The years to run, if they are stated.
    pub(super) maturity: Option<f64>,
    pub(super) root: String,
    pub(super) listed: Vec<Listed>,
    pub(super) rate: Option<f64>,
    pub(super) dividend: Option<f64>,
    pub(super) forward: Option<f64>,
    /// The lowest and the highest spot in its rows.
    pub(super) spots: Option<(f64, f64)>,
    pub(super) is_american: bool,
}

impl Series {
    /// `records` is not empty.
    fn of(root: &str, records: &[&Record]) -> Self {
        let first = records[0];
        let spots = || records.iter().filter_map(|record| record.spot);
        Self {
            term: first.term,
            ends: first.ends,
            maturity: first.maturity,
            root: root.to_owned(),
            listed: records.iter().map(|record| record.listed).collect(),
            rate: first.rate,
            dividend: first.dividend,
            forward: median(records.iter().filter_map(|record| record.forward)),
            spots: spots().reduce(f64::min).zip(spots().reduce(f64::max)),
            is_american: records.iter().any(|record| record.is_american),
        }
    }

    /// The quotes, where the file's unit of price is worth `unit` in that of the strikes.
    pub(super) fn quotes(&self, unit: f64) -> Vec<Quote> {
        self.listed
            .iter()
            .map(|listed| listed.quote(unit))
            .collect()
    }
}

#[derive(Debug)]
pub(super) struct Listing {
    pub(super) vendor: Option<&'static Vendor>,
    pub(super) is_download: bool,
    /// By expiry, then root.
    pub(super) series: Vec<Series>,
    /// The root to fit, unless the options name none, or a whole underlying.
    pub(super) root: Option<String>,
    pub(super) spot: Option<f64>,
    pub(super) today: Option<Moment>,
    pub(super) last_trade: Option<Date>,
    /// The highest strike marked as below the spot, and the lowest marked as above it.
    pub(super) around_spot: (Option<f64>, Option<f64>),
    pub(super) is_in_coins: bool,
    pub(super) dropped: Dropped,
    pub(super) unreadable: usize,
    /// The first option that could not be read: its line, and why.
    pub(super) first_fault: Option<String>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Listing {
    pub(super) fn read(
        rows: &Rows,
        notation: Notation,
        options: &ChainOptions,
    ) -> Result<Self, ChainError> {
        let mut file = Contents::read(rows, notation, options)?;
        let mut notes = Vec::new();
        let root = options.root.as_deref();
        let is_root_used = underlying::keep_one(
            &mut file.records,
            root,
            file.spot.is_some(),
            &mut file.dropped,
        )?;
        let (taken, earlier) = snapshot::keep_latest(&mut file.records, options.today)?;
        if earlier > 0 {
            file.dropped.add(DropReason::Duplicate, earlier);
            notes.push("options are quoted at several times, so each one's latest is used".into());
        }
        if let Some(vendor) = file.vendor
            && vendor.quirks.contains(&Quirk::StrikesInThousandths)
            && units::divide_thousandths(&mut file.records)
        {
            notes.push(format!(
                "the strikes are in thousandths, as {} writes them",
                vendor.name
            ));
        }
        let records = &file.records;
        check_vols(records)?;

        let names_underlying = root.is_some_and(|root| {
            (records.iter()).any(|record| underlying::is_same_name(record.underlying, root))
        });
        let series = series(records, root.is_none() || is_root_used || names_underlying);
        let is_a_root = |root: &&str| series.iter().any(|s| s.root.eq_ignore_ascii_case(root));
        let root = root.filter(|root| !is_root_used && (is_a_root(root) || !names_underlying));
        let strikes = |spot_is_above| {
            let marked = records
                .iter()
                .filter(move |r| r.spot_is_above == Some(spot_is_above));
            marked.map(|record| record.listed.strike)
        };
        Ok(Self {
            vendor: file.vendor,
            is_download: file.is_download,
            root: root.map(str::to_owned),
            series,
            spot: median(records.iter().filter_map(|record| record.spot)).or(file.spot),
            today: taken.or(file.today.map(Moment::from)),
            last_trade: records.iter().filter_map(|record| record.last_trade).max(),
            around_spot: (
                strikes(true).reduce(f64::max),
                strikes(false).reduce(f64::min),
            ),
            is_in_coins: units::are_in_coins(records),
            warnings: warnings(&file),
            notes,
            dropped: file.dropped,
            unreadable: file.unreadable,
            first_fault: file.first_fault,
        })
    }

    pub(super) fn has_quirk(&self, quirk: Quirk) -> bool {
        self.vendor
            .is_some_and(|vendor| vendor.quirks.contains(&quirk))
    }
}

fn check_vols(records: &[Record]) -> Result<(), FieldError> {
    let vols = records
        .iter()
        .filter_map(|record| match record.listed.premium {
            Premium::Vol(vol) => Some(vol),
            Premium::Prices { .. } => None,
        });
    match median(vols) {
        Some(vol) if vol > HIGHEST_USUAL_VOL => {
            let allowed = "a fraction, or a percentage with its sign: 0.2 or 20%";
            Err(FieldError::invalid("the median vol", vol, allowed))
        }
        Some(_) | None => Ok(()),
    }
}

fn series(records: &[Record], may_join_roots: bool) -> Vec<Series> {
    let mut by_term: BTreeMap<_, BTreeMap<&str, Vec<&Record>>> = BTreeMap::new();
    for record in records {
        let roots = by_term.entry(record.term.key()).or_default();
        roots.entry(record.root).or_default().push(record);
    }
    let mut series = Vec::new();
    for mut roots in by_term.into_values() {
        // An option whose root cannot be read is no class of its own.
        let has_root = |records: &&mut Vec<&Record>| records[0].root_origin != RootOrigin::Title;
        if let Some(rootless) = roots.remove("") {
            match roots.values_mut().find(has_root) {
                Some(records) => records.extend(rootless),
                None => drop(roots.insert("", rootless)),
            }
        }
        let mut joined: Vec<(&str, Vec<&Record>)> = Vec::new();
        for (root, records) in roots {
            let mut others = joined.iter_mut().filter(|_| may_join_roots);
            match others.find(|(_, others)| split_the_strikes(others, &records)) {
                Some((name, others)) => {
                    *name = underlying::bare(records[0].underlying);
                    others.extend(records);
                }
                None => joined.push((root, records)),
            }
        }
        series.extend(
            joined
                .iter()
                .map(|(root, records)| Series::of(root, records)),
        );
    }
    series
}

fn split_the_strikes(some: &[&Record], others: &[&Record]) -> bool {
    let [some, others] = [some, others].map(|records| {
        let strikes = records.iter().map(|record| record.listed.strike.to_bits());
        strikes.collect::<BTreeSet<_>>()
    });
    let shared = some.intersection(&others).count();
    shared as f64 <= MOST_SHARED_STRIKES * some.len().min(others.len()) as f64
}

fn warnings(file: &Contents) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(fault) = &file.first_fault {
        let count = file.unreadable;
        warnings.push(format!(
            "{count} of the quotes cannot be read; the first is on {fault}"
        ));
    }
    warnings.extend(file.date_doubt.clone());
    if let Some(kind) = file.single_prices {
        warnings.push(format!(
            "the file has too few bids and asks, so its {kind} prices are used, which may be old"
        ));
    }
    if file.records.iter().any(|record| record.is_undated) {
        warnings.push(
            "symbols before 2010 have no day, so each option is taken to end on its month's third \
             Friday: delete any weekly or quarterly ones"
                .to_owned(),
        );
    }
    warnings
}
