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
use crate::problem::{Problem, Resolution};

/// The first of two runs aims at this share of the tolerance. Tuned on the accuracy sweep.
const COARSE_SHARE: f64 = 1.0;
/// Each further run aims this much lower.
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
}

impl<T> Refined<T> {
    /// Each number, and its error.
    pub fn estimates(&self) -> &[(f64, f64)] {
        &self.estimates
    }

    /// The resolution of the run that gave them.
    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    /// What else that run gave.
    pub fn into_output(self) -> T {
        self.output
    }

    fn worst_error(&self) -> f64 {
        self.estimates
            .iter()
            .map(|(_, error)| *error)
            .fold(0.0, f64::max)
    }
}

/// Calls `run` until the error of each of its readings is within `tolerance`, or stops falling.
///
/// # Errors
/// Those of the first run. If a later one fails, the result is that of the runs before it.
pub fn refine<T>(
    problem: &Problem,
    tolerance: f64,
    mut run: impl FnMut(Resolution) -> Result<(Vec<Reading>, T)>,
) -> Result<Refined<T>> {
    let is_smooth = problem
        .process
        .smooths_in(problem.horizon / problem.steps as f64);
    let resolution = if is_smooth {
        Resolution::new(tolerance).bounded()
    } else {
        Resolution::new(COARSE_SHARE * tolerance)
    };
    let (readings, output) = run(resolution)?;
    let bounded = |reading: &Reading| (reading.value, or_infinite(reading, reading.error.bound));
    let mut best = Refined {
        estimates: readings.iter().map(bounded).collect(),
        resolution,
        output,
    };

    for runs in 1..MOST_RUNS {
        if best.worst_error() <= tolerance {
            break;
        }
        let resolution = best
            .resolution
            .on_other_mesh(REFINEMENT * best.resolution.tolerance);
        let Ok((readings, output)) = run(resolution) else {
            break;
        };
        let compared = |(fine, (coarse, _)): (&Reading, &(f64, f64))| {
            let error = SAFETY * (fine.value - coarse).abs() + fine.error.estimate;
            (fine.value, or_infinite(fine, error.min(fine.error.bound)))
        };
        let finer = Refined {
            estimates: readings.iter().zip(&best.estimates).map(compared).collect(),
            resolution,
            output,
        };
        // Rounding alone is left, which no mesh lessens.
        let has_stalled = runs > 1 && finer.worst_error() > 0.5 * best.worst_error();
        let is_at_floor = readings
            .iter()
            .any(|reading| reading.error.estimate > tolerance);
        best = finer;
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
    use crate::function::Tally;
    use crate::{Process, SteppingError};

    /// Refines runs whose true error is `excess` times their aim, and which claim a tenth of the aim.
    fn refined(excess: f64, most_runs: usize) -> (f64, f64, usize) {
        let model = "vg(sigma=0.2, theta=0, nu=1)".parse().unwrap();
        let process = Process::new([(1.0, &model, 0.0)]).unwrap();
        let problem = Problem::new(process, 1.0, &[0.0], 100).unwrap();
        let mut runs = 0;
        let found = refine(&problem, 1e-8, |resolution| {
            runs += 1;
            let error = Tally {
                bound: 1e-3,
                estimate: 0.1 * resolution.tolerance,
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
