//! The Hilbert transform against the grid's size, and Abate and Whitt's nodes against the number of threads.

use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput};
use spitzer::Gaussian;
use spitzer_benches::Failure;
use spitzer_fluctuation::grid::{Law, Line, Walk};
use spitzer_transforms::{AbateWhitt, Complex64, SincGrid, Spectrum};

fn hilbert(criterion: &mut Criterion) -> Result<(), Failure> {
    let mut group = criterion.benchmark_group("hilbert");
    for points in (8..=20).step_by(2).map(|power| 1 << power) {
        let spectrum = SincGrid::new(points, 10.0)?.sample(|xi| Complex64::new(1.0, xi).inv());
        group
            .throughput(Throughput::Elements(points as u64))
            .bench_function(points.to_string(), |bencher| {
                bencher.iter_batched(
                    || spectrum.clone(),
                    Spectrum::hilbert,
                    BatchSize::LargeInput,
                );
            });
    }
    group.finish();
    Ok(())
}

/// The law of a maximum over 252 dates: 45 nodes, each a factorisation on 4096 points.
fn abate_whitt_nodes(criterion: &mut Criterion) -> Result<(), Failure> {
    let walk = Walk::new(Gaussian::new(0.4)?.into(), -0.03, Some(1.0 / 252.0))?;
    let line = Line::new(&walk, &SincGrid::new(4096, 3.0)?, 0.0)?;
    let maximum = || Law::maximum(&line, 1.0, AbateWhitt::default());
    maximum()?;
    let mut group = criterion.benchmark_group("abate_whitt_threads");
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?;
        group.bench_function(threads.to_string(), |bencher| {
            bencher.iter(|| pool.install(maximum))
        });
    }
    group.finish();
    Ok(())
}

fn main() -> Result<(), Failure> {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300));
    let mut criterion = brief
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    hilbert(&mut criterion)?;
    abate_whitt_nodes(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
