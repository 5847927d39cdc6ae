//! Keeps to one underlying, in a file that may hold several.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use spitzer_calibration::{DropReason, Dropped};
use spitzer_products::Side;

use super::record::{Record, RootOrigin, median};
use crate::{Date, FieldError};

/// What exchanges add to an index's name for its other classes: weekly, evening and quarterly.
const CLASS_ENDINGS: [&str; 5] = ["W", "P", "PM", "AM", "Q"];
/// Two roots whose spots or forwards differ by more than this share are on different underlyings.
/// Chosen by hand, to be above what stale quotes and a morning settlement give.
const SAME_LEVEL: f64 = 0.01;
/// A forward taken as strike + call − put ignores discounting, and may be off by this share of the
/// call less the put: four years at 5%.
const DISCOUNTING: f64 = 0.2;
/// With no better sign, roots whose middle strikes differ by this factor are on different underlyings.
const STRIKE_FACTOR: f64 = 4.0;
/// How many names a refusal lists.
const MOST_LISTED: usize = 40;

/// The name that may stand for the record's underlying.
fn label<'a>(record: &Record<'a>) -> &'a str {
    match (record.underlying, record.root_origin) {
        ("", RootOrigin::Column | RootOrigin::Symbol) => record.root,
        (underlying, _) => underlying,
    }
}

/// Whether two names are one, but for letter case and the sign that marks an index.
pub(super) fn is_same_name(a: &str, b: &str) -> bool {
    bare(a).eq_ignore_ascii_case(bare(b))
}

pub(super) fn bare(name: &str) -> &str {
    name.trim_start_matches(['^', '$', '.', '_'])
}

/// Leaves the records of one underlying: the file's only one, or the one that `root` names or is a
/// root of. Gives whether `root` is used up, in that it named one underlying of several.
pub(super) fn keep_one(
    records: &mut Vec<Record>,
    root: Option<&str>,
    has_one_spot: bool,
    dropped: &mut Dropped,
) -> Result<bool, FieldError> {
    drop_adjusted(records, root, dropped);
    let families = families(records, has_one_spot);
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for record in records.iter() {
        *counts.entry(families[label(record)]).or_default() += 1;
    }
    if counts.len() < 2 {
        return Ok(false);
    }
    let Some(root) = root else {
        let allowed = "given with --root, as the file holds several underlyings";
        return Err(FieldError::missing(
            "root",
            format!("{allowed}: {}", listed(&counts)),
        ));
    };
    let by_name = counts.keys().copied().find(|name| is_same_name(name, root));
    let by_root = || {
        let is_it =
            |record: &&Record| is_same_name(record.root, root) || is_same_name(label(record), root);
        Some(families[label(records.iter().find(is_it)?)])
    };
    let Some(family) = by_name.or_else(by_root) else {
        let allowed = format!("one of the file's underlyings: {}", listed(&counts));
        return Err(FieldError::invalid("root", root, allowed));
    };
    dropped.add(DropReason::OtherExpiry, records.len() - counts[family]);
    records.retain(|record| families[label(record)] == family);
    Ok(by_name.is_some())
}

