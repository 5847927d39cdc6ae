//! Derivatives in the rates, the maturity and the model's parameters, by finite differences.

/// A step, as a share of the distance over which the price changes. Its square is the truncation error.
pub(super) const STEP: f64 = 2e-4;

/// A derivative for each row, and whether the differences settled on it.
pub(super) type Slopes = Vec<(f64, bool)>;

/// The derivatives at 0 of the prices that `shifted` gives, or `None` where a shift leaves the domain.
/// `noise` is each price's rounding error.
pub(super) fn slopes(
    base: &[f64],
    noise: &[f64],
    mut step: f64,
    mut shifted: impl FnMut(f64) -> Option<Vec<f64>>,
) -> Slopes {
    let rows = 0..base.len();
    for attempt in 0.. {
        let (up, down) = match (shifted(step), shifted(-step)) {
            (Some(up), Some(down)) => (up, down),
            (Some(up), None) => return one_sided(base, noise, step, up, shifted),
            (None, Some(down)) => return one_sided(base, noise, -step, down, shifted),
            (None, None) => break,
        };
        // The second difference over the first is about the step over the distance on which the slope changes.
        let bend = |row: usize| {
            ((up[row] - 2.0 * base[row] + down[row]).abs() - 1e3 * noise[row]) / (up[row] - down[row]).abs()
        };
        let sharpest = rows.clone().map(bend).fold(0.0, f64::max);
        let central = |row: usize| (up[row] - down[row]) / (2.0 * step);
        if sharpest < 2.0 * STEP {
            return rows.map(|row| (central(row), true)).collect();
        }
        if let (Some(far_up), Some(far_down)) = (shifted(2.0 * step), shifted(-2.0 * step)) {
            let correction = |row: usize| (central(row) - (far_up[row] - far_down[row]) / (4.0 * step)) / 3.0;
            let settled = |row: usize| correction(row).abs() <= 1e-4 * central(row).abs() + 1e3 * noise[row] / step;
            if attempt == 2 || rows.clone().all(settled) {
                return rows.map(|row| (central(row) + correction(row), settled(row))).collect();
            }
        } else if attempt == 2 {
            return rows.map(|row| (central(row), false)).collect();
        }
        step /= 16.0;
    }
    vec![(0.0, false); base.len()]
}

/// At the edge of the domain: the third-order formula, checked against the second.
fn one_sided(
    base: &[f64],
    noise: &[f64],
    step: f64,
    near: Vec<f64>,
    mut shifted: impl FnMut(f64) -> Option<Vec<f64>>,
) -> Slopes {
    let (Some(middle), Some(far)) = (shifted(2.0 * step), shifted(3.0 * step)) else {
        return base.iter().zip(near).map(|(base, near)| ((near - base) / step, false)).collect();
    };
    let at_row = |row: usize| {
        let [near, middle, far] = [near[row], middle[row], far[row]].map(|value| (value - base[row]) / step);
        let (second_order, correction) = (2.0 * near - 0.5 * middle, near - middle + far / 3.0);
        (second_order + correction, correction.abs() <= 1e-4 * second_order.abs() + 1e4 * noise[row] / step.abs())
    };
    (0..base.len()).map(at_row).collect()
}
