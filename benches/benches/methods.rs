//! The pricing methods against each other. Compare the times within one group of one run.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use spitzer::{Interval, Method, MethodKind};
use spitzer_benches::{Case, Failure, GAUSSIAN, MODELS};

const ACCURACY: f64 = 1e-7;

fn group(
    criterion: &mut Criterion,
    name: &str,
    entries: &[(String, &Case, Method)],
) -> Result<(), Failure> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for (label, case, method) in entries {
        // A refusal would be timed as a very fast price.
        case.price(method)?;
        group.bench_function(label, |bencher| bencher.iter(|| case.price(method)));
    }
    group.finish();
    Ok(())
}

fn by_tolerance(kind: MethodKind) -> Result<Method, Failure> {
    Ok(Method::new(kind).with_tolerance(ACCURACY)?)
}

/// Each grid method is handed the smallest grid that is truly within 1e-7, so it pays for no search.
fn at_equal_accuracy(criterion: &mut Criterion) -> Result<(), Failure> {
    for (style, interval) in [
        ("bermudan", Interval::Years(0.1)),
        ("american", Interval::Continuous),
    ] {
        for model in MODELS {
            let case = Case::perpetual(model, 0.05, interval)?;
            let mut entries = vec![("auto".to_owned(), &case, by_tolerance(MethodKind::Auto)?)];
            for kind in [MethodKind::Spitzer, MethodKind::Green] {
                entries.push((
                    kind.to_string(),
                    &case,
                    case.on_cheapest_grid(kind, ACCURACY)?,
                ));
            }
            group(
                criterion,
                &format!("equal_accuracy/{style}/{}", model.0),
                &entries,
            )?;
        }
    }
    Ok(())
}

/// Both are asked for 1e-7, as a user would ask.
fn auto_against_spitzer(criterion: &mut Criterion) -> Result<(), Failure> {
    for model in MODELS {
        let perpetual = Case::perpetual(model, 0.05, Interval::Years(1.0 / 12.0))?;
        for (product, case) in [
            ("quantile", &Case::quantile(model, 252, 0.75)?),
            ("perpetual", &perpetual),
        ] {
            let entry =
                |kind: MethodKind| Ok::<_, Failure>((kind.to_string(), case, by_tolerance(kind)?));
            let entries = [entry(MethodKind::Auto)?, entry(MethodKind::Spitzer)?];
            group(
                criterion,
                &format!("tolerance_1e-7/{product}/{}", model.0),
                &entries,
            )?;
        }
    }
    Ok(())
}

fn quantile_against_dates(criterion: &mut Criterion) -> Result<(), Failure> {
    let fixed_grid = Method::new(MethodKind::Spitzer).with_grid(4096)?;
    for (name, method) in [("auto", Method::default()), ("spitzer_4096", fixed_grid)] {
        for dates in [12, 52, 252, 1008, 100_000] {
            let entry = (
                dates.to_string(),
                &Case::quantile(GAUSSIAN, dates, 0.75)?,
                method.clone(),
            );
            group(criterion, &format!("quantile_dates/{name}"), &[entry])?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Failure> {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200));
    let mut criterion = brief
        .measurement_time(Duration::from_millis(800))
        .configure_from_args();
    at_equal_accuracy(&mut criterion)?;
    auto_against_spitzer(&mut criterion)?;
    quantile_against_dates(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
