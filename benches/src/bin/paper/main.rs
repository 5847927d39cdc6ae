//! Regenerates the paper's tables and figures: `docs/paper.md` and `docs/paper/*.svg`.
//!
//! ```sh
//! cargo run --release -p spitzer-benches --bin paper [FOLDER]
//! ```

mod illustrations;
mod order;
mod page;
mod perpetual;
mod printed;
mod quantile;
mod tables;
mod timing;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use page::Page;
use spitzer_benches::Failure;

type Section = fn(&mut Page) -> Result<(), Failure>;

/// These are timed, so they run on one thread: its CPU time then counts no waiting.
const TIMED: [(&str, Section); 5] = [
    ("quantile", quantile::convergence),
    ("Bermudan", perpetual::bermudan),
    ("American", perpetual::american),
    ("shrinking interval", perpetual::shrinking_interval),
    ("auto against spitzer", quantile::tuned_path),
];
const UNTIMED: [(&str, Section); 5] = [
    ("illustrations", illustrations::draw),
    ("order of convergence", order::measure),
    ("quantile table", tables::quantiles),
    ("perpetual tables", tables::perpetuals),
    ("simulated Bermudans", tables::bermudans),
];

fn regenerate(folder: &Path) -> Result<(), Failure> {
    let start = Instant::now();
    let mut page = Page::new(folder)?;
    for (threads, sections) in [(0, UNTIMED), (1, TIMED)] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?;
        for (name, section) in sections {
            eprintln!("{:4} s  {name}", start.elapsed().as_secs());
            pool.install(|| section(&mut page))?;
        }
    }
    page.fill("hardware", hardware());
    page.save()
}

fn hardware() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    format!(
        "{} cores of {}",
        rayon::current_num_threads(),
        name.map_or(std::env::consts::ARCH, |name| name.1.trim())
    )
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = match &arguments[..] {
        [] => regenerate(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")),
        [folder] if !folder.to_string_lossy().starts_with('-') => {
            regenerate(&PathBuf::from(folder))
        }
        _ => Err("the only argument is the folder to write to, which is docs by default".into()),
    };
    outcome
        .map_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
