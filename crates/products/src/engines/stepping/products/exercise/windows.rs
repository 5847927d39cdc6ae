//! How a contract's windows are stepped through, and where exercise could pay.

use super::super::super::claim::Expansion;
use super::super::super::numeraire::Numeraire;
use super::super::super::scenario::Scenario;
use super::super::super::timeline::{Stop, stops};
use crate::{Monitoring, ZeroCurve};

/// Whole powers are the implicit Euler step's. A boundary that moves adds powers that depend on the
/// model, for which 2.5, 3.5 and a logarithm stand. Tuned on 720 of the sweep's trades.
const RANDOMISED: Expansion = Expansion {
    counts: &[
        1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256,
    ],
    exponents: &[1.0, 2.0, 3.0, 2.5, 3.5, 3.5],
    other_exponents: Some(&[1.0, 2.0, 3.0, 5.0, 4.0]),
    last_change: 8.0,
    change_before: 1.0,
    random_step: 0.15,
    least_runs: 6,
    run_share: 0.003,
    mesh_share: 0.4,
};

/// Tuned on Black–Scholes puts with two boundaries, against Andersen and Lake's method.
const BERMUDANS: Expansion = Expansion {
    counts: &[
        8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024,
    ],
    exponents: &[1.0, 1.5, 2.0, 2.5],
    other_exponents: None,
    last_change: 5.0,
    change_before: 1.0,
    random_step: 0.0,
    least_runs: 6,
    run_share: 0.002,
    mesh_share: 1.0,
};

#[derive(Debug, Clone, Copy)]
pub(super) struct Windows {
    /// Whether exercise pays, if at all, everywhere beyond one boundary.
    pub has_one_boundary: bool,
    /// Whether exercise may pay inside a window, and not only just before a dividend.
    pub needs_steps: bool,
}

impl Windows {
    pub fn of(scenario: &Scenario, numeraire: Numeraire, monitoring: &Monitoring) -> Self {
        let curves = &scenario.curves;
        let maturity = monitoring.maturity();
        let starts: Vec<f64> = [0.0].into_iter().chain(curves.knots(maturity)).collect();
        let is_never_negative =
            |curve: &ZeroCurve| starts.iter().all(|time| curve.forward_rate(*time) >= 0.0);
        // The gain from exercise is then monotone in the spot, or in the strike.
        let has_one_boundary = is_never_negative(curves.dividend())
            || is_never_negative(curves.rate()) && curves.cash_dividends_until(maturity).is_empty();
        let could_pay = |pair: &[Stop]| {
            let rates = numeraire.forward_rates(scenario, pair[0].time, pair[1].time);
            pair[0].opens_window && may_pay(rates).is_some()
        };
        Self {
            has_one_boundary,
            needs_steps: stops(scenario, monitoring, &[]).windows(2).any(could_pay),
        }
    }

    pub fn is_limit_of_bermudans(self) -> bool {
        self.needs_steps && !self.has_one_boundary
    }

    pub fn expansion(self) -> Option<Expansion> {
        let expansion = if self.has_one_boundary {
            RANDOMISED
        } else {
            BERMUDANS
        };
        self.needs_steps.then_some(expansion)
    }
}

/// The range of `y` in which `1 - eʸ` now beats the same a little later, if waiting costs these
/// shares of the 1 and of the `eʸ`.
pub(super) fn may_pay([on_one, on_exponential]: [f64; 2]) -> Option<[f64; 2]> {
    let break_even = (on_one / on_exponential).abs().ln();
    if on_one > 0.0 {
        let high = if on_exponential > on_one {
            break_even
        } else {
            0.0
        };
        Some([f64::NEG_INFINITY, high])
    } else {
        (on_exponential < on_one).then_some([break_even, 0.0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exercise_may_pay_just_where_waiting_costs_something() {
        let rates = [-0.04, -0.01, 0.0, 0.02, 0.05];
        for costs in rates
            .into_iter()
            .flat_map(|first| rates.map(|second| [first, second]))
        {
            for y in [-5.0, -1.2, -0.6, -0.01] {
                let is_inside = may_pay(costs).is_some_and(|[low, high]| low < y && y < high);
                assert_eq!(
                    is_inside,
                    costs[0] - costs[1] * f64::exp(y) > 0.0,
                    "{costs:?} {y}"
                );
            }
        }
    }
}