/// The names, those with the most options first.
fn listed(counts: &BTreeMap<&str, usize>) -> String {
    let mut names: Vec<&str> = counts.keys().copied().collect();
    names.sort_by_key(|name| Reverse(counts[name]));
    let shown = names[..names.len().min(MOST_LISTED)].join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// After a split or a merger, the old options of `XYZ` are `XYZ1`, and deliver something else.
fn drop_adjusted(records: &mut Vec<Record>, wanted: Option<&str>, dropped: &mut Dropped) {
    let mut roots: Vec<&str> = records.iter().map(|record| record.root).collect();
    roots.sort_unstable();
    roots.dedup();
    let is_adjusted = |root: &str| {
        let base = root.strip_suffix(|last: char| last.is_ascii_digit());
        base.is_some_and(|base| !base.is_empty() && roots.binary_search(&base).is_ok())
            && wanted.is_none_or(|wanted| !is_same_name(wanted, root))
    };
    let count = records.len();
    records.retain(|record| !is_adjusted(record.root));
    dropped.add(DropReason::NotStandard, count - records.len());
}

/// For each label, the one that names its underlying.
fn families<'a>(records: &[Record<'a>], has_one_spot: bool) -> BTreeMap<&'a str, &'a str> {
    let mut by_label: BTreeMap<&str, Vec<&Record>> = BTreeMap::new();
    for record in records {
        by_label.entry(label(record)).or_default().push(record);
    }
    let levels: BTreeMap<&str, Level> = (by_label.iter())
        .map(|(&label, records)| (label, Level::of(records)))
        .collect();
    let Some((&first, first_level)) = levels.iter().find(|(label, _)| !label.is_empty()) else {
        return BTreeMap::from([("", "")]);
    };
    // The roots in a column, or under a title with one spot, may have any names at all.
    let are_classes = records.iter().all(|record| {
        record.underlying.is_empty() && (has_one_spot || record.root_origin != RootOrigin::Symbol)
    });
    let is_one = are_classes && (has_one_spot || levels.values().all(|l| l.may_be(first_level)));
    // Of names that differ only in letter case or an index's sign, one stands for all.
    let spelling = |label: &str| bare(label).to_uppercase();
    let spellings: BTreeMap<String, &str> = levels
        .keys()
        .map(|&label| (spelling(label), label))
        .collect();
    let family = |label: &'a str| {
        let label = spellings[&spelling(label)];
        let mut bases = CLASS_ENDINGS
            .iter()
            .filter_map(|end| label.strip_suffix(end));
        let is_kin = |base: &&str| levels.get(base).is_some_and(|l| l.may_be(&levels[label]));
        match bases.find(is_kin) {
            _ if is_one || label.is_empty() => first,
            Some(base) if !base.is_empty() => base,
            Some(_) | None => label,
        }
    };
    levels.keys().map(|&label| (label, family(label))).collect()
}

/// Where the options of one label put their underlying.
struct Level {
    spot: Option<f64>,
    /// For each expiry, the strike and the call less the put, where that is least.
    parity: BTreeMap<(bool, Option<Date>, u64), (f64, f64)>,
    middle_strike: Option<f64>,
}

impl Level {
    fn of(records: &[&Record]) -> Self {
        let priced = |side| {
            let own = records
                .iter()
                .filter(move |r| r.listed.premium.side() == Some(side));
            own.filter_map(|record| {
                let key = (record.term.key(), record.listed.strike.to_bits());
                Some((key, record.listed.premium.mid()?))
            })
        };
        let puts: BTreeMap<_, f64> = priced(Side::Put).collect();
        let mut parity = BTreeMap::new();
        for (key, call) in priced(Side::Call) {
            let Some(put) = puts.get(&key) else { continue };
            let pair = (f64::from_bits(key.1), call - put);
            let nearest = parity.entry(key.0).or_insert(pair);
            if pair.1.abs() < nearest.1.abs() {
                *nearest = pair;
            }
        }
        Self {
            spot: median(records.iter().filter_map(|record| record.spot)),
            parity,
            middle_strike: median(records.iter().map(|record| record.listed.strike)),
        }
    }

    /// Whether nothing shows the two to be different underlyings.
    fn may_be(&self, other: &Self) -> bool {
        if let Some((own, others)) = self.spot.zip(other.spot) {
            return (own / others - 1.0).abs() <= SAME_LEVEL;
        }
        let excess = |(term, &(strike, gap)): (_, &(f64, f64))| {
            let &(other_strike, other_gap) = other.parity.get(term)?;
            let apart = (strike + gap - other_strike - other_gap).abs();
            let allowed = SAME_LEVEL * strike + DISCOUNTING * (gap.abs() + other_gap.abs());
            Some(apart - allowed)
        };
        if let Some(excess) = median(self.parity.iter().filter_map(excess)) {
            return excess <= 0.0;
        }
        let strikes = self.middle_strike.zip(other.middle_strike);
        strikes.is_none_or(|(own, others)| own.max(others) <= STRIKE_FACTOR * own.min(others))
    }
}
