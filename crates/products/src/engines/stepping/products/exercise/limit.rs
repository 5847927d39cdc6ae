//! The limit of runs that exercise in a window.
//!
//! Each run's boundary is off by a series in its step, and the value has a kink in its slope there.
//! So near the boundary, runs are read at one distance from their own boundaries rather than at one
//! price. Their errors are then a series too, and gamma is right on both sides.

use spitzer_stepping::richardson_weights;

use super::super::super::claim::{ExerciseRange, Quote, Solution, weighted_sum};
use super::{EarlyExercise, LINING_UP};

/// A Bermudan's boundary is off by a series in the square root of its step.
const BERMUDAN_BOUNDARY: [f64; 3] = [0.5, 1.0, 1.5];
/// Runs are lined up for a spot within this many deviations of the boundary.
const NEAR: f64 = 0.5;

pub(super) fn extrapolate(
    claim: &EarlyExercise,
    runs: &[Solution],
    counts: &[f64],
    weights: &[f64],
) -> Solution {
    let mut limit = weighted_sum(runs, weights);
    limit.lowest_sought = runs.last().map_or(0.0, |run| run.lowest_sought);
    limit.exercise = if claim.windows.is_limit_of_bermudans() {
        ranges(runs, &richardson_weights(counts, &BERMUDAN_BOUNDARY))
    } else {
        ranges(runs, weights)
    };
    let Some([low, high]) = claim.range_today(&limit) else {
        return limit;
    };
    for (row, (coordinates, spot)) in claim.rows.iter().enumerate() {
        let y = coordinates.position_above(*spot);
        let mut quote = limit.quotes[row];
        if claim.windows.is_limit_of_bermudans() {
            let payoff = claim.exercised(row, quote.price);
            let is_inside = (low..high).contains(&y) && quote.price.value() <= payoff.price.value();
            limit.quotes[row] = if is_inside { payoff } else { quote };
            continue;
        }
        if y < high {
            quote = claim.exercised(row, quote.price);
        } else if y - high < NEAR * claim.deviation {
            quote = lined_up(claim, runs, weights, row, y - high).unwrap_or(quote);
        }
        limit.quotes[row] = quote;
    }
    limit
}

/// A row's limit, from each run's value at `distance` above its boundary.
fn lined_up(
    claim: &EarlyExercise,
    runs: &[Solution],
    weights: &[f64],
    row: usize,
    distance: f64,
) -> Option<Quote> {
    let (coordinates, spot) = claim.rows[row];
    let y = coordinates.position(spot);
    // The excess over the payoff, with its derivatives in y.
    let mut excess = [0.0; 3];
    let mut error = spitzer_stepping::Reading::exact(0.0);
    for (run, weight) in runs.iter().zip(weights) {
        let value = run.value.as_ref()?;
        let x = claim.range_today(run)?[1] + distance;
        if (x - y).abs() > LINING_UP * claim.deviation {
            return None;
        }
        let payoff = [-x.exp_m1(), -x.exp(), -x.exp()];
        for ((sum, derivative), payoff) in excess.iter_mut().zip(value.derivatives(x)).zip(payoff) {
            *sum += weight * (derivative - payoff);
        }
        error = error + value.reading(0.0) * *weight;
    }
    let value = error.with_value(excess[0] - y.exp_m1());
    Some(coordinates.quote(value, excess[1] - y.exp(), excess[2] - y.exp(), spot))
}

/// The finest run's ranges, corrected by extrapolation at the times that all runs have, and by
/// interpolation of that correction between them.
fn ranges(runs: &[Solution], weights: &[f64]) -> Vec<ExerciseRange> {
    let Some(finest) = runs.last() else {
        return Vec::new();
    };
    let mut common: Vec<_> = runs
        .iter()
        .map(|run| run.exercise.iter().filter(|at| at.is_common))
        .collect();
    let mut ranges = finest.exercise.clone();
    let mut later = (0, [0.0; 2]);
    for index in (0..ranges.len()).filter(|index| finest.exercise[*index].is_common) {
        let of_runs: Vec<_> = common
            .iter_mut()
            .map(|run| run.next().and_then(|at| at.range))
            .collect();
        let correction = [0, 1].map(|end| {
            let own = finest.exercise[index]
                .range
                .map_or(f64::NAN, |range| range[end]);
            let term = |(range, weight): (&Option<[f64; 2]>, &f64)| match (range, *weight == 0.0) {
                (_, true) => 0.0,
                (Some(range), false) => weight * (range[end] - own),
                (None, false) => f64::NAN,
            };
            // There is none for an end that is infinite, or that some run lacks.
            Some(of_runs.iter().zip(weights).map(term).sum::<f64>())
                .filter(|sum| sum.is_finite())
                .unwrap_or(0.0)
        });
        let (first, later_correction) = later;
        for (place, at) in ranges
            .iter_mut()
            .enumerate()
            .take(index + 1)
            .skip(first + 1)
        {
            let share = (place - first) as f64 / (index - first) as f64;
            let corrected = |range: [f64; 2]| {
                [0, 1].map(|end| {
                    (range[end] + share * correction[end] + (1.0 - share) * later_correction[end])
                        .min(0.0)
                })
            };
            at.range = at.range.map(corrected).filter(|[low, high]| low < high);
        }
        later = (index, correction);
    }
    ranges
}
