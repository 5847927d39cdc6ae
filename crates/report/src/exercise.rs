//! The figure of when to exercise, or of when an autocall may be called.

use spitzer_book::{FieldError, Request};
use spitzer_plot::{Axis, Mark, Plot, PlotError};
use spitzer_products::{Exercise, Valuation};

use crate::has_details;

/// Up to so many times are each marked with a dot.
const MOST_DOTS: usize = 60;

/// Refuses the figure of a price that has none, before the work of pricing it.
///
/// # Errors
/// Unless the contract is a Bermudan, an American or an autocall.
pub fn require_figure(request: &Request, path: impl std::fmt::Display) -> Result<(), FieldError> {
    if has_details(request.contract()) {
        return Ok(());
    }
    let allowed = "left out: only a bermudan, an american and an autocall have a figure";
    Err(FieldError::invalid("plot", path, allowed))
}

/// The ends of the exercise range against time, or an autocall's chance of a call on each date, as
/// an SVG document. The valuation must have its details.
///
/// # Errors
/// If it cannot be drawn.
pub fn valuation_svg(request: &Request, valuation: &Valuation) -> Result<String, PlotError> {
    let time = Axis::linear("time, years");
    if let Some(chances) = valuation.autocall() {
        let calls = chances.calls().iter().copied();
        let by_then = calls.clone().scan(0.0, |sum, (time, chance)| {
            *sum += chance;
            Some((time, *sum))
        });
        return Plot::new(
            "autocall: the chance of a call",
            time,
            Axis::linear("probability"),
        )
        .series("on that date", Mark::Points, calls)
        .series("by that date", Mark::LineAndPoints, by_then)
        .to_svg();
    }

    let (contract, exercise) = (request.contract(), valuation.exercise());
    let title = if exercise.iter().any(|point| point.range().is_some()) {
        "where to exercise"
    } else {
        "early exercise never pays"
    };
    let title = format!("{}: {title}", contract.product());
    let mut plot = Plot::new(title, time, Axis::linear("price"));
    let mark = if exercise.len() <= MOST_DOTS {
        Mark::LineAndPoints
    } else {
        Mark::Line
    };
    for (end, name) in ["exercise at or above", "exercise at or below"]
        .into_iter()
        .enumerate()
    {
        for (index, stretch) in stretches(exercise, end).into_iter().enumerate() {
            let label = if index == 0 { name } else { "" };
            // A call may pay only just before a dividend.
            let mark = if stretch.len() == 1 {
                Mark::Points
            } else {
                mark
            };
            plot = plot.series_in_colour(end, label, mark, stretch);
        }
    }
    let spot = [(0.0, request.market().spot())];
    plot.series_in_colour(2, "spot", Mark::Points, spot)
        .to_svg()
}

/// The unbroken stretches of the ranges' lower end (0) or upper end (1), where that is a price.
fn stretches(exercise: &[Exercise], end: usize) -> Vec<Vec<(f64, f64)>> {
    let point = |exercise: &Exercise| {
        let price = <[f64; 2]>::from(exercise.range()?)[end];
        (price > 0.0 && price.is_finite()).then_some((exercise.time(), price))
    };
    let unbroken = exercise.split(|exercise| point(exercise).is_none());
    unbroken
        .filter(|stretch| !stretch.is_empty())
        .map(|stretch| stretch.iter().filter_map(point).collect())
        .collect()
}
