//! The accuracy page.

use std::collections::{BTreeMap, BTreeSet};

use spitzer::{Status, Valuation};

use crate::evidence::Source;
use crate::{Audit, TOLERANCES, Trial};

/// The page, in Markdown, for the audits of the problems `0..audits.len()`.
pub fn page(audits: &[Audit], hardware: &str) -> String {
    let audits: Vec<&Audit> = audits.iter().collect();
    let count = |holds: fn(&Audit) -> bool| audits.iter().filter(|audit| holds(audit)).count();
    let parts = [
        ("{cases}", audits.len().to_string()),
        (
            "{faults}",
            count(|audit| !audit.faults().is_empty()).to_string(),
        ),
        ("{independent}", count(Audit::has_second_method).to_string()),
        ("{hardware}", hardware.to_owned()),
        ("{sources}", by_source(&audits)),
        (
            "{tolerances}",
            TOLERANCES
                .map(|each| at_tolerance(&audits, each))
                .join("\n"),
        ),
        ("{models}", by_group(&audits, |audit| &audit.model)),
        ("{products}", by_group(&audits, |audit| &audit.product)),
    ];
    let template = include_str!("accuracy.md").to_owned();
    parts
        .iter()
        .fold(template, |page, (key, text)| page.replace(key, text))
}

/// The same [`page`] for trials of the Wiener–Hopf engine alone.
pub fn report(trials: &[Trial], hardware: &str) -> String {
    page(
        &trials.iter().map(Audit::from).collect::<Vec<_>>(),
        hardware,
    )
}

fn percentiles<const N: usize>(values: impl Iterator<Item = f64>, shares: [f64; N]) -> [f64; N] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().saturating_sub(1) as f64;
    shares.map(|share| {
        values
            .get((share * last) as usize)
            .copied()
            .unwrap_or(f64::NAN)
    })
}

fn share_ok<'a>(valuations: impl Iterator<Item = &'a Valuation>) -> String {
    let statuses: Vec<Status> = valuations.map(Valuation::status).collect();
    let ok = statuses
        .iter()
        .filter(|status| **status == Status::Ok)
        .count();
    // Rounded down, so that 100% means all.
    let hundredths = 10_000 * ok / statuses.len().max(1);
    format!("{:.2}%", hundredths as f64 / 100.0)
}

fn valuation_at(audit: &Audit, tolerance: f64) -> Option<&Valuation> {
    let mut valuations = audit.findings.valuations.iter();
    let found = valuations.find(|(own, _)| *own == tolerance);
    found.map(|(_, valuation)| valuation)
}

fn at_tolerance(audits: &[&Audit], tolerance: f64) -> String {
    let priced = audits
        .iter()
        .filter_map(|audit| Some((audit, valuation_at(audit, tolerance)?)));
    let ratio = |(audit, valuation): (&&Audit, _)| audit.findings.overstatement(valuation);
    let ratios = priced.clone().filter_map(ratio);
    let (cases, known) = (priced.clone().count(), ratios.clone().count());
    let ok = share_ok(priced.map(|(_, valuation)| valuation));
    let [least, low, median] = percentiles(ratios, [0.0, 0.01, 0.5]);
    format!("| {tolerance:e} | {cases} | {ok} | {known} | {least:.1} | {low:.1} | {median:.0} |")
}

fn by_source(audits: &[&Audit]) -> String {
    let mut counts: BTreeMap<Source, usize> = BTreeMap::new();
    for audit in audits {
        let sources: BTreeSet<_> = audit
            .findings
            .evidence
            .iter()
            .map(|each| each.source)
            .collect();
        for source in sources {
            *counts.entry(source).or_default() += 1;
        }
    }
    let row = |(source, count): (Source, usize)| format!("| {} | {count} |", source.name());
    counts.into_iter().map(row).collect::<Vec<_>>().join("\n")
}

fn by_group(audits: &[&Audit], name: fn(&Audit) -> &String) -> String {
    let mut groups: BTreeMap<&String, Vec<&Audit>> = BTreeMap::new();
    for audit in audits {
        groups.entry(name(audit)).or_default().push(audit);
    }
    let row = |(name, audits): (&String, Vec<&Audit>)| {
        let coarse = share_ok(audits.iter().filter_map(|audit| valuation_at(audit, 1e-6)));
        let finest = audits
            .iter()
            .filter_map(|audit| audit.findings.valuations.last());
        let fine = share_ok(finest.map(|(_, valuation)| valuation));
        let times = audits.iter().map(|audit| 1e3 * audit.time().as_secs_f64());
        let [median, high, most] = percentiles(times, [0.5, 0.99, 1.0]);
        let cases = audits.len();
        format!("| {name} | {cases} | {coarse} | {fine} | {median:.2} | {high:.0} | {most:.0} |")
    };
    groups.into_iter().map(row).collect::<Vec<_>>().join("\n")
}
