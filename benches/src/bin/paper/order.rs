//! The paper's open problem: the order at which its quantile scheme converges, once the inversion's floor is lowered.

use spitzer::{Complex64, Model};
use spitzer_benches::{Case, Failure, GAUSSIAN, MODELS, Named, VG};
use spitzer_fluctuation::grid::{Law, Line, Walk};
use spitzer_plot::{Axis, Mark, Plot};
use spitzer_transforms::{AbateWhitt, SincGrid};

use crate::page::Page;
use crate::timing::log_slope;

const DATES: u32 = 252;
const DAMPING: f64 = 4.5;
/// The paper's strike, and one so far from the law's jump at the spot that only the filter's own error is left.
const STRIKES: [f64; 2] = [0.9, 0.5];
/// Errors from here up are clear of the lowered floor.
const CLEAR: f64 = 5e-14;

/// A model's grids: the least half-width that leaves its tails below rounding, and spacings that shrink by a ratio.
fn grids(model: Named) -> (f64, Vec<f64>) {
    let (half_width, coarsest, ratio, count) = match model {
        GAUSSIAN => (5.2, 0.024, 0.88_f64, 18),
        VG => (4.0, 1.0 / 256.0, 0.5, 6),
        _ => (5.2, 0.008, 0.88, 16),
    };
    (
        half_width,
        (0..count)
            .map(|power| coarsest * ratio.powi(power))
            .collect(),
    )
}

/// The quantile calls on a grid of this spacing. Widening the domain gives spacings between the powers of two.
fn prices(
    model: &Model,
    half_width: f64,
    spacing: f64,
    inversion: AbateWhitt,
) -> Result<[f64; 2], Failure> {
    let points = ((2.0 * half_width / spacing).ceil() as usize).next_power_of_two();
    let walk = Walk::new(
        model.clone(),
        model.martingale_drift(0.05),
        Some(1.0 / f64::from(DATES)),
    )?;
    let line = Line::new(
        &walk,
        &SincGrid::new(points, 0.5 * spacing * points as f64)?,
        DAMPING,
    )?;
    let law = Law::quantile(&line, 1.0, 0.75, inversion)?;
    let poles = |xi: f64| Complex64::new(DAMPING, xi) * Complex64::new(DAMPING - 1.0, xi);
    let integrand = law
        .transform()
        .clone()
        .map(|xi, value| value / poles(xi))
        .filtered();
    Ok(STRIKES.map(|strike| {
        let rest = strike.powf(1.0 - DAMPING) * integrand.invert_at(strike.ln()).re;
        f64::exp(-0.05) * (rest + (1.0 - strike) * law.atom())
    }))
}

/// The slopes over the last two runs of up to four errors that are clear of the floor, and the ratio of their spacings.
fn orders(errors: &[(f64, f64)]) -> Result<([f64; 2], f64), Failure> {
    let clear: Vec<_> = errors
        .iter()
        .copied()
        .filter(|(_, error)| *error > CLEAR)
        .collect();
    let mut runs = clear.rchunks_exact((clear.len() / 2).clamp(2, 4));
    let (fine, coarse) = runs
        .next()
        .zip(runs.next())
        .ok_or("too few errors are clear of the floor")?;
    Ok(([coarse, fine].map(log_slope), coarse[0].0 / fine[0].0))
}

/// A line of this order beside the errors that are clear of the floor, through a tenth of the last.
fn reference_slope(errors: &[(f64, f64)], order: f64) -> Vec<(f64, f64)> {
    let clear = || errors.iter().filter(|(_, error)| *error > CLEAR);
    let Some(&(finest, least)) = clear().next_back() else {
        return Vec::new();
    };
    let on_line =
        |&(spacing, _): &(f64, f64)| (spacing, 0.1 * least * (spacing / finest).powf(order));
    clear().map(on_line).collect()
}

pub fn measure(page: &mut Page) -> Result<(), Failure> {
    let (plain, deep) = (
        AbateWhitt::default(),
        AbateWhitt::default().with_oversampling(4)?,
    );
    let (mut panels, mut rows, mut answers) = (vec![], vec![], vec![]);
    for named in MODELS {
        let (model, (half_width, spacings)) = (named.1.parse()?, grids(named));
        let on_grids = |inversion| -> Result<Vec<_>, _> {
            spacings
                .iter()
                .map(|spacing| prices(&model, half_width, *spacing, inversion))
                .collect()
        };
        let limit = prices(&model, half_width, 0.5 * spacings[spacings.len() - 1], deep)?;
        let errors = |prices: &[[f64; 2]], strike: usize| -> Vec<_> {
            let errors = prices
                .iter()
                .map(|price| (price[strike] - limit[strike]).abs().max(1e-16));
            spacings.iter().copied().zip(errors).collect()
        };
        let (by_plain, by_deep) = (on_grids(plain)?, on_grids(deep)?);
        let (shallow, near, far) = (
            errors(&by_plain, 0),
            errors(&by_deep, 0),
            errors(&by_deep, 1),
        );

        let ([coarse, fine], refinement) = orders(&far)?;
        // Under exponential convergence the slope would grow in step with the refinement.
        let kind = if fine < refinement.sqrt() * coarse {
            "algebraic"
        } else {
            "still steepening"
        };
        answers.push(format!(
            "- **{kind}, of order {fine:.1}**, under {}",
            named.0
        ));
        let slopes = [orders(&near)?.0, [coarse, fine]]
            .map(|[coarse, fine]| format!("{coarse:.1}, then {fine:.1}"));
        let [plain_end, deep_end] = [&shallow, &near].map(|errors| errors[errors.len() - 1].1);
        let from_auto = (limit[0] - Case::quantile(named, DATES, 0.75)?.reference()?.price()).abs();
        rows.push(format!(
            "{} | {} | {plain_end:.0e} | {deep_end:.0e} | {from_auto:.0e}",
            named.0,
            slopes.join(" | ")
        ));
        let slope = reference_slope(&far, fine);
        panels.push(
            Plot::new(
                format!("Quantile, {}", named.0),
                Axis::log("grid spacing Δx"),
                Axis::log("error of the price"),
            )
            .series("strike 0.9, plain inversion", Mark::LineAndPoints, shallow)
            .series(
                "strike 0.9, four times the nodes",
                Mark::LineAndPoints,
                near,
            )
            .series("strike 0.5, four times the nodes", Mark::LineAndPoints, far)
            .reference("the fitted order, strike 0.5", slope),
        );
    }
    page.figure("order", &panels, 3)?;
    page.fill("order answer", answers.join("\n"));
    let heading = "model | order, strike 0.9 | order, strike 0.5 | last error, plain | last error, finer | limit from `auto`";
    page.table("order table", heading, &rows);
    Ok(())
}
