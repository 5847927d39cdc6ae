//! Where to integrate: contours that keep clear of the symbol's zeros, found from the exponent
//! alone. docs/theory/contours.md has a picture.

mod constraints;
mod envelope;
mod family;
mod path;
mod plan;
mod tilts;

pub(crate) use constraints::{Constraints, Style};
pub(crate) use envelope::{NEGLIGIBLE_DEPTH, Sample};
pub(crate) use path::{CUT_MARGIN, Contour, Decay};
pub(crate) use plan::ContourPlan;
pub(crate) use tilts::ExponentBound;
