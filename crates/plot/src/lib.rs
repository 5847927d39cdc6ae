//! Line and scatter plots in SVG, with labelled linear or logarithmic axes and a legend. No system font is needed.
//!
//! ```
//! use spitzer_plot::{Axis, Mark, Plot};
//!
//! let svg = Plot::new("Bid & ask", Axis::linear("strike"), Axis::log("price"))
//!     .series("quotes", Mark::Points, [(90.0, 12.0), (110.0, 0.4)])
//!     .series("model", Mark::Line, [(90.0, 11.9), (100.0, 4.0), (110.0, 0.5)])
//!     .to_svg()?;
//! assert!(svg.contains("Bid &amp; ask"));
//! # Ok::<(), spitzer_plot::PlotError>(())
//! ```

mod axis;
mod draw;

use std::path::{Path, PathBuf};

pub use axis::Axis;

/// A plot that cannot be drawn or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The drawing library failed.
    #[error("the plot cannot be drawn: {0}")]
    Draw(String),
    /// The file cannot be written.
    #[error("the plot cannot be written to '{}': {}", .0.display(), .1)]
    #[non_exhaustive]
    Write(PathBuf, std::io::Error),
}

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// A line through the points.
    Line,
    /// A dot at each point.
    Points,
    /// Both.
    LineAndPoints,
}

#[derive(Debug, Clone)]
struct Series {
    label: String,
    mark: Mark,
    colour: usize,
    /// In the axes' own coordinates: decades on a logarithmic axis.
    points: Vec<(f64, f64)>,
}

/// One chart. Its ranges follow from its points.
#[derive(Debug, Clone)]
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Plot {
    /// An empty chart.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series: Vec::new(),
        }
    }

    /// Adds a series in the next colour. An empty label keeps it out of the legend.
    ///
    /// Points that an axis cannot show (not finite, or not above 0 on a logarithmic one) are left out.
    pub fn series(
        self,
        label: impl Into<String>,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let colour = self
            .series
            .iter()
            .map(|series| series.colour + 1)
            .max()
            .unwrap_or(0);
        self.series_in_colour(colour, label, mark, points)
    }

    /// As [`Plot::series`], in the palette's colour of that number, so that related series can share one.
    pub fn series_in_colour(
        mut self,
        colour: usize,
        label: impl Into<String>,
        mark: Mark,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points
            .into_iter()
            .filter_map(|(x, y)| Some((self.x.place(x)?, self.y.place(y)?)))
            .collect();
        self.series.push(Series {
            label: label.into(),
            mark,
            colour: colour % draw::PALETTE.len(),
            points,
        });
        self
    }

    /// The chart as an SVG document.
    ///
    /// # Errors
    /// If the drawing library fails.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        Self::panels_to_svg(std::slice::from_ref(self), 1)
    }

    /// Several charts in one SVG document, in rows of `columns`.
    ///
    /// # Errors
    /// If the drawing library fails.
    pub fn panels_to_svg(panels: &[Self], columns: usize) -> Result<String, PlotError> {
        draw::document(panels, columns.max(1)).map_err(|error| PlotError::Draw(error.to_string()))
    }

    /// Writes the chart to an SVG file.
    ///
    /// # Errors
    /// If it cannot be drawn, or the file cannot be written.
    pub fn save(&self, path: &Path) -> Result<(), PlotError> {
        std::fs::write(path, self.to_svg()?)
            .map_err(|error| PlotError::Write(path.to_owned(), error))
    }
}

#[cfg(test)]
mod tests {
    use super::{Axis, Mark, Plot};

    #[test]
    fn text_stays_text() {
        let plot = Plot::new("<script>\u{1}", Axis::linear("a&b"), Axis::linear("\"y\""));
        let svg = plot
            .series("</text>", Mark::Line, [(0.0, 0.0), (1.0, 1.0)])
            .to_svg()
            .unwrap();
        assert!(
            svg.contains("&lt;script&gt;")
                && svg.contains("a&amp;b")
                && svg.contains("&lt;/text&gt;")
        );
        assert!(!svg.contains('\u{1}'));
    }

    #[test]
    fn points_that_cannot_be_shown_are_left_out() {
        let dots = |points: &[(f64, f64)]| {
            let plot = Plot::new("", Axis::linear("x"), Axis::log("y")).series(
                "",
                Mark::Points,
                points.to_vec(),
            );
            plot.to_svg().unwrap().matches("<circle").count()
        };
        assert_eq!(dots(&[]), 0);
        assert_eq!(
            dots(&[
                (1.0, 1.0),
                (f64::NAN, 1.0),
                (2.0, 0.0),
                (3.0, f64::INFINITY)
            ]),
            1
        );
        assert_eq!(dots(&[(-1e300, 1e-300), (1e300, 1e300)]), 2);
    }
}
