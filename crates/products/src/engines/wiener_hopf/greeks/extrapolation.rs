//! A smooth function's value just outside the points at which it is known.

use spitzer_fluctuation::Estimate;

/// The share of the change before the last that counts as error. Chosen: about the ratio by which
/// the changes fall, so that a last change which is small by chance does not pass for convergence.
const EARLIER_CHANGE: f64 = 0.1;

/// The value `at` a point of the polynomial through the first few `points`, as many as leave the
/// least error. The change that the last of them made counts as error. It needs four points.
pub(super) fn extrapolate(points: &[(f64, Estimate)], at: f64) -> Option<Estimate> {
    let limits: Vec<Estimate> = (2..=points.len())
        .map(|count| lagrange(&points[..count], at))
        .collect();
    let with_change = |three: &[Estimate]| {
        let last_change = (three[2].value - three[1].value).abs();
        let earlier_change = (three[1].value - three[0].value).abs();
        let mut limit = three[2];
        limit.error += last_change.max(EARLIER_CHANGE * earlier_change);
        limit
    };
    let candidates = limits.windows(3).map(with_change);
    candidates.min_by(|a, b| a.error.total_cmp(&b.error))
}

fn lagrange(points: &[(f64, Estimate)], at: f64) -> Estimate {
    let mut sum = Estimate::rounded(0.0);
    for &(x, value) in points {
        let others = points.iter().filter(|(other, _)| *other != x);
        let basis: f64 = others
            .map(|(other, _)| (at - other) / (x - other))
            .product();
        sum = sum + value * basis;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_at_zero(function: fn(f64) -> f64) -> Estimate {
        let point = |step| {
            let x = 0.01 * f64::from(step);
            (x, Estimate::rounded(function(x)))
        };
        extrapolate(&(1..=8).map(point).collect::<Vec<_>>(), 0.0).unwrap()
    }

    #[test]
    fn a_smooth_function_is_continued_within_the_stated_error() {
        let limit = limit_at_zero(|x| (3.0 * x).exp());
        assert!((limit.value - 1.0).abs() <= limit.error && limit.error < 1e-9);
    }

    #[test]
    fn a_singular_function_does_not_pass_for_converged() {
        assert!(limit_at_zero(f64::sqrt).error > 1e-3);
    }
}
