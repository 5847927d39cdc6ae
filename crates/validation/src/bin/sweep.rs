//! Runs the accuracy sweep: `sweep [CASES [FIRST]]`.
//!
//! The accuracy page goes to standard output; faults, and cases that are `inexact` or slow, to standard error.

use std::process::ExitCode;
use std::sync::Mutex;

use spitzer_validation::{Case, TOLERANCES, Trial, report};

fn main() -> ExitCode {
    let Ok(numbers) = std::env::args()
        .skip(1)
        .map(|text| text.parse())
        .collect::<Result<Vec<u64>, _>>()
    else {
        eprintln!("usage: sweep [CASES [FIRST]]");
        return ExitCode::from(2);
    };
    let (count, first) = (
        numbers.first().copied().unwrap_or(20_000),
        numbers.get(1).copied().unwrap_or(0),
    );
    let seeds = Mutex::new(first..first + count);
    let next = || seeds.lock().ok()?.next();
    // Each worker has a pool of its own, so that a price is timed on one thread.
    let worker = || {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .ok()?;
        Some(pool.install(|| std::iter::from_fn(next).map(run).collect::<Vec<_>>()))
    };
    let trials: Vec<Trial> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..rayon::current_num_threads())
            .map(|_| scope.spawn(worker))
            .collect();
        workers
            .into_iter()
            .filter_map(|worker| worker.join().ok()?)
            .flatten()
            .collect()
    });
    print!("{}", report(&trials, &processor()));
    ExitCode::from(u8::from(
        trials.len() as u64 != count || trials.iter().any(|trial| !trial.faults().is_empty()),
    ))
}

fn run(seed: u64) -> Trial {
    let trial = Trial::run(Case::seeded(seed));
    trial
        .faults()
        .iter()
        .for_each(|fault| eprintln!("FAULT {seed} {fault}"));
    if let Some(place) = (0..TOLERANCES.len()).find(|&place| !trial.is_ok(place)) {
        let error = trial.valuations.as_ref().map_or(f64::NAN, |valuations| {
            valuations[TOLERANCES.len() - 1].error()
        });
        eprintln!(
            "inexact {seed} from {:e}, error {error:.1e}, {:.0?}: {}",
            TOLERANCES[place], trial.time, trial.case
        );
    } else if trial.time.as_millis() > 300 {
        eprintln!("slow {seed}, {:.0?}: {}", trial.time, trial.case);
    }
    trial
}

fn processor() -> String {
    let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = description
        .lines()
        .find(|line| line.starts_with("model name"))
        .and_then(|line| line.split_once(':'));
    name.map_or(std::env::consts::ARCH, |(_, name)| name.trim())
        .to_owned()
}
