//! Calibration from a file's text to the report: one expiry of 250 quotes, a whole chain, and
//! surfaces of a thousand quotes and of the whole chain.
//!
//! The chains follow a market-like surface that no Lévy model fits, with prices on a grid of ticks.

use std::fmt::Write;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use spitzer::{Model, Side, black_price};
use spitzer_benches::Failure;
use spitzer_book::{
    Calibration, ChainError, ChainOptions, Table, TableOptions, calibrate, calibrate_surface,
    model_families,
};

const SPOT: f64 = 5000.0;

/// Gatheral and Jacquier's SSVI surface, with the skew of an equity index.
fn vol(log_strike: f64, maturity: f64) -> f64 {
    let (variance, correlation) = (0.16_f64.powi(2) * maturity, -0.75_f64);
    let scaled = 1.1 * log_strike / variance.sqrt();
    let shape = 1.0
        + correlation * scaled
        + (scaled + correlation).hypot((1.0 - correlation.powi(2)).sqrt());
    (0.5 * variance * shape / maturity).sqrt()
}

/// A call and a put at each of so many strikes from 0.7 to 1.2 of the forward, for each count of days.
fn chain(days: impl Iterator<Item = u32>, strikes: u32) -> Result<String, Failure> {
    let mut text = format!("Index,Last: {SPOT}\nDays,Bid,Ask,Strike,Bid,Ask\n");
    for days in days {
        let maturity = f64::from(days) / 365.0;
        let (forward, discount) = (SPOT * (0.025 * maturity).exp(), (-0.04 * maturity).exp());
        for index in 0..strikes {
            let strike =
                (forward * (0.701 + 0.498 * f64::from(index) / f64::from(strikes - 1))).round();
            let quote = |side| {
                let price = discount
                    * black_price(
                        side,
                        vol((strike / forward).ln(), maturity),
                        forward,
                        strike,
                        maturity,
                    )?;
                let bid = (price * 20.0).floor() / 20.0;
                Ok::<_, Failure>(format!("{bid:.2},{:.2}", bid + 0.1))
            };
            writeln!(
                text,
                "{days},{},{strike},{}",
                quote(Side::Call)?,
                quote(Side::Put)?
            )?;
        }
    }
    Ok(text)
}

fn run(text: &str, model: &str) -> Result<Calibration, ChainError> {
    calibrate(
        Table::from_reader(text.as_bytes(), &TableOptions::default())?,
        model,
        &ChainOptions::default(),
    )
}

/// The count of quotes that the surface was fitted to.
fn run_surface(text: &str, model: &str) -> Result<usize, ChainError> {
    let table = Table::from_reader(text.as_bytes(), &TableOptions::default())?;
    let options = ChainOptions::default();
    Ok(calibrate_surface(table, &model_families(model)?, &options, &|_| ())?.quotes())
}

fn main() -> Result<(), Failure> {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300));
    let mut criterion = brief
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    // Fifty expiries from a week to two years, closer together at the near end.
    let whole = chain((0..50_u32).map(|index| 7 + index + index.pow(3) / 175), 180)?;
    let thousand = chain(
        (0..31_u32).map(|index| 7 + 2 * index + index.pow(3) / 42),
        38,
    )?;
    for text in [&thousand, &whole] {
        let quotes = run_surface(text, "gaussian")?;
        let mut group = criterion.benchmark_group(format!("surface/{quotes}_quotes"));
        group.sampling_mode(SamplingMode::Flat);
        for model in Model::names() {
            run_surface(text, model)?;
            group.bench_function(model, |bencher| bencher.iter(|| run_surface(text, model)));
        }
        group.finish();
    }
    for text in [chain([120].into_iter(), 250)?, whole] {
        let report = run(&text, "gaussian")?;
        let mut group = criterion.benchmark_group(format!("calibrate/{}_quotes", report.quotes()));
        group.sampling_mode(SamplingMode::Flat);
        for model in Model::names() {
            // A refusal would be timed as a very fast fit.
            run(&text, model)?;
            group.bench_function(model, |bencher| bencher.iter(|| run(&text, model)));
        }
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
