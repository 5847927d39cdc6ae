//! A simulation's error bar, and the payoffs that have none.

use spitzer_models::Model;

use crate::engines::bounds::convexity;
use crate::error::Outcome;
use crate::{EngineKind, Method, PricingError, Valuation};

/// The paths that are needed for each unit of the asset's variance over its squared mean. Tuned on
/// Gaussian calls: with fewer, two standard errors no longer cover the truth.
const PATHS_PER_VARIANCE: f64 = 50.0;

/// Refuses a payoff that grows with the asset, over these years of each model, if its mean lies in
/// paths too rare to be drawn: the sample would then be low, and its standard error would not say so.
pub fn require_light_tail<'a>(
    method: &Method,
    stretches: impl IntoIterator<Item = (f64, &'a Model)>,
) -> Outcome<()> {
    let mut log_second_moment = 0.0;
    for (years, model) in stretches {
        if model.strip().1 <= 2.0 {
            return Err(no_standard_error(method));
        }
        log_second_moment += years * convexity(model, 2.0);
    }
    let needed = PATHS_PER_VARIANCE * f64::exp_m1(log_second_moment);
    if method.paths as f64 >= needed {
        return Ok(());
    }
    let allowed = format!(
        "at least {needed:.1e}, or the few paths that carry this payoff's mean are not drawn"
    );
    Err(PricingError::field("paths", method.paths, allowed))
}

pub fn no_standard_error(method: &Method) -> PricingError {
    let allowed = "another, such as auto: this payoff has no finite variance, so a simulation has \
                   no error bar";
    PricingError::field("method", method.kind, allowed)
}

/// Two standard errors, but no less than those of a single path that pays `size`: a sample that
/// missed a rare event has no spread to show for it.
pub fn error_bar(method: &Method, standard_error: f64, size: f64) -> f64 {
    let least = size / method.paths as f64;
    // Unlike `max`, this keeps a NaN.
    2.0 * if standard_error < least {
        least
    } else {
        standard_error
    }
}

pub fn valuation(method: &Method, price: f64, error: f64) -> Outcome<Valuation> {
    if !(price.is_finite() && error.is_finite()) {
        return Err(no_standard_error(method));
    }
    let engine = EngineKind::Simulation;
    Ok(Valuation::new(price.max(0.0), error, method.kind, engine))
}
