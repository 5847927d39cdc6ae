//! Runs on finer and finer meshes, until the error is small enough.
//!
//! Under a law that smooths, one run does: its error is the sum of each panel's error times the
//! chance of being there. Under a rough law that sum is far too large, since most of those errors
//! cancel. Two runs on meshes that share no panel are then compared, and the error is
//!
//! ```text
//! 2·|fine - coarse| + the fine run's own estimate.
//! ```

use crate::error::Result;
use crate::function::Reading;
use crate::problem::Resolution;

/// Each run aims this much lower than the last. Tuned on the accuracy sweep.
const REFINEMENT: f64 = 0.02;
/// The gap between two runs is multiplied by this.
const SAFETY: f64 = 2.0;
const MOST_RUNS: usize = 5;

/// The finest run of some numbers, with their errors.
#[derive(Debug, Clone)]
pub struct Refined<T> {
    estimates: Vec<(f64, f64)>,
    resolution: Resolution,
    output: T,
    coarser_output: Option<T>,
}

impl<T> Refined<T> {
    /// Each number, and its error.
    pub fn estimates(&self) -> &[(f64, f64)] {
        &self.estimates
    }

    /// What else the finest run gave, and the run before it if there was one.
    pub fn into_outputs(self) -> (T, Option<T>) {
        (self.output, self.coarser_output)
    }

    fn worst_error(&self) -> f64 {
        self.estimates
            .iter()
            .map(|(_, error)| *error)
            .fold(0.0, f64::max)
    }
}

/// Calls `run`, from the first `resolution` on, until the error of each of its readings is within
/// `tolerance` or stops falling.
///
/// # Errors
/// Those of the first run. If a later one fails, the result is that of the runs before it.
pub fn refine<T>(
    resolution: Resolution,
    tolerance: f64,
    mut run: impl FnMut(Resolution) -> Result<(Vec<Reading>, T)>,
) -> Result<Refined<T>> {
    let (readings, output) = run(resolution)?;
    let bounded = |reading: &Reading| (reading.value, or_infinite(reading, reading.bound()));
    let mut best = Refined {
        estimates: readings.iter().map(bounded).collect(),
        resolution,
        output,
        coarser_output: None,
    };

    for runs in 1..MOST_RUNS {
        // A run that leans on cancellation is always checked.
        let is_unchecked = runs == 1 && resolution.trusts_cancellation;
        if best.worst_error() <= tolerance && !is_unchecked {
            break;
        }
        let resolution = best
            .resolution
            .on_other_mesh(REFINEMENT * best.resolution.tolerance);
        let Ok((readings, output)) = run(resolution) else {
            break;
        };
        let compared = |(fine, (coarse, _)): (&Reading, &(f64, f64))| {
            let error = SAFETY * (fine.value - coarse).abs() + fine.estimate();
            (fine.value, or_infinite(fine, error.min(fine.bound())))
        };
        let last_error = best.worst_error();
        best = Refined {
            estimates: readings.iter().zip(&best.estimates).map(compared).collect(),
            resolution,
            output,
            coarser_output: Some(best.output),
        };
        // Rounding alone is left, which no mesh lessens.
        let has_stalled = runs > 1 && best.worst_error() > 0.5 * last_error;
        let is_at_floor = readings
            .iter()
            .any(|reading| reading.estimate() > tolerance);
        if has_stalled && is_at_floor {
            break;
        }
    }
    Ok(best)
}

fn or_infinite(reading: &Reading, error: f64) -> f64 {
    if (reading.value + error).is_finite() {
        error
    } else {
        f64::INFINITY
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SteppingError;
    use crate::function::Tally;

    /// Refines runs whose true error is `excess` times their aim, and which claim a tenth of the aim.
    fn refined(excess: f64, most_runs: usize) -> (f64, f64, usize) {
        let mut runs = 0;
        let found = refine(Resolution::new(1e-8), 1e-8, |resolution| {
            runs += 1;
            let error = Tally {
                bound: 1e-3,
                estimate: 0.1 * resolution.tolerance,
                systematic: 0.0,
            };
            let value = excess * resolution.tolerance;
            let readings = vec![Reading { value, error }];
            if runs > most_runs {
                Err(SteppingError::OverBudget)
            } else {
                Ok((readings, ()))
            }
        });
        let (value, error) = found.unwrap().estimates()[0];
        (value, error, runs)
    }

    #[test]
    fn a_run_that_overrates_itself_is_found_out_and_refined() {
        assert_eq!(refined(0.1, 9).2, 2);
        let (true_error, error, runs) = refined(300.0, 9);
        assert!(true_error < error && error < 1e-8 && runs == 4);
    }

    #[test]
    fn a_run_that_cannot_be_checked_has_only_its_bound() {
        assert_eq!(refined(0.1, 1).1, 1e-3);
    }
}
