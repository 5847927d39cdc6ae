//! A progress bar for a long simulation or fit. It is drawn on standard error, and only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use spitzer_products::Method;

const TICKS: u32 = 1000;
/// A run that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(300);

/// Runs `work` with a copy of the method that reports to the bar, and clears the bar after it.
pub fn around<T>(method: &Method, work: impl FnOnce(&Method) -> T) -> T {
    showing("simulated", |progress| {
        work(&method.clone().with_progress(progress))
    })
}

/// Runs `work` with a function that it tells the share that is `done`, and clears the bar after it.
pub fn showing<T>(done: &str, work: impl FnOnce(Box<dyn Fn(f64) + Send + Sync>) -> T) -> T {
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{percent}}% {done}, {{eta}} left"));
    let bar = ProgressBar::new(TICKS.into())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let moved = bar.clone();
    let result = work(Box::new(move |share| {
        if moved.elapsed() >= DELAY {
            moved.set_position((share * f64::from(TICKS)) as u64);
        }
    }));
    if bar.position() > 0 {
        bar.finish_and_clear();
    }
    result
}
