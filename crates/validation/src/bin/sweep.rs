//! Runs the accuracy sweep: `sweep [CASES [FIRST]]`.
//!
//! The accuracy page goes to standard output; faults, and cases that are `inexact` or slow, to
//! standard error.

use std::process::ExitCode;
use std::sync::Mutex;
use std::time::Duration;

use spitzer_validation::{Audit, page};

/// The margins were tuned on seeds outside those that start here.
const FIRST_SEED: u64 = 30_000;
/// A price that takes longer than this is named.
const SLOW: Duration = Duration::from_millis(300);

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
        numbers.get(1).copied().unwrap_or(FIRST_SEED),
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
    let audits: Vec<Audit> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..rayon::current_num_threads())
            .map(|_| scope.spawn(worker))
            .collect();
        workers
            .into_iter()
            .filter_map(|worker| worker.join().ok()?)
            .flatten()
            .collect()
    });
    print!("{}", page(&audits, &processor()));
    ExitCode::from(u8::from(
        audits.len() as u64 != count || audits.iter().any(|audit| !audit.faults().is_empty()),
    ))
}

fn run(seed: u64) -> Audit {
    let audit = Audit::seeded(seed);
    for fault in audit.faults() {
        eprintln!("FAULT {seed} {fault}");
    }
    let (time, command) = (audit.time(), audit.command());
    if let Some((tolerance, valuation)) = audit.first_inexact() {
        eprintln!("inexact {seed} from {tolerance:e}, {valuation}, {time:.0?}: {command}");
    } else if time > SLOW {
        eprintln!("slow {seed}, {time:.0?}: {command}");
    }
    audit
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
