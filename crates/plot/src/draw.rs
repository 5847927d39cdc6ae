//! Drawing with plotters, whose SVG back end escapes the text.

use plotters::coord::Shift;
use plotters::prelude::{
    BLACK, ChartBuilder, Circle, Color, DrawingArea, DrawingAreaErrorKind, IntoDrawingArea,
    PathElement, RGBColor, SVGBackend, Text, WHITE,
};

use crate::{Mark, Plot, Series};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow.
pub(crate) const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(130, 130, 130),
];
const FONT: &str = "sans-serif";
const LEGEND_ROW: i32 = 20;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(crate) fn document(panels: &[Plot], columns: usize) -> Drawn<String> {
    let columns = columns.min(panels.len()).max(1);
    let rows = panels.len().div_ceil(columns).max(1);
    let (width, height) = if columns == 1 { (760, 440) } else { (440, 340) };
    let legend_rows = panels
        .iter()
        .filter_map(|plot| legend(plot, width).last().map(|(_, (_, row))| row + 1))
        .max();
    let full_height = height + LEGEND_ROW * legend_rows.unwrap_or(0) + 8;
    let mut svg = String::new();
    {
        let size = (
            width as u32 * columns as u32,
            full_height as u32 * rows as u32,
        );
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (plot, area) in panels.iter().zip(root.split_evenly((rows, columns))) {
            let (above, below) = area.split_vertically(height);
            chart(plot, &above)?;
            for (series, (x, row)) in legend(plot, width) {
                let y = LEGEND_ROW * row + LEGEND_ROW / 2;
                let (line, dots) = marks(series, vec![(x, y), (x + 20, y)], vec![(x + 10, y)]);
                line.iter().try_for_each(|line| below.draw(line))?;
                dots.iter().try_for_each(|dot| below.draw(dot))?;
                below.draw(&Text::new(
                    printable(&series.label),
                    (x + 26, y - 6),
                    (FONT, 16),
                ))?;
            }
        }
        root.present()?;
    }
    Ok(svg)
}

fn chart(plot: &Plot, area: &Area<'_>) -> Drawn<()> {
    let points = || plot.series.iter().flat_map(|series| &series.points);
    let title = printable(&plot.title);
    // A long title shrinks to fit.
    let title_size = (2.1 * f64::from(area.dim_in_pixel().0) / title.chars().count().max(1) as f64)
        .clamp(9.0, 19.0);
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, title_size))
        .margin(10)
        .margin_right(24)
        .x_label_area_size(44)
        .y_label_area_size(68)
        .build_cartesian_2d(
            plot.x.scale(points().map(|point| point.0)),
            plot.y.scale(points().map(|point| point.1)),
        )?;
    chart
        .configure_mesh()
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .x_desc(printable(&plot.x.label))
        .y_desc(printable(&plot.y.label))
        .draw()?;
    for series in &plot.series {
        let (line, dots) = marks(series, series.points.clone(), series.points.clone());
        chart.draw_series(line)?;
        chart.draw_series(dots)?;
    }
    Ok(())
}

fn marks<P>(
    series: &Series,
    line: Vec<P>,
    dots: Vec<P>,
) -> (Option<PathElement<P>>, Vec<Circle<P, i32>>) {
    let colour = PALETTE[series.colour];
    let line =
        (series.mark != Mark::Points).then(|| PathElement::new(line, colour.stroke_width(2)));
    let dots = dots.into_iter().filter(|_| series.mark != Mark::Line);
    (
        line,
        dots.map(|point| Circle::new(point, 3, colour.filled()))
            .collect(),
    )
}

/// Each labelled series with its position and row. The legend flows under the chart, where it hides no point.
fn legend(plot: &Plot, width: i32) -> Vec<(&Series, (i32, i32))> {
    const LEFT: i32 = 60;
    let (mut x, mut row) = (LEFT, 0);
    let place = |series: &Series| {
        let length = 44 + 7 * series.label.chars().count().min(200) as i32;
        if x > LEFT && x + length > width {
            (x, row) = (LEFT, row + 1);
        }
        x += length;
        (x - length, row)
    };
    let labelled = || plot.series.iter().filter(|series| !series.label.is_empty());
    labelled().zip(labelled().map(place)).collect()
}

/// XML has no way to write most control characters.
fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}
