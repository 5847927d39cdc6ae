//! Finds quotes that are far off the smile, though their spreads may hide any arbitrage.
//!
//! Three straight lines predict a volatility from the neighbouring strikes: the chord between the
//! nearest on each side, and the line through the nearest two on either side. A convex smile lies
//! between the chord and the other two, however sharp its bend, and one bad neighbour leaves one line
//! sound. So a quote well outside all three is itself at fault. Each that is found costs one pass.

use crate::SmilePoint;
use crate::parity::median;

/// How far outside the lines a volatility must be, as a share of the nearest. Chosen by hand: the
/// rounding of a price of a few ticks moves its volatility by about half as much.
const MARGIN: f64 = 0.1;

/// Removes the outliers from points in order of strike, the worst first.
pub(crate) fn remove_outliers(points: &mut Vec<SmilePoint>) {
    while let Some(worst) = worst_outlier(points) {
        points.remove(worst);
    }
}

fn worst_outlier(points: &[SmilePoint]) -> Option<usize> {
    let by_strike = || points.chunk_by(|a, b| a.strike() == b.strike());
    let knot = |same: &[SmilePoint]| {
        let vol = median(same.iter().map(SmilePoint::vol))?;
        Some((same[0].strike(), vol))
    };
    let knots: Vec<(f64, f64)> = by_strike().filter_map(knot).collect();
    let knots = &knots;
    let misses = by_strike().enumerate().flat_map(|(place, same)| {
        same.iter()
            .map(move |point| miss(point, &knots[..place], &knots[place + 1..]))
    });
    let outliers = misses.enumerate().filter(|(_, miss)| *miss > MARGIN);
    let (worst, _) = outliers.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(worst)
}

/// How far the point is outside the lines, as a share of the nearest; 0 with too few neighbours.
fn miss(point: &SmilePoint, below: &[(f64, f64)], above: &[(f64, f64)]) -> f64 {
    let line = |from: &(f64, f64), to: &(f64, f64)| {
        from.1 + (to.1 - from.1) * (point.strike() - from.0) / (to.0 - from.0)
    };
    let ([.., far_left, left], [right, far_right, ..]) = (below, above) else {
        return 0.0;
    };
    let lines = [
        line(left, right),
        line(far_left, left),
        line(right, far_right),
    ];
    let lowest = lines.into_iter().fold(f64::INFINITY, f64::min);
    let highest = lines.into_iter().fold(0.0, f64::max);
    let nearest = point.vol().max(lowest).min(highest);
    (point.vol() / nearest - 1.0).abs()
}

#[cfg(test)]
mod tests {
    use super::remove_outliers;
    use crate::{Forward, Quote, SmilePoint};

    fn kept(vols: &[f64]) -> Vec<f64> {
        let point = |(step, vol): (u32, &f64)| {
            let quote = Quote::vol(80.0 + 5.0 * f64::from(step), *vol);
            SmilePoint::of(&quote, Forward::new(100.0, 1.0).unwrap(), 1.0).unwrap()
        };
        let mut points = (0..).zip(vols).map(point).collect();
        remove_outliers(&mut points);
        points.iter().map(SmilePoint::vol).collect()
    }

    #[test]
    fn the_bottom_of_a_sharp_smile_is_no_outlier() {
        let vols = [0.6, 0.45, 0.3, 0.1, 0.25, 0.4, 0.5];
        assert_eq!(kept(&vols), vols);
    }

    #[test]
    fn an_outlier_goes_and_its_neighbours_stay() {
        for wrong in [0.12, 0.5] {
            assert_eq!(
                kept(&[0.3, 0.27, 0.24, wrong, 0.19, 0.18, 0.18]),
                [0.3, 0.27, 0.24, 0.19, 0.18, 0.18]
            );
        }
    }
}
