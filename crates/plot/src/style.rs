//! How a series looks: its colour, its line and its markers.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::{
    Circle, Color, DrawingArea, DrawingAreaErrorKind, PathElement, RGBColor, SVGBackend,
};

/// Plotters draws on whole coordinates, so a drawing has this many to a pixel, or curves would wobble.
pub(crate) const UNITS: i32 = 10;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow;
/// then three of Tol's.
const PALETTE: [RGBColor; 11] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(130, 130, 130),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
];
pub(crate) const GREY: usize = 7;

/// The corners of a square, a triangle and a diamond, in tenths of a pixel from their centres.
const SHAPES: [&[(i32, i32)]; 3] = [
    &[(-40, -40), (40, -40), (40, 40), (-40, 40), (-40, -40)],
    &[(0, -60), (55, 40), (-55, 40), (0, -60)],
    &[(0, -60), (60, 0), (0, 60), (-60, 0), (0, -60)],
];

pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// A line through the points.
    Line,
    /// A dot at each point.
    Points,
    /// Both. The points' shape goes with the colour, so that series which coincide all show.
    LineAndPoints,
    /// A ring at each point, through which a dot shows.
    Rings,
    /// A thin dashed line, for a reference such as a slope.
    Dashed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Style {
    mark: Mark,
    colour: usize,
}

impl Style {
    pub(crate) fn new(mark: Mark, colour: usize) -> Self {
        let colour = colour % PALETTE.len();
        Self { mark, colour }
    }

    pub(crate) fn colour(self) -> usize {
        self.colour
    }

    /// Draws the line through `line` and the markers at `markers`, as far as the mark has them.
    pub(crate) fn draw(
        self,
        area: &Area,
        line: Vec<(i32, i32)>,
        markers: &[(i32, i32)],
    ) -> Drawn<()> {
        let colour = PALETTE[self.colour];
        let thin = colour.stroke_width(UNITS as u32);
        match self.mark {
            Mark::Line | Mark::LineAndPoints => {
                area.draw(&PathElement::new(line, colour.stroke_width(16)))?;
            }
            Mark::Dashed => area.draw(&DashedPathElement::new(line, 5 * UNITS, 4 * UNITS, thin))?,
            Mark::Points | Mark::Rings => {}
        }
        let shape = (self.colour % (SHAPES.len() + 1)).checked_sub(1);
        for &(x, y) in markers {
            match (self.mark, shape) {
                (Mark::Line | Mark::Dashed, _) => {}
                (Mark::Points, _) => area.draw(&Circle::new((x, y), 22, colour.filled()))?,
                (Mark::Rings, _) => area.draw(&Circle::new((x, y), 32, colour.stroke_width(7)))?,
                (Mark::LineAndPoints, None) => {
                    area.draw(&Circle::new((x, y), 30, colour.filled()))?
                }
                (Mark::LineAndPoints, Some(shape)) => {
                    let corners = SHAPES[shape].iter().map(|(dx, dy)| (x + dx, y + dy));
                    area.draw(&PathElement::new(corners.collect::<Vec<_>>(), thin))?;
                }
            }
        }
        Ok(())
    }
}
