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
mod legend;
mod plot;
mod style;

use std::path::{Path, PathBuf};

pub use axis::Axis;
pub use plot::Plot;
pub use style::Mark;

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

impl Plot {
    /// The chart as an SVG document.
    ///
    /// # Errors
    /// If the drawing library fails.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        Self::panels_to_svg(std::slice::from_ref(self), 1)
    }

    /// Several charts in one SVG document, in rows of `columns`. They share one legend, unless
    /// their labels and looks disagree.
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
    fn panels_share_a_legend_only_if_it_is_true_of_all() {
        let panel = |label| {
            let plot = Plot::new("", Axis::linear("x"), Axis::linear("y"));
            plot.series(label, Mark::Line, [(0.0, 0.0), (1.0, 1.0)])
        };
        let shown = |labels: [&'static str; 3]| {
            let svg = Plot::panels_to_svg(&labels.map(panel), 3).unwrap();
            svg.matches("kou").count()
        };
        assert_eq!(shown(["kou", "kou", "kou"]), 1);
        assert_eq!(shown(["kou", "nig", "kou"]), 2);
    }

    #[test]
    fn a_curve_keeps_steps_of_less_than_a_pixel() {
        // The last point stretches the axis, so that the others rise by a third of a pixel each.
        let points = [
            (0.0, 0.0),
            (1.0, 1.0),
            (2.0, 2.0),
            (3.0, 3.0),
            (4.0, 1000.0),
        ];
        let plot = Plot::new("", Axis::linear("x"), Axis::linear("y"));
        let svg = plot.series("", Mark::Line, points).to_svg().unwrap();
        assert!(svg.starts_with("<svg width=\"760\""));
        let curve = svg
            .rsplit("points=\"")
            .next()
            .unwrap()
            .split('"')
            .next()
            .unwrap();
        let mut heights: Vec<_> = curve
            .split_whitespace()
            .map(|at| at.split(',').nth(1))
            .collect();
        heights.dedup();
        assert_eq!(heights.len(), points.len());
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
