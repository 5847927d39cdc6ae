//! What the command and the Python package show to people: figures in SVG, tables, and a comparison of methods.
//!
//! ```
//! use spitzer_book::{Field, Fields};
//! use spitzer_products::Stop;
//!
//! let mut fields = Fields::new();
//! fields.set(Field::Product, "european").set(Field::Model, "gaussian(sigma=0.2)").set(Field::Side, "call");
//! fields.set(Field::Spot, 100.0).set(Field::Rate, 0.05).set(Field::Strike, 100.0).set(Field::Maturity, 1.0);
//!
//! let comparison = spitzer_report::compare(&fields, 0.01, &Stop::default())?;
//! assert!(comparison.to_string().starts_with("reference 10.45058"));
//! assert!(comparison.to_svg()?.contains("monte-carlo"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calibration;
mod compare;
pub mod digits;
mod exercise;
mod law;
mod markets;
mod smiles;
mod surface;
mod valuation;

pub use calibration::calibration_text;
pub use compare::{CompareError, Comparison, Run, compare};
pub use exercise::{require_figure, valuation_svg};
pub use law::law_svg;
pub use markets::{MarketComparison, compare_markets};
pub use smiles::calibration_svg;
pub use spitzer_plot::PlotError;
pub use surface::{surface_svg, surface_text};
pub use valuation::{PriceReport, has_details, has_exercise_ranges};
