//! From what people write to prices: named fields, tables, and books of many rows.
//!
//! [`Fields`] turns flags, columns and keywords alike into a typed [`Request`]. A [`Table`] reads
//! CSV, TSV or a workbook (with the default feature `workbooks`), and a [`Book`] prices its rows, or rows in memory, on all threads.
//!
//! ```
//! use spitzer_book::{Field, Fields};
//!
//! let mut fields = Fields::new();
//! fields.set(Field::Product, "european").set(Field::Model, "gaussian(sigma=20%)");
//! fields.set(Field::Spot, 100.0).set(Field::Rate, "5%");
//! fields.set(Field::Side, "call").set(Field::Strike, 110.0).set(Field::Maturity, "1/2");
//! assert_eq!(fields.request()?.market().rate(), 0.05);
//!
//! let refusal = fields.set(Field::Alpha, 0.75).request().unwrap_err();
//! assert!(refusal.to_string().starts_with("alpha is '0.75', but must be left out"));
//! # Ok::<(), spitzer_book::FieldError>(())
//! ```

mod io;
mod request;
mod tasks;

pub use io::table::{CellType, Row, Rows, Table, TableError, TableOptions};
pub use request::fields::{
    Field, FieldError, FieldGroup, Fields, Product, Request, ScheduleItem, Value,
};
pub use request::greek_choice::GreekChoice;
pub use request::market_file::{MarketFile, MarketFileError};
pub use request::notation::{Date, DateOrder, DecimalMark, Notation, NotationError};
pub use tasks::book::{Book, BookError, Header, Priced};
pub use tasks::chain::{
    Calibration, ChainError, ChainExpiry, ChainOptions, SurfaceCalibration, calibrate,
    calibrate_families, calibrate_surface, model_families,
};
pub use tasks::distribution::{Law, LawOptions, LawRow, Statistic, distribution};
pub use tasks::stream::{Progress, Summary};

/// Runs the tutorial's Rust.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/tutorial.md")]
struct Tutorial;
