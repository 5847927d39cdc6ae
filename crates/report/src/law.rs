//! The figure of a distribution.

use spitzer_book::{Law, LawRow, Statistic};
use spitzer_plot::{Axis, Mark, Plot, PlotError};

/// The distribution function, the density and any atoms, side by side in an SVG document.
///
/// # Errors
/// If it cannot be drawn.
pub fn law_svg(law: &Law) -> Result<String, PlotError> {
    let mut rows = law.rows().to_vec();
    rows.sort_by(|a, b| a.at.total_cmp(&b.at));
    let axis = if law.statistic() == Statistic::FirstPassage {
        "time, years"
    } else {
        "price level"
    };
    let panel = |what: &str, y| {
        Plot::new(
            format!("{}: {what}", law.statistic()),
            Axis::linear(axis),
            Axis::linear(y),
        )
    };
    let mark = if rows.len() < 30 {
        Mark::LineAndPoints
    } else {
        Mark::Line
    };

    // The line rises straight up at an atom.
    let steps = |row: &LawRow| {
        (row.atom > 0.0)
            .then_some((row.at, row.cdf - row.atom))
            .into_iter()
            .chain([(row.at, row.cdf)])
    };
    let mut panels = vec![panel("distribution function", "probability").series(
        "",
        mark,
        rows.iter().flat_map(steps),
    )];
    if rows.iter().any(|row| row.density > 0.0) {
        let known = rows
            .iter()
            .filter(|row| row.density_error <= 0.01 * row.density.max(1.0 / row.at.max(1.0)));
        panels.push(panel("density, without atoms", "density").series(
            "",
            mark,
            known.map(|row| (row.at, row.density)),
        ));
    }
    if !law.atoms().is_empty() {
        let stem = |plot: Plot, (at, mass)| {
            plot.series_in_colour(0, "", Mark::Line, [(at, 0.0), (at, mass)])
        };
        let tops = law.atoms().iter().map(|atom| (atom.at, atom.mass.value));
        // The base line gives this panel the others' range.
        let base = panel("atoms", "probability").series(
            "",
            Mark::Line,
            rows.iter().map(|row| (row.at, 0.0)),
        );
        panels.push(
            tops.clone()
                .fold(base, stem)
                .series_in_colour(0, "", Mark::Points, tops),
        );
    }

    Plot::panels_to_svg(&panels, panels.len())
}
