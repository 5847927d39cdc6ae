//! The paper's open problem: the order at which its quantile scheme converges, once the inversion's floor is lowered.

use spitzer::{Complex64, Model};
use spitzer_benches::{Case, Failure, MODELS, VG};
use spitzer_fluctuation::grid::{Law, Line, Walk};
use spitzer_plot::{Axis, Mark, Plot};
use spitzer_transforms::{AbateWhitt, SincGrid};

use crate::page::Page;
use crate::timing::log_slope;

const DATES: u32 = 252;
const DAMPING: f64 = 4.0;
/// Wide enough for the tails of all three models to be below rounding.
const LEAST_HALF_WIDTH: f64 = 6.0;
/// Errors from here up are clear of the lowered floor.
const CLEAR: f64 = 1e-13;

/// The quantile call on a grid of this spacing. Widening the domain gives spacings between the powers of two.
fn price(model: &Model, spacing: f64, inversion: AbateWhitt) -> Result<f64, Failure> {
    let points = ((2.0 * LEAST_HALF_WIDTH / spacing).ceil() as usize).next_power_of_two();
    let walk = Walk::new(model.clone(), model.martingale_drift(0.05), Some(1.0 / f64::from(DATES)))?;
    let line = Line::new(&walk, &SincGrid::new(points, 0.5 * spacing * points as f64)?, DAMPING)?;
    let law = Law::quantile(&line, 1.0, 0.75, inversion)?;
    let pole = |xi: f64| Complex64::new(DAMPING, xi) * Complex64::new(DAMPING - 1.0, xi);
    let integral = law.transform().clone().map(|xi, value| value / pole(xi)).filtered().invert_at(0.9_f64.ln()).re;
    Ok(f64::exp(-0.05) * (0.9_f64.powf(1.0 - DAMPING) * integral + 0.1 * law.atom()))
}

pub fn measure(page: &mut Page) -> Result<(), Failure> {
    let (plain, deep) = (AbateWhitt::default(), AbateWhitt::default().with_oversampling(4)?);
    let (mut panels, mut rows) = (vec![], vec![]);
    for named in MODELS {
        let model: Model = named.1.parse()?;
        let (coarsest, ratio) =
            if named == VG { (4e-3, 0.75) } else { (0.1 * model.variance().sqrt().min(0.15), 0.85) };
        let spacings: Vec<_> = (0..20).map(|power| coarsest * f64::powi(ratio, power)).collect();
        let auto = Case::quantile(named, DATES, 0.75)?.reference()?.price();
        // Where the scheme converges to rounding, its own limit is a finer reference than `auto`.
        let limit = if named == VG { auto } else { price(&model, 0.3 * spacings[19], deep)? };
        let errors = |inversion| {
            let point = |&spacing: &f64| Ok((spacing, (price(&model, spacing, inversion)? - limit).abs().max(1e-16)));
            spacings.iter().map(point).collect::<Result<Vec<_>, Failure>>()
        };
        let (shallow, lowered) = (errors(plain)?, errors(deep)?);
        eprintln!(
            "{:?} {:e}\n{:?}",
            named,
            limit - auto,
            lowered
                .iter()
                .zip(&shallow)
                .map(|(a, b)| format!("{:.2e} {:.1e} {:.1e}", a.0, a.1, b.1))
                .collect::<Vec<_>>()
        );
        let clear: Vec<_> = lowered.iter().copied().take_while(|(_, error)| *error > CLEAR).collect();
        let thirds = clear.chunks(clear.len().div_ceil(3).max(1)).map(|part| format!("{:.1}", log_slope(part)));
        let floor = |errors: &[(f64, f64)]| errors.iter().rev().take(2).map(|point| point.1).fold(0.0, f64::max);
        let slopes = thirds.collect::<Vec<_>>().join(", ");
        rows.push(format!("{} | {slopes} | {:.0e} | {:.0e}", named.0, floor(&shallow), floor(&lowered)));
        panels.push(
            Plot::new(format!("Quantile, {}", named.0), Axis::log("grid spacing Δx"), Axis::log("error of the price"))
                .series("plain inversion", Mark::LineAndPoints, shallow)
                .series("four times the nodes", Mark::LineAndPoints, lowered),
        );
    }
    page.figure("order", &panels, 3)?;
    page.table(
        "order table",
        "model | order, from coarse to fine | last error, plain | last error, four times the nodes",
        &rows,
    );
    Ok(())
}
