//! The paper's four tables, with our values beside its own.

use rayon::prelude::*;
use spitzer::{Interval, Method, MethodKind, Valuation};
use spitzer_benches::{Case, Failure, GAUSSIAN};

use crate::page::Page;
use crate::printed;

const QUANTILE_PATHS: u64 = 400_000;
const BERMUDAN_PATHS: u64 = 200_000;

fn on_grid(kind: MethodKind, power: u32) -> Result<Method, Failure> {
    Ok(Method::new(kind).with_grid(1 << power)?)
}

/// The printed value, ours, and ours less the printed one.
fn beside(printed: f64, ours: f64, decimals: usize) -> String {
    format!(
        "{printed:.decimals$} | {ours:.decimals$} | {:.1e}",
        ours - printed
    )
}

/// A simulation's cells, and how many standard errors it is from the exact price. Each row has its own seed.
fn simulated(
    case: &Case,
    kind: MethodKind,
    paths: u64,
    seed: usize,
    printed: f64,
) -> Result<(String, f64), Failure> {
    let found = case.price(
        &Method::new(kind)
            .with_paths(paths)?
            .with_seed(seed as u64)?,
    )?;
    let score = 2.0 * (found.price() - case.reference()?.price()) / found.error();
    let (price, error) = (found.price(), found.error());
    Ok((
        format!(
            "{printed:.6} | {price:.6} ± {error:.1e} | {:.1e} | {score:+.1}",
            price - printed
        ),
        score.abs(),
    ))
}

fn summary(paths: u64, scores: &[f64]) -> Result<String, Failure> {
    let worst = scores.iter().copied().fold(0.0, f64::max);
    if worst > 4.0 {
        return Err(
            format!("a simulation is {worst:.1} standard errors from the exact price").into(),
        );
    }
    Ok(format!(
        "Each simulation has {paths} paths, and the furthest is {worst:.1} standard errors from `auto`."
    ))
}

pub fn quantiles(page: &mut Page) -> Result<(), Failure> {
    let (mut exact_rows, mut simulated_rows, mut scores) = (vec![], vec![], vec![]);
    for (model, twelfths, [scheme, sorted, identity]) in printed::QUANTILES {
        let alpha = f64::from(twelfths) / 12.0;
        let case = Case::quantile(model, 252, alpha)?;
        let (ours, exact) = (
            case.price(&on_grid(MethodKind::Spitzer, 16)?)?.price(),
            case.reference()?.price(),
        );
        let start = format!("{} | {alpha:.3}", model.0);
        exact_rows.push(format!(
            "{start} | {} | {exact:.10} | {:.1e}",
            beside(scheme, ours, 8),
            ours - exact
        ));
        let mut row = start;
        for (kind, printed) in [
            (MethodKind::MonteCarlo, sorted),
            (MethodKind::MonteCarloDpw, identity),
        ] {
            let (cells, score) = simulated(&case, kind, QUANTILE_PATHS, scores.len(), printed)?;
            row = format!("{row} | {cells}");
            scores.push(score);
        }
        simulated_rows.push(row);
    }
    page.table(
        "quantile table",
        "model | α | printed | `spitzer` | difference | `auto` | `spitzer` − `auto`",
        &exact_rows,
    );
    let heading = "model | α | printed | `monte-carlo` | difference | z | printed | `monte-carlo-dpw` | difference | z";
    page.table("quantile simulations", heading, &simulated_rows);
    page.fill("quantile summary", summary(QUANTILE_PATHS, &scores)?);
    Ok(())
}

pub fn perpetuals(page: &mut Page) -> Result<(), Failure> {
    let row = |index: usize| {
        let (column, line) = (
            index / printed::INTERVALS.len(),
            index % printed::INTERVALS.len(),
        );
        let (rate, years) = (printed::RATES[column], printed::INTERVALS[line]);
        let case = Case::perpetual(
            GAUSSIAN,
            rate,
            years.map_or(Interval::Continuous, Interval::Years),
        )?;
        let (spitzer, green) = (
            on_grid(MethodKind::Spitzer, 20)?,
            on_grid(MethodKind::Green, 20)?,
        );
        let ours = [
            case.price(&spitzer)?,
            case.price(&green)?,
            case.reference()?,
        ];
        let start = format!(
            "{rate} | {}",
            years.map_or("American".to_owned(), |years| years.to_string())
        );
        let cells = |printed: [f64; 6], [spitzer, green, auto]: [f64; 3]| {
            let methods = [
                beside(printed[column], spitzer, 8),
                beside(printed[column + 3], green, 8),
            ];
            format!("{start} | {} | {auto:.10}", methods.join(" | "))
        };
        let boundaries = ours
            .each_ref()
            .map(|found| found.boundary().unwrap_or(f64::NAN));
        Ok((
            cells(printed::PRICES[line], ours.each_ref().map(Valuation::price)),
            cells(printed::BOUNDARIES[line], boundaries),
        ))
    };
    let count = printed::RATES.len() * printed::INTERVALS.len();
    let (prices, boundaries): (Vec<_>, Vec<_>) = (0..count)
        .into_par_iter()
        .map(row)
        .collect::<Result<_, Failure>>()?;
    let heading =
        "rate | Δt | printed | `spitzer` | difference | printed | `green` | difference | `auto`";
    page.table("price table", heading, &prices);
    page.table("boundary table", heading, &boundaries);
    Ok(())
}

pub fn bermudans(page: &mut Page) -> Result<(), Failure> {
    let (mut rows, mut scores) = (vec![], vec![]);
    for (seed, (model, rate, interval, [by_paths, by_schemes])) in
        printed::BERMUDANS.into_iter().enumerate()
    {
        let case = Case::perpetual(model, rate, Interval::Years(interval))?;
        let (cells, score) = simulated(
            &case,
            MethodKind::MonteCarlo,
            BERMUDAN_PATHS,
            seed,
            by_paths,
        )?;
        let scheme = |kind| Ok::<_, Failure>(case.price(&Method::new(kind))?.price());
        let (spitzer, green) = (
            beside(by_schemes, scheme(MethodKind::Spitzer)?, 6),
            scheme(MethodKind::Green)?,
        );
        rows.push(format!(
            "{} | {rate} | {interval} | {cells} | {spitzer} | {green:.6}",
            model.0
        ));
        scores.push(score);
    }
    let heading = "model | rate | Δt | printed | `monte-carlo` | difference | z | printed | `spitzer` | difference | `green`";
    page.table("bermudan table", heading, &rows);
    page.fill("bermudan summary", summary(BERMUDAN_PATHS, &scores)?);
    Ok(())
}
