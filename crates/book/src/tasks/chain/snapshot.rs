//! One moment's quotes, from a file that may hold many days or many times of one.

use std::collections::{BTreeMap, BTreeSet};

use super::record::Record;
use crate::request::notation::Moment;
use crate::{Date, FieldError};

/// Timestamps within so many seconds of each other are one snapshot, even across midnight.
const SNAPSHOT_SECONDS: f64 = 3600.0;

/// The day to keep, if there are several.
pub(super) fn pick_day(
    days: &BTreeSet<Date>,
    today: Option<Date>,
) -> Result<Option<Date>, FieldError> {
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

/// Keeps each option's latest quotes of one day. Gives their latest time, and how many earlier quotes
/// of that day were left out.
pub(super) fn keep_latest(
    records: &mut Vec<Record>,
    today: Option<Date>,
) -> Result<(Option<Moment>, usize), FieldError> {
    let times = || records.iter().filter_map(|record| record.taken);
    let by_time = |a: &Moment, b: &Moment| a.unix_seconds().total_cmp(&b.unix_seconds());
    let Some((first, last)) = times().min_by(by_time).zip(times().max_by(by_time)) else {
        return Ok((None, 0));
    };
    // If each option comes once, the times are those of its last change, however far apart.
    let is_history = last.unix_seconds() - first.unix_seconds() > SNAPSHOT_SECONDS
        && is_superseded(records).contains(&true);
    if is_history && let Some(day) = pick_day(&times().map(|at| at.date).collect(), today)? {
        records.retain(|record| record.taken.is_none_or(|at| at.date == day));
    }
    let count = records.len();
    let mut superseded = is_superseded(records).into_iter();
    records.retain(|_| superseded.next() == Some(false));
    let latest = records
        .iter()
        .filter_map(|record| record.taken)
        .max_by(by_time);
    Ok((latest, count - records.len()))
}

/// For each record, whether the same option has a later one.
fn is_superseded(records: &[Record]) -> Vec<bool> {
    let seconds = |record: &Record| record.taken.map_or(0.0, Moment::unix_seconds);
    let key = |index: usize| {
        let record = &records[index];
        (record.term.key(), record.listed.key(), record.root)
    };
    let mut latest = BTreeMap::new();
    for (index, record) in records.iter().enumerate() {
        let time = latest.entry(key(index)).or_insert(f64::NEG_INFINITY);
        *time = time.max(seconds(record));
    }
    let is_earlier = |(index, record)| latest.get(&key(index)) > Some(&seconds(record));
    records.iter().enumerate().map(is_earlier).collect()
}
