//! Doubles the grid until the tolerance is met, and bounds the error from the last four grids.

use spitzer_transforms::TransformError;

use super::Request;
use crate::{EngineKind, PricingError, Shortfall, Valuation};

/// Where refinement starts.
const FEWEST_POINTS: usize = 128;
/// Refinement stops before a grid whose points, times its Hilbert transforms, would pass this.
pub(super) const MOST_WORK: usize = 1 << 26;
const MOST_POINTS: usize = 1 << 21;
/// The rounding of a boundary's logarithm.
const BOUNDARY_NOISE: f64 = 1e-12;

// These set the stated error. They are tuned so that it covers any order of convergence from 0.2
// up, as the test below checks.

/// What the two steps before the last are divided by, to count as if they were the last.
const EARLIER_STEPS: [f64; 2] = [3.0, 24.0];
/// The slowest ratio by which steps are taken to shrink.
const SLOWEST_RATIO: f64 = 0.9;
/// The last steps that are added as a margin.
const MARGIN: f64 = 1.5;

/// What one grid gives.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct GridPrice {
    pub price: f64,
    pub boundary: Option<f64>,
    /// The error from detail finer than this grid, which successive grids may agree on by all missing it.
    pub unresolved: f64,
    /// The error that no finer grid lowers: the domain's ends, aliasing, the inversion in time and rounding.
    pub floor: f64,
    /// How many Hilbert transforms it took, where that is more than a few.
    pub transforms: usize,
}

/// The price on the method's fixed grid, or on the first that meets its tolerance.
///
/// The true price is known to lie in `bounds`, which caps the error when the grid is of no use.
pub(super) fn refine(
    request: &Request,
    bounds: (f64, f64),
    mut evaluate: impl FnMut(usize) -> Result<GridPrice, TransformError>,
) -> Result<Valuation, PricingError> {
    let Request {
        method,
        market,
        scale,
        ..
    } = *request;
    let allowed = request.tolerance * scale;
    let mut points = method.grid.map_or(FEWEST_POINTS, |fixed| fixed / 8);
    let mut history = Vec::new();
    loop {
        let last = evaluate(points).map_err(|error| request.out_of_range(&error))?;
        history.push(last);
        points *= 2;
        let Some(recent) = history.last_chunk::<4>() else {
            continue;
        };

        let mut grid_error =
            remaining(recent.map(|estimate| estimate.price), last.floor) + last.unresolved;
        let mut is_pinned = true;
        if let Some(boundary) = last.boundary {
            let doubt = remaining(
                recent.map(|estimate| estimate.boundary.map_or(0.0, f64::ln)),
                BOUNDARY_NOISE,
            );
            // The price is flat in the boundary, so the tolerance pins the boundary only to its square root.
            is_pinned = doubt <= request.tolerance.sqrt();
            if last.price <= bounds.0 {
                // Every grid says to exercise now, but the true boundary may lie across the spot.
                grid_error += scale * (doubt - (market.spot / boundary).ln().abs()).max(0.0);
            }
        }
        let is_done =
            is_pinned && (grid_error + last.floor <= allowed || grid_error <= last.floor - allowed);
        let is_spent = points > MOST_POINTS || points * last.transforms > MOST_WORK;
        if is_done || is_spent || method.grid.is_some() {
            return conclude(request, &last, grid_error + last.floor, bounds);
        }
    }
}

/// A bound on how far the last of four values, on grids that double, is from their limit.
fn remaining(values: [f64; 4], noise: f64) -> f64 {
    if !values.iter().all(|value| value.is_finite()) {
        return f64::INFINITY;
    }
    let [oldest, older, latest] = [0, 1, 2].map(|index| (values[index + 1] - values[index]).abs());
    // One step may be small by luck, so the earlier ones count too, at a slow rate of decay.
    let step = latest
        .max(older / EARLIER_STEPS[0])
        .max(oldest / EARLIER_STEPS[1]);
    // If the steps go on shrinking by this ratio, those to come sum to ratio/(1 - ratio) of the last.
    let ratio = (latest / (older + noise)).min(SLOWEST_RATIO);
    step * (MARGIN + ratio / (1.0 - ratio))
}

fn conclude(
    request: &Request,
    last: &GridPrice,
    error: f64,
    bounds: (f64, f64),
) -> Result<Valuation, PricingError> {
    let (least, most) = bounds;
    // `max` and `min` drop a NaN, which then leaves the bounds as all that is known.
    let price = last.price.max(least).min(most);
    let error = error.min((price - least).max(most - price) + f64::EPSILON * request.scale);
    let kind = request.method.kind;
    if !(price.is_finite() && error.is_finite()) {
        let allowed =
            "another, such as auto: a uniform grid gives no finite price for these inputs";
        return Err(PricingError::field("method", kind, allowed));
    }
    let allowed = request.tolerance * request.scale;
    let reason = if last.floor > allowed {
        Shortfall::Rounding
    } else {
        Shortfall::NotConverged
    };
    let boundary = last
        .boundary
        .filter(|boundary| boundary.is_finite() && *boundary > 0.0);
    Ok(Valuation::new(price, error, kind, EngineKind::Grid)
        .with_shortfall((error > allowed).then_some(reason))
        .with_boundary(boundary))
}

#[cfg(test)]
mod tests {
    use super::remaining;

    #[test]
    fn the_bound_covers_slow_and_fast_convergence() {
        for order in [0.2, 0.5, 1.0, 2.0, 12.0] {
            let errors = [0.0, 1.0, 2.0, 3.0].map(|doublings: f64| (-order * doublings).exp2());
            assert!(
                remaining(errors.map(|error| 1.0 + error), 1e-16) > errors[3],
                "order {order}"
            );
        }
        assert!(remaining([1.0, 1.1, 1.11, 1.11], 1e-16) > 1e-3);
        assert!(remaining([1.0, f64::NAN, 1.0, 1.0], 1e-16).is_infinite());
    }
}
