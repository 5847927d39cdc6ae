//! Derivatives in the rates, the maturity and the model's parameters, by finite differences.

use spitzer_fluctuation::Estimate;

/// A step, as a share of the distance over which the price changes. Its square is the truncation error.
pub(super) const STEP: f64 = 2e-4;
/// Under this [`Sides::bend`], a central difference alone is good to about 4e-7.
const GENTLE: f64 = 8e-4;

/// A derivative for each row, and whether the differences settled on it.
pub(super) type Slopes = Vec<(f64, bool)>;

/// One row's prices a step to either side.
struct Sides {
    slope: f64,
    /// The second difference over the first: about the step over the distance on which the slope changes.
    bend: f64,
    /// A bound on the slope's rounding error.
    noise: f64,
}

/// The derivatives at 0 of the prices that `shifted` gives, or `None` where a shift leaves the domain.
/// `base` holds the prices at 0.
pub(super) fn slopes(base: &[Estimate], mut step: f64, shifted: impl Fn(f64) -> Option<Vec<Estimate>>) -> Slopes {
    let compare = |step: f64, up: Vec<Estimate>, down: Vec<Estimate>| -> Vec<Sides> {
        let row = |((up, down), base): ((Estimate, Estimate), &Estimate)| {
            let (first, second) = (up - down, up + down - *base * 2.0);
            let bend = second.value.abs() / (first.value.abs() + 300.0 * first.error);
            Sides { slope: first.value / (2.0 * step), bend, noise: first.error / (2.0 * step) }
        };
        up.into_iter().zip(down).zip(base).map(row).collect()
    };
    let sides = |step: f64| Some(compare(step, shifted(step)?, shifted(-step)?));
    let mut near = match (shifted(step), shifted(-step)) {
        (Some(up), Some(down)) => compare(step, up, down),
        (Some(_), None) => return one_sided(base, step, &shifted).unwrap_or_else(|| unknown(base)),
        (None, Some(_)) => return one_sided(base, -step, &shifted).unwrap_or_else(|| unknown(base)),
        (None, None) => return unknown(base),
    };

    let sharpest = |rows: &[Sides]| rows.iter().map(|row| row.bend).fold(0.0, f64::max);
    // A slope that stands out of the noise, but not by enough, gains from a longer step.
    let is_noisy = |row: &Sides| (1e-5..0.01).contains(&(row.noise / row.slope.abs()));
    let room = (0.7 * GENTLE / sharpest(&near)).min(12.0);
    if room > 3.0
        && near.iter().any(is_noisy)
        && let Some(wider) = sides(room * step)
    {
        (near, step) = (wider, room * step);
    }
    for attempts_left in (0..3).rev() {
        if sharpest(&near) < GENTLE {
            return near.iter().map(|row| (row.slope, true)).collect();
        }
        if let Some(far) = sides(2.0 * step) {
            let richardson = |(near, far): (&Sides, Sides)| {
                let correction = (near.slope - far.slope) / 3.0;
                (near.slope + correction, correction.abs() <= 3e-4 * near.slope.abs() + near.noise)
            };
            let slopes: Slopes = near.iter().zip(far).map(richardson).collect();
            if attempts_left == 0 || slopes.iter().all(|(_, settled)| *settled) {
                return slopes;
            }
        }
        step /= 16.0;
        let Some(nearer) = sides(step) else { break };
        near = nearer;
    }
    near.iter().map(|row| (row.slope, false)).collect()
}

fn unknown(base: &[Estimate]) -> Slopes {
    vec![(0.0, false); base.len()]
}

/// At the edge of the domain: the third-order formula, checked against the second.
fn one_sided(base: &[Estimate], step: f64, shifted: impl Fn(f64) -> Option<Vec<Estimate>>) -> Option<Slopes> {
    let (near, middle, far) = (shifted(step)?, shifted(2.0 * step)?, shifted(3.0 * step)?);
    let at_row = |row: usize| {
        let [near, middle, far] = [near[row], middle[row], far[row]].map(|value| (value - base[row]) * step.recip());
        let (second_order, correction) = (2.0 * near.value - 0.5 * middle.value, near - middle + far * (1.0 / 3.0));
        (
            second_order + correction.value,
            correction.value.abs() <= 1e-4 * second_order.abs() + correction.error + 1e-6 * base[row].value,
        )
    };
    Some((0..base.len()).map(at_row).collect())
}
