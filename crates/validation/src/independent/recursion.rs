//! Spitzer's recursion for the mean of a discrete extremum, under any model, from Europeans alone.

use spitzer::{European, Market, Method, Side};

use super::sign;
use crate::{Case, Kind};

const MOST_DATES: u32 = 400;

pub(super) fn price(case: &Case) -> Option<(f64, f64)> {
    let Kind::Lookback {
        floating,
        extremum: None,
    } = case.kind
    else {
        return None;
    };
    let (dates, step) = (
        case.dates.filter(|&dates| dates <= MOST_DATES)?,
        case.step()?,
    );
    let side = if (case.side == Side::Call) != floating {
        Side::Call
    } else {
        Side::Put
    };
    if !floating && sign(side) * (case.spot - case.strike) < 0.0 {
        return None;
    }
    // n·E e^{M_n} = Σ E max(1, e^{X_k})·E e^{M_{n-k}}, and likewise for the minimum.
    let undiscounted = Market::new(1.0, 0.0, case.dividend - case.rate).ok()?;
    let method = Method::default().with_tolerance(1e-12).ok()?;
    let (mut clipped, mut means, mut relative_error) = (Vec::new(), vec![1.0], 0.0);
    for count in (1..=dates).map(f64::from) {
        let option = European::new(side, 1.0, step * count).ok()?.into();
        let option = spitzer::price(&option, &case.model, &undiscounted, &method).ok()?;
        let mean = 1.0 + sign(side) * option.price();
        relative_error += (option.error() / mean + 4.0 * f64::EPSILON) / count;
        clipped.push(mean);
        means.push(
            clipped
                .iter()
                .zip(means.iter().rev())
                .map(|(a, b)| a * b)
                .sum::<f64>()
                / count,
        );
    }
    let discount = (-case.rate * case.maturity).exp();
    let extremum = discount * case.spot * means.last()?;
    let other = if floating {
        case.spot * (-case.dividend * case.maturity).exp()
    } else {
        discount * case.strike
    };
    Some((
        sign(side) * (extremum - other),
        relative_error * extremum + 1e-15 * other,
    ))
}
