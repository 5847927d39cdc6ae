//! How fast the quantile converges, and the tuned path beside the paper's scheme.

use spitzer::{Interval, Method, MethodKind};
use spitzer_benches::{Case, Failure, MODELS, VG};
use spitzer_plot::Mark;

use crate::page::{Page, milliseconds, span};
use crate::timing::{Curve, Of, axes, timed};

const DATES: [u32; 3] = [52, 252, 1008];

pub fn convergence(page: &mut Page) -> Result<(), Failure> {
    let (mut panels, mut rows, mut times, mut floors, mut growths) =
        (vec![], vec![], vec![], vec![], vec![]);
    for model in MODELS {
        let (accuracy, finest) = if model == VG { (1e-6, 17) } else { (1e-8, 14) };
        let mut panel = axes(format!("Quantile, {}", model.0), Of::Price);
        let (mut cells, mut on_one_grid) = (vec![], vec![]);
        for dates in DATES {
            let case = Case::quantile(model, dates, 0.75)?;
            let curve = Curve::on_grids(&case, MethodKind::Spitzer, 6..=finest)?;
            panel = panel.series(
                format!("spitzer, {dates} dates"),
                Mark::LineAndPoints,
                curve.points(Of::Price),
            );
            times.push(curve.time_to(Of::Price, accuracy));
            cells.push(milliseconds(curve.time_to(Of::Price, accuracy)));
            on_one_grid.push(timed(&case, &Method::new(MethodKind::Spitzer).with_grid(4096)?)?.1);
            if model != VG {
                floors.push(curve.last_error(Of::Price));
            }
        }
        let auto = Curve::by_auto(&Case::quantile(model, 252, 0.75)?)?;
        panels.push(panel.series(
            "auto, 252 dates",
            Mark::LineAndPoints,
            auto.points(Of::Price),
        ));
        let auto_time = milliseconds(auto.time_to(Of::Price, accuracy));
        rows.push(format!(
            "{} | {accuracy:e} | {} | {auto_time}",
            model.0,
            cells.join(" | ")
        ));
        growths.push(on_one_grid[2] / on_one_grid[1]);
    }
    page.figure("quantile", &panels, 3)?;
    page.table(
        "quantile times",
        "model | error | 52 dates | 252 dates | 1008 dates | `auto`, 252 dates",
        &rows,
    );
    page.verdict(
        "claim quantile time",
        times.iter().map(|time| *time <= 0.01),
        span(times.clone(), milliseconds),
    );
    let growth = span(growths.clone(), |ratio| format!("{ratio:.2}"));
    let measured = format!("1008 dates take {growth} times as long as 252");
    page.verdict(
        "claim quantile dates",
        growths.iter().map(|ratio| *ratio < 1.5),
        measured,
    );
    let floor = span(floors.clone(), |error| format!("{error:.0e}"));
    let measured = format!("the Gaussian and Merton errors end at {floor}");
    page.verdict(
        "claim quantile floor",
        floors.iter().map(|error| (1e-12..1e-10).contains(error)),
        measured,
    );
    Ok(())
}

pub fn tuned_path(page: &mut Page) -> Result<(), Failure> {
    let mut rows = vec![];
    for model in MODELS {
        let cases = [
            ("quantile, 252 dates", Case::quantile(model, 252, 0.75)?),
            (
                "monthly Bermudan",
                Case::perpetual(model, 0.05, Interval::Years(1.0 / 12.0))?,
            ),
            (
                "American",
                Case::perpetual(model, 0.05, Interval::Continuous)?,
            ),
        ];
        for (name, case) in cases {
            let time =
                |kind| Ok::<_, Failure>(timed(&case, &Method::new(kind).with_tolerance(1e-7)?)?.1);
            let (grid, auto) = (time(MethodKind::Spitzer)?, time(MethodKind::Auto)?);
            let times = [grid, auto].map(milliseconds).join(" | ");
            rows.push(format!(
                "{} | {name} | {times} | {:.0}",
                model.0,
                grid / auto
            ));
        }
    }
    page.table(
        "tuned path",
        "model | contract | `spitzer` | `auto` | ratio",
        &rows,
    );
    Ok(())
}
