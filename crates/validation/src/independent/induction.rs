//! Induction date by date on Gauss–Legendre panels, where a step is a mixture of normals (Gaussian and Merton).

use spitzer::{Knock, Pay};

use super::{EVERYWHERE, corridor, partial_moment, payoff};
use crate::{Case, Kind};

const ORDER: usize = 16;
/// The most evaluations of the density, and the most terms of the induction.
const LIMITS: (usize, usize) = (3_000_000, 40_000_000);

/// The weight, mean and deviation of each normal in the law after `time`.
fn mixture(case: &Case, time: f64) -> Option<Vec<(f64, f64, f64)>> {
    let values: Vec<f64> = case
        .model
        .parameters()
        .into_iter()
        .map(|(_, value)| value)
        .collect();
    let (sigma, intensity, jump_mean, jump_std) = match (case.model.name(), &values[..]) {
        ("gaussian", &[sigma]) => (sigma, 0.0, 0.0, 0.0),
        ("merton", &[sigma, intensity, mean, std]) => (sigma, intensity, mean, std),
        _ => return None,
    };
    let drift = case.rate
        - case.dividend
        - 0.5 * sigma * sigma
        - intensity * (jump_mean + 0.5 * jump_std * jump_std).exp_m1();
    let (mut weight, mut parts) = ((-intensity * time).exp(), Vec::new());
    for jumps in (0..1000).map(f64::from) {
        parts.push((
            weight,
            drift * time + jumps * jump_mean,
            (sigma * sigma * time + jumps * jump_std * jump_std).sqrt(),
        ));
        weight *= intensity * time / (jumps + 1.0);
        if jumps >= intensity * time && weight * 1.3f64.powf(jumps) < 1e-19 {
            break;
        }
    }
    Some(parts)
}

fn moment(mixture: &[(f64, f64, f64)], start: f64, a: f64, range: (f64, f64)) -> f64 {
    mixture
        .iter()
        .map(|&(weight, mean, deviation)| {
            weight * partial_moment(0.0, a, start + mean, deviation, range)
        })
        .sum()
}

/// Nodes and weights on `[0, 1]`, by Newton's method on the Legendre polynomial.
fn gauss_legendre() -> [(f64, f64); ORDER] {
    let order = ORDER as f64;
    std::array::from_fn(|index| {
        let (mut x, mut slope) = (
            (std::f64::consts::PI * (index as f64 + 0.75) / (order + 0.5)).cos(),
            1.0,
        );
        for _ in 0..6 {
            let next = |(before, last): (f64, f64), k: f64| {
                (last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k)
            };
            let (before, last) = (2..=ORDER).map(|k| k as f64).fold((1.0, x), next);
            slope = order * (x * last - before) / (x * x - 1.0);
            x -= last / slope;
        }
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
}

pub(super) fn price(case: &Case) -> Option<(f64, f64)> {
    let whole = mixture(case, case.maturity)?;
    let discount = (-case.rate * case.maturity).exp();
    let european = discount * payoff(case, EVERYWHERE, |a, range| moment(&whole, 0.0, a, range));
    let size = |touch: bool| {
        if touch {
            discount.max(1.0)
        } else {
            case.spot + case.strike * discount.max(1.0)
        }
    };
    let (knock, pay, rebate, is_touch) = match case.kind {
        Kind::European => return Some((european, 1e-15 * size(false) * (10 + whole.len()) as f64)),
        Kind::Touch {
            knock: Knock::In,
            pay: Pay::Hit,
        } => (Knock::Out, Pay::Hit, 1.0, true),
        Kind::Touch { knock, .. } => (knock, Pay::Expiry, 0.0, true),
        Kind::Barrier {
            knock: Knock::Out,
            rebate,
        } => (Knock::Out, Pay::Hit, rebate, false),
        Kind::Barrier {
            knock: Knock::In,
            rebate,
        } => (Knock::In, Pay::Expiry, rebate, false),
        _ => return None,
    };
    let (dates, step) = (case.dates?, case.step()?);
    let one_step = mixture(case, step)?;

    // The surviving paths' density, on the part of the corridor that they can reach.
    let levels = corridor(case);
    let reach = |sign: f64| {
        let far = |&(weight, mean, deviation): &(f64, f64, f64)| {
            let depth = (40.0 + weight.ln() + (sign * mean).max(0.0)).max(0.0);
            if depth > 0.0 {
                (sign * mean).max(0.0) + deviation * (deviation + (2.0 * depth).sqrt())
            } else {
                0.0
            }
        };
        whole.iter().chain(&one_step).map(far).fold(0.0, f64::max)
            + (one_step[0].1 * f64::from(dates)).abs()
    };
    let (low, high) = (levels.0.max(-reach(-1.0)), levels.1.min(reach(1.0)));
    let panels = ((high - low) / (2.5 * one_step[0].2)).ceil().min(1e5) as usize;
    let entries = (panels * ORDER).pow(2);
    if entries * one_step.len() > LIMITS.0 || entries * dates as usize > LIMITS.1 {
        return None;
    }
    let (width, rule) = ((high - low) / panels as f64, gauss_legendre());
    let nodes: Vec<_> = (0..panels)
        .flat_map(|panel| {
            rule.map(|(x, weight)| (low + width * (panel as f64 + x), width * weight))
        })
        .collect();
    let from = |start: f64| -> Vec<f64> {
        let density = |x: f64| -> f64 {
            one_step
                .iter()
                .map(|(weight, mean, deviation)| {
                    weight * (-0.5 * ((x - start - mean) / deviation).powi(2)).exp() / deviation
                })
                .sum()
        };
        nodes
            .iter()
            .map(|(x, weight)| weight * density(*x) / std::f64::consts::TAU.sqrt())
            .collect()
    };
    let starts: Vec<f64> = nodes.iter().map(|(x, _)| *x).chain([0.0]).collect();
    let transition: Vec<Vec<f64>> = starts.iter().map(|&start| from(start)).collect();

    let step_discount = (-case.rate * step).exp();
    let survives: Vec<f64> = starts
        .iter()
        .map(|&start| moment(&one_step, start, 0.0, levels))
        .collect();
    let at_hit = |survives: f64| {
        if pay == Pay::Hit {
            rebate * (1.0 - survives)
        } else {
            0.0
        }
    };
    let last = |(&start, &survives): (&f64, &f64)| {
        let kept = match (is_touch, pay) {
            (true, Pay::Hit) => 0.0,
            (true, Pay::Expiry) => survives,
            (false, _) => payoff(case, levels, |a, range| moment(&one_step, start, a, range)),
        };
        step_discount
            * (kept + at_hit(survives)
                - if knock == Knock::In {
                    rebate * survives
                } else {
                    0.0
                })
    };
    let mut values: Vec<f64> = starts.iter().zip(&survives).map(last).collect();
    for _ in 1..dates {
        let earlier = |(row, &survives): (&Vec<f64>, &f64)| {
            step_discount
                * (row.iter().zip(&values).map(|(a, b)| a * b).sum::<f64>() + at_hit(survives))
        };
        values = transition.iter().zip(&survives).map(earlier).collect();
    }
    let out = *values.last()?;
    let price = if knock == Knock::Out {
        out
    } else {
        (if is_touch { discount } else { european }) - out
    };
    Some((
        price,
        size(is_touch)
            * 2e-15
            * (f64::from(dates) * (1.0 + panels as f64 / 10.0) + (20 + whole.len()) as f64),
    ))
}
