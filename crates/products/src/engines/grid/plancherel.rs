//! A call's or put's expected payoff from a damped transform, by Plancherel's relation.

use num_complex::Complex64;
use spitzer_transforms::Spectrum;

/// An expected payoff, in units of the spot.
pub(super) struct Expectation {
    pub value: f64,
    /// A bound on what lies in detail finer than the resolution.
    pub unresolved: f64,
}

/// The mean under `law` of the payoff that the damping selects, for the log strike `k`: the call `(eˣ - eᵏ)⁺`
/// above 1, the put `(eᵏ - eˣ)⁺` below 0, and `-min(eˣ, eᵏ)` between.
pub(super) fn expectation(
    law: Spectrum,
    damping: f64,
    log_strike: f64,
    resolution: f64,
) -> Expectation {
    let integrand = law.map(|xi, value| {
        let z = Complex64::new(damping, xi);
        value / (z * (z - 1.0))
    });
    let undamp = ((1.0 - damping) * log_strike).exp();
    let unresolved = 2.0 * undamp * integrand.ripple(log_strike, resolution);
    Expectation {
        value: undamp * integrand.filtered().invert_at(log_strike).re,
        unresolved,
    }
}
