//! Each method's error against its CPU time, on one contract.

mod comparison;
mod sweep;

use spitzer_book::{Field, FieldError, Fields};
use spitzer_products::{Method, MethodKind, PricingError, Status, Stop};

pub use self::comparison::{Comparison, Run};
use self::sweep::Sweep;
use crate::digits;

const REFERENCE_TOLERANCE: f64 = 1e-12;
const SETTINGS: [Field; 5] = [
    Field::Method,
    Field::Tolerance,
    Field::Grid,
    Field::Paths,
    Field::Seed,
];

/// Why methods are not compared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// The input is refused.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// The contract has no price, or the work was stopped.
    #[error(transparent)]
    Pricing(#[from] PricingError),
    /// The system gave no thread.
    #[error("the methods cannot be timed: {0}")]
    Thread(String),
}

/// Runs each method that applies on one thread, at finer and finer settings, for about `seconds` of CPU time each.
///
/// # Errors
/// If the fields make no contract or name a method's setting, `seconds` is not from 0.001 to 600, or it is stopped.
pub fn compare(fields: &Fields<'_>, seconds: f64, stop: &Stop) -> Result<Comparison, CompareError> {
    if !(0.001..=600.0).contains(&seconds) {
        return Err(FieldError::invalid("seconds", seconds, "a number from 0.001 to 600").into());
    }
    if let Some((field, value)) = SETTINGS
        .into_iter()
        .find_map(|field| Some((field, fields.get(field)?)))
    {
        return Err(FieldError::invalid(
            field,
            value,
            "left out: compare tries every method and setting",
        )
        .into());
    }
    let request = fields.request()?;
    let finest = Method::default().with_tolerance(REFERENCE_TOLERANCE)?;
    let reference = spitzer_products::price(
        request.contract(),
        request.model(),
        request.market(),
        &finest,
    )?;

    // On one thread, no time spent waiting for another is counted as work.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.map_err(|error| CompareError::Thread(error.to_string()))?;
    let sweep = Sweep {
        request: &request,
        reference: &reference,
        budget: seconds,
        steps: steps_in_path(fields),
        stop,
    };
    let (mut runs, mut left_out) = (Vec::new(), Vec::new());
    for &kind in MethodKind::ALL {
        match pool.install(|| sweep.run(kind)) {
            Ok(mut own) => runs.append(&mut own),
            Err(reason) => left_out.push((kind, reason)),
        }
        stop.check()?;
    }

    // The finest tolerance is often just out of reach; what matters is that the reference meets the usual one.
    let is_exact = reference.status() == Status::Ok || request.price()?.status() == Status::Ok;
    let shortfall = format!(
        "the reference is inexact: its error is {}",
        digits::error_bound(reference.error())
    );
    Ok(Comparison {
        request,
        reference,
        runs,
        left_out,
        shortfall: (!is_exact).then_some(shortfall),
    })
}

/// About how many steps a simulated path has: its dates, or those before discounting leaves nothing.
fn steps_in_path(fields: &Fields) -> f64 {
    let number = |field| fields.number(field).ok().flatten();
    let rates = [Field::Rate, Field::Dividend]
        .into_iter()
        .filter_map(number)
        .filter(|rate| *rate > 0.0);
    let until_discounted = |interval: f64| 10.0 / (interval * rates.fold(f64::INFINITY, f64::min));
    number(Field::Dates)
        .or_else(|| number(Field::Interval).map(until_discounted))
        .unwrap_or(1.0)
}
