//! Each method's error against its CPU time, on one contract.

mod comparison;
mod sweep;

use spitzer_book::{Field, FieldError, Fields, Request};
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
    let pricer = request.pricer().with_method(finest.with_stop(stop));
    let reference = pricer.price(request.contract(), request.market().spot())?;

    // On one thread, no time spent waiting for another is counted as work.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.map_err(|error| CompareError::Thread(error.to_string()))?;
    let sweep = Sweep {
        request: &request,
        reference: &reference,
        budget: seconds,
        steps: steps_in_path(&request, fields),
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
fn steps_in_path(request: &Request, fields: &Fields) -> f64 {
    if let Some(monitoring) = request.contract().monitoring() {
        return monitoring.date_count().max(1) as f64;
    }
    let rates = [request.market().rate(), request.market().dividend()];
    let least = rates
        .into_iter()
        .filter(|rate| *rate > 0.0)
        .fold(f64::INFINITY, f64::min);
    let interval = fields.number(Field::Interval).ok().flatten();
    interval.map_or(1.0, |interval| 10.0 / (interval * least))
}
