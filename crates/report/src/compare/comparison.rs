//! What a comparison finds, with its table and its figure.

use std::fmt;

use spitzer_book::Request;
use spitzer_plot::{Axis, Mark, Plot, PlotError};
use spitzer_products::{MethodKind, Valuation};

use crate::digits;

/// Prices are shown alike, wrong digits too, so that the eye can follow them as they converge.
const PRICE_DIGITS: i32 = 12;

/// One method at one setting.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The method.
    pub method: MethodKind,
    /// A field and its value, such as `grid 1024`.
    pub setting: String,
    /// The price.
    pub price: f64,
    /// The error that the method reports.
    pub stated: f64,
    /// The distance from the reference.
    pub actual: f64,
    /// The least CPU time of the price, which is repeated if it is quick.
    pub seconds: f64,
}

/// The runs of every method on one contract. It prints as a table.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    pub(super) request: Request,
    pub(super) reference: Valuation,
    pub(super) runs: Vec<Run>,
    pub(super) left_out: Vec<(MethodKind, String)>,
    pub(super) shortfall: Option<String>,
}

impl Comparison {
    /// The price by `auto` at a tolerance of 1e-12.
    pub fn reference(&self) -> &Valuation {
        &self.reference
    }

    /// Each method's runs in turn, the coarsest first.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The methods with no run, and why.
    pub fn left_out(&self) -> &[(MethodKind, String)] {
        &self.left_out
    }

    /// What may not have been read as it was meant.
    pub fn warning(&self) -> Option<String> {
        self.request.warning()
    }

    /// What to tell the user, if the reference misses even the default tolerance.
    pub fn shortfall(&self) -> Option<&str> {
        self.shortfall.as_deref()
    }

    /// The actual errors against the times, on logarithmic axes.
    ///
    /// # Errors
    /// If it cannot be drawn.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        // An exact match has no place on a logarithmic axis, so it is drawn at the rounding of the price.
        let least = (f64::EPSILON * self.reference.price()).max(1e-3 * self.reference.error());
        let product = self.request.contract().product();
        let title = match self.request.pricer().model().pieces().len() {
            0 | 1 => format!("{product} under {}", self.request.model()),
            pieces => format!("{product} under a model of {pieces} pieces"),
        };
        let mut plot = Plot::new(title, Axis::log("CPU time (s)"), Axis::log("actual error"));
        for runs in self.runs.chunk_by(|one, next| one.method == next.method) {
            let points = runs.iter().map(|run| (run.seconds, run.actual.max(least)));
            plot = plot.series(runs[0].method.name(), Mark::LineAndPoints, points);
        }
        plot.to_svg()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (price, error) = (self.reference.price(), self.reference.error());
        writeln!(
            f,
            "reference {}, within {}",
            digits::within(price, error),
            digits::error_bound(error)
        )?;
        let mut row = |[method, setting, price, stated, actual, time]: [&str; 6]| {
            write!(
                f,
                "\n{method:15}  {setting:15}  {price:18}  {stated:>8}  {actual:>8}  {time:>9}"
            )
        };
        row(["method", "setting", "price", "stated", "actual", "CPU ms"])?;
        for run in &self.runs {
            let (price, time) = (
                digits::significant(run.price, PRICE_DIGITS),
                format!("{:.3}", 1e3 * run.seconds),
            );
            let [stated, actual] = [run.stated, run.actual].map(digits::error_bound);
            row([
                run.method.name(),
                &run.setting,
                &price,
                &stated,
                &actual,
                &time,
            ])?;
        }
        if !self.left_out.is_empty() {
            writeln!(f)?;
        }
        self.left_out
            .iter()
            .try_for_each(|(kind, reason)| write!(f, "\n{kind} is left out: {reason}"))
    }
}
