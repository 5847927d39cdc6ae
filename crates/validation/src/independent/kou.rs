//! Kou and Wang's closed form for a perpetual touch under double-exponential jumps, watched continuously.

use super::corridor;
use crate::{Case, Kind};

pub(super) fn price(case: &Case) -> Option<(f64, f64)> {
    let values: Vec<f64> = case
        .model
        .parameters()
        .into_iter()
        .map(|(_, value)| value)
        .collect();
    let ("kou", None, Kind::PerpetualTouch, &[sigma, intensity, p_up, eta_up, eta_down]) =
        (case.model.name(), case.dates, case.kind, &values[..])
    else {
        return None;
    };
    if sigma == 0.0 || case.rate <= 0.0 {
        return None;
    }
    let (low, high) = corridor(case);
    let (sign, distance, eta) = if low.is_finite() {
        (-1.0, -low, eta_down)
    } else {
        (1.0, high, eta_up)
    };
    let driftless = |a: f64| {
        0.5 * (sigma * a).powi(2)
            + intensity * a * (p_up / (eta_up - a) - (1.0 - p_up) / (eta_down + a))
    };
    let cumulant = |a: f64| (case.rate - case.dividend - driftless(1.0)) * a + driftless(a);
    // The cumulant function crosses the rate once on each side of its pole.
    let root = |mut below: f64, mut above: f64| {
        for _ in 0..200 {
            let middle = 0.5 * (below + above);
            *if cumulant(sign * middle) < case.rate {
                &mut below
            } else {
                &mut above
            } = middle;
        }
        below
    };
    let (near, far) = (root(0.0, eta), root(eta, 1e12));
    let price = ((eta - near) * far * (-near * distance).exp()
        + (far - eta) * near * (-far * distance).exp())
        / (eta * (far - near));
    Some((price, 1e-13 * (1.0 + eta / (far - near))))
}
