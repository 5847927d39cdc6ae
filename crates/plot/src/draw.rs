//! Drawing with plotters, whose SVG back end escapes the text. Sizes are in pixels.

use plotters::coord::ranged1d::Ranged;
use plotters::prelude::{BLACK, ChartBuilder, Color, IntoDrawingArea, SVGBackend, Text, WHITE};

use crate::axis::Scale;
use crate::legend::{self, Entry};
use crate::plot::{Course, Plot};
use crate::style::{Area, Drawn, UNITS};

const FONT: &str = "sans-serif";
const STRIP_HEIGHT: i32 = 170;
const X_LABELS_HEIGHT: i32 = 44;
/// The most steps between labels on a chart's axis, and on a strip's.
const STEPS: u8 = 8;
const STRIP_STEPS: u8 = 6;

pub(crate) fn document(panels: &[Plot], columns: usize) -> Drawn<String> {
    let columns = columns.min(panels.len()).max(1);
    let rows = panels.len().div_ceil(columns).max(1);
    let (width, mut chart_height) = if columns == 1 { (760, 440) } else { (440, 340) };
    if panels.iter().any(|plot| plot.strip.is_some()) {
        chart_height += STRIP_HEIGHT - X_LABELS_HEIGHT;
    }
    let shared = legend::shared(panels);
    let own = |plot| {
        if shared.is_some() {
            Vec::new()
        } else {
            legend::entries(plot)
        }
    };
    let own_heights = panels.iter().map(|plot| legend::height(&own(plot), width));
    let panel_height = chart_height + own_heights.max().unwrap_or(0);
    let (full_width, panels_height) = (width * columns as i32, panel_height * rows as i32);
    let shared_entries = shared.as_deref().unwrap_or_default();
    let full_height = panels_height + legend::height(shared_entries, full_width) + 8;

    let mut svg = String::new();
    let size = ((UNITS * full_width) as u32, (UNITS * full_height) as u32);
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (grid, foot) = root.split_vertically(UNITS * panels_height);
        for (plot, area) in panels.iter().zip(grid.split_evenly((rows, columns))) {
            let (above, below) = area.split_vertically(UNITS * chart_height);
            panel(plot, &above)?;
            draw_legend(&own(plot), &below, width)?;
        }
        draw_legend(shared_entries, &foot, full_width)?;
        root.present()?;
    }
    // The view box keeps the finer units.
    let sized = |width, height| format!("width=\"{width}\" height=\"{height}\"");
    let in_pixels = sized(full_width as u32, full_height as u32);
    Ok(svg.replacen(&sized(size.0, size.1), &in_pixels, 1))
}

fn panel(plot: &Plot, area: &Area) -> Drawn<()> {
    let strip_points = plot.strip.iter().flat_map(|strip| strip.points());
    let x = plot.x.scale(
        plot.points().chain(strip_points).map(|point| point.0),
        STEPS,
    );
    let title = printable(&plot.title);
    // A long title shrinks to fit: a letter is about half as wide as its size.
    let fitting = 2.1 * f64::from(area.dim_in_pixel().0) / title.chars().count().max(1) as f64;
    let title_size = fitting.clamp(f64::from(9 * UNITS), f64::from(19 * UNITS));
    let area = area
        .margin(8 * UNITS, 0, 0, 0)
        .titled(&title, (FONT, title_size))?;
    let Some(strip) = &plot.strip else {
        return chart(plot, x, Some(&plot.x.label), STEPS, &area);
    };
    let upper_height = area.dim_in_pixel().1 as i32 - UNITS * STRIP_HEIGHT;
    let (upper, lower) = area.split_vertically(upper_height);
    chart(plot, x.without_labels(), None, STEPS, &upper)?;
    chart(strip, x, Some(&plot.x.label), STRIP_STEPS, &lower)
}

fn chart(plot: &Plot, x: Scale, x_label: Option<&str>, y_steps: u8, area: &Area) -> Drawn<()> {
    let y = plot.y.scale(plot.points().map(|point| point.1), y_steps);
    let (x_range, y_range) = (x.range(), y.range());
    let mut chart = ChartBuilder::on(area)
        .margin(6 * UNITS)
        .margin_right(24 * UNITS)
        .x_label_area_size(x_label.map_or(0, |_| X_LABELS_HEIGHT * UNITS))
        .y_label_area_size(68 * UNITS)
        .build_cartesian_2d(x, y)?;
    let line = |opacity| BLACK.mix(opacity).stroke_width(UNITS as u32);
    chart
        .configure_mesh()
        .axis_style(line(1.0))
        .bold_line_style(line(0.12))
        .light_line_style(line(0.04))
        .set_all_tick_mark_size(5 * UNITS)
        .label_style((FONT, 15 * UNITS))
        .axis_desc_style((FONT, 17 * UNITS))
        .x_desc(printable(x_label.unwrap_or("")))
        .y_desc(printable(&plot.y.label))
        .draw()?;

    let (left, top) = area.get_base_pixel();
    let on_area = |point: &(f64, f64)| {
        let (x, y) = chart.backend_coord(point);
        (x - left, y - top)
    };
    let mut order: Vec<_> = plot.series.iter().collect();
    if plot.is_first_on_top {
        order.reverse();
    }
    for series in order {
        let points: Vec<(i32, i32)> = match &series.course {
            Course::Through(points) => points.iter().map(on_area).collect(),
            Course::Vertical(x) if x_range.contains(x) => {
                vec![on_area(&(*x, y_range.start)), on_area(&(*x, y_range.end))]
            }
            Course::Vertical(_) => continue,
        };
        series.style.draw(area, points.clone(), &points)?;
    }
    Ok(())
}

fn draw_legend(entries: &[Entry], area: &Area, width: i32) -> Drawn<()> {
    for ((label, style), (x, row)) in entries.iter().zip(legend::places(entries, width)) {
        let y = legend::ROW_HEIGHT * row + legend::ROW_HEIGHT / 2;
        let at = |right: i32, down: i32| (UNITS * (x + right), UNITS * (y + down));
        style.draw(area, vec![at(0, 0), at(20, 0)], &[at(10, 0)])?;
        area.draw(&Text::new(printable(label), at(26, -6), (FONT, 16 * UNITS)))?;
    }
    Ok(())
}

/// XML has no way to write most control characters.
fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}
