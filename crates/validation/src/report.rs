//! The accuracy page.

use std::collections::BTreeMap;

use crate::{TOLERANCES, Trial};

const LAST: usize = TOLERANCES.len() - 1;

fn percentile(sorted: &[f64], share: f64) -> f64 {
    sorted
        .get((share * sorted.len().saturating_sub(1) as f64) as usize)
        .copied()
        .unwrap_or(f64::NAN)
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

fn share_ok(trials: &[&Trial], place: usize) -> String {
    // Rounded down, so that 100% means all.
    let hundredths =
        10_000 * trials.iter().filter(|trial| trial.is_ok(place)).count() / trials.len().max(1);
    format!("{:.2}%", hundredths as f64 / 100.0)
}

fn by_tolerance(trials: &[&Trial]) -> String {
    let row = |(place, tolerance): (usize, f64)| {
        let ratios = sorted(trials.iter().filter_map(|trial| trial.overstatement(place)));
        let [least, low, median] = [0.0, 0.01, 0.5].map(|share| percentile(&ratios, share));
        format!(
            "| {tolerance:e} | {} | {} | {least:.1} | {low:.1} | {median:.0} |",
            share_ok(trials, place),
            ratios.len()
        )
    };
    TOLERANCES
        .into_iter()
        .enumerate()
        .map(row)
        .collect::<Vec<_>>()
        .join("\n")
}

fn by_group(trials: &[&Trial], name: impl Fn(&Trial) -> String) -> String {
    let mut groups: BTreeMap<String, Vec<&Trial>> = BTreeMap::new();
    trials
        .iter()
        .for_each(|trial| groups.entry(name(trial)).or_default().push(trial));
    let row = |(name, trials): (String, Vec<&Trial>)| {
        let times = sorted(trials.iter().map(|trial| 1e3 * trial.time.as_secs_f64()));
        let [median, high, most] = [0.5, 0.99, 1.0].map(|share| percentile(&times, share));
        let (coarse, fine) = (share_ok(&trials, 1), share_ok(&trials, LAST));
        format!(
            "| {name} | {} | {coarse} | {fine} | {median:.2} | {high:.0} | {most:.0} |",
            trials.len()
        )
    };
    groups.into_iter().map(row).collect::<Vec<_>>().join("\n")
}

/// The page, in Markdown, for the trials of the cases `0..trials.len()`.
pub fn report(trials: &[Trial], hardware: &str) -> String {
    let trials: Vec<&Trial> = trials.iter().collect();
    let product = |trial: &Trial| {
        let name = trial
            .case
            .row()
            .map_or("?", |(contract, _)| contract.product());
        match trial.case.lower.and(trial.case.upper) {
            Some(_) => format!("{name}, double"),
            None if trial.case.is_perpetual() && name == "touch" => "touch, perpetual".to_owned(),
            None => name.to_owned(),
        }
    };
    let faults = trials
        .iter()
        .filter(|trial| !trial.faults().is_empty())
        .count();
    [
        ("{cases}", trials.len().to_string()),
        ("{faults}", faults.to_string()),
        (
            "{independent}",
            trials
                .iter()
                .filter(|trial| trial.independent.is_some())
                .count()
                .to_string(),
        ),
        ("{hardware}", hardware.to_owned()),
        ("{tolerances}", by_tolerance(&trials)),
        (
            "{models}",
            by_group(&trials, |trial| trial.case.model.name().to_owned()),
        ),
        ("{products}", by_group(&trials, product)),
    ]
    .into_iter()
    .fold(
        include_str!("accuracy.md").to_owned(),
        |page, (key, text)| page.replace(key, &text),
    )
}
