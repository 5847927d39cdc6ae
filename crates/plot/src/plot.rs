//! What a chart holds.

use crate::axis::Axis;
use crate::style::{GREY, Mark, Style};

#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub(crate) label: String,
    pub(crate) style: Style,
    pub(crate) course: Course,
}

/// Where a series runs, in the axes' own coordinates: decades on a logarithmic axis.
#[derive(Debug, Clone)]
pub(crate) enum Course {
    Through(Vec<(f64, f64)>),
    /// From the bottom to the top, at this x.
    Vertical(f64),
}

/// One chart. Its ranges follow from its points.
#[derive(Debug, Clone)]
pub struct Plot {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    pub(crate) is_first_on_top: bool,
    pub(crate) strip: Option<Box<Plot>>,
}

impl Plot {
    /// An empty chart.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series: Vec::new(),
            is_first_on_top: false,
            strip: None,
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
        let reference = Style::new(Mark::Dashed, GREY);
        let styles = self.series.iter().map(|series| series.style);
        let used = styles
            .filter(|style| *style != reference)
            .map(Style::colour);
        let colour = used.max().map_or(0, |last| last + 1);
        self.series_in_colour(colour, label, mark, points)
    }

    /// As [`Plot::series`], in the palette's colour of that number, so that related series can share
    /// one. They are blue, vermilion, green, pink, orange, sky blue, black, grey, wine, olive and indigo.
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
            style: Style::new(mark, colour),
            course: Course::Through(points),
        });
        self
    }

    /// Adds a grey dashed line to compare with, such as a slope or a level.
    #[must_use]
    pub fn reference(
        self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.series_in_colour(GREY, label, Mark::Dashed, points)
    }

    /// Adds such a line from the bottom to the top. It is left out if `x` is beyond the points.
    #[must_use]
    pub fn vertical(mut self, label: impl Into<String>, x: f64) -> Self {
        self.series.extend(self.x.place(x).map(|x| Series {
            label: label.into(),
            style: Style::new(Mark::Dashed, GREY),
            course: Course::Vertical(x),
        }));
        self
    }

    /// Draws each series over those added after it, not under them.
    #[must_use]
    pub fn with_first_on_top(self) -> Self {
        Self {
            is_first_on_top: true,
            ..self
        }
    }

    /// Puts a lower chart under this one and on its x axis, as for residuals. The strip's own title
    /// and x label are not shown.
    #[must_use]
    pub fn with_strip(self, strip: Self) -> Self {
        Self {
            strip: Some(Box::new(strip)),
            ..self
        }
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.series.iter().flat_map(|series| match &series.course {
            Course::Through(points) => points.iter().copied(),
            Course::Vertical(_) => [].iter().copied(),
        })
    }
}
