//! The variable that a group of rows pays on: the logarithm of a geometric mean of prices, or of
//! its ratio to the final price, less what is known today. It is `centre + Y`, with `E e^Y = 1`.

use spitzer_fluctuation::{Estimate, Functional, Process, Query, Solver, Tolerance, Variation};
use spitzer_models::{Levy, Model};

use super::weighted_sum::{Numeraire, WeightedSum};
use super::weights::Weights;
use crate::Curves;
use crate::engines::Setting;
use crate::engines::wiener_hopf::greeks::variations::parameter_unit;
use crate::error::Outcome;

/// The step of a difference in a parameter, in its units. Derived: near the cube root of the
/// rounding error.
const STEP: f64 = 1e-5;
/// The rounding error of the centre, as a share of the terms that it is summed from.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// An expectation under the law of `Y`, or its change.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wanted {
    pub functional: Functional,
    pub variation: Option<Variation>,
    pub tolerance: Tolerance,
}

pub(super) struct Variable<'a> {
    pub weights: &'a Weights,
    pub numeraire: Numeraire,
    pub sum: WeightedSum,
    /// `Y` at time 1, unless it is constant.
    process: Option<Process>,
    pub centre: f64,
    pub centre_error: f64,
    /// The derivative of the forward's part of the centre in the share of the life that has passed.
    forward_ageing: f64,
}

impl<'a> Variable<'a> {
    pub fn new(
        setting: &Setting,
        weights: &'a Weights,
        numeraire: Numeraire,
        log_accuracy: f64,
    ) -> Outcome<Self> {
        let sum = WeightedSum::new(setting.model, weights, numeraire, log_accuracy);
        let process = match sum.is_constant() {
            true => None,
            false => Some(Process::with_growth(Model::new(sum.clone())?, 0.0)?),
        };
        let (log_forward, forward_ageing) = mean_log_forward(setting.curves, weights, numeraire);
        let convexity = sum.convexity();
        let size = log_forward.abs() + convexity.abs() + sum.convexity_scale();
        Ok(Self {
            weights,
            numeraire,
            sum,
            process,
            centre: log_forward + convexity,
            centre_error: ROUNDING * size,
            forward_ageing,
        })
    }

    /// The variable's derivative in the log spot.
    pub fn spot_power(&self) -> f64 {
        self.weights.before(0.0) - self.numeraire.power()
    }

    /// The centre's derivative in the rate, which is minus that in the dividend yield.
    pub fn duration(&self) -> f64 {
        let maturity = self.weights.maturity;
        self.weights.integral(0.0, maturity) - self.numeraire.power() * maturity
    }

    /// A distance within which the law of `Y` has no features.
    pub fn feature_width(&self) -> f64 {
        let width = |process: &Process| process.feature_width(1.0);
        self.process.as_ref().map_or(1.0, width)
    }

    /// The variation of one unit in the sum's parameter of this index, that unit, and the centre's
    /// change under it; `None` if the parameter cannot move.
    pub fn variation(&self, index: usize) -> Option<(Variation, f64, f64)> {
        let (unit, of_forward) = if index == self.sum.age_index() {
            (1.0, self.forward_ageing)
        } else {
            (parameter_unit(self.sum.parameters()[index].1), 0.0)
        };
        let convexity = |steps: f64| {
            let moved = self.sum.moved(index, steps * STEP * unit);
            moved.ok().map(|sum| sum.convexity())
        };
        // At the edge of a domain the difference is one-sided, and still of the second order.
        let away = |sign: f64, near: f64| {
            let far = convexity(2.0 * sign)?;
            Some(sign * (2.0 * near - 0.5 * far - 1.5 * self.sum.convexity()))
        };
        let rise = match (convexity(1.0), convexity(-1.0)) {
            (Some(up), Some(down)) => 0.5 * (up - down),
            (Some(up), None) => away(1.0, up)?,
            (None, down) => away(-1.0, down?)?,
        };
        Some((
            Variation::Parameter(index, unit),
            unit,
            rise / STEP + of_forward,
        ))
    }

    pub fn expectations(&self, wanted: &[Wanted], solver: &mut Solver) -> Outcome<Vec<Estimate>> {
        let Some(process) = &self.process else {
            return Ok(wanted.iter().map(of_zero).collect());
        };
        let query = |wanted: &Wanted| {
            let query = Query::new(wanted.functional, wanted.tolerance);
            wanted.variation.map_or(query, |by| query.varied(by))
        };
        let queries: Vec<_> = wanted.iter().map(query).collect();
        Ok(solver.terminal(process, 1.0, &queries)?)
    }
}

/// The expectation where `Y` is 0.
fn of_zero(wanted: &Wanted) -> Estimate {
    Estimate::rounded(match (wanted.functional, wanted.variation) {
        (Functional::Call(x), None) => (-x).exp_m1().max(0.0),
        (Functional::Put(x), None) => (-(-x).exp_m1()).max(0.0),
        (Functional::Above(x), None) => f64::from(x <= 0.0),
        (Functional::Below(x), None) => f64::from(x > 0.0),
        // A density, or any change.
        _ => 0.0,
    })
}

/// `∫ u(t)·carry(t) dt`, where `u` is the weight less the numeraire's power and the carry is the
/// rate less the dividend yield; and its derivative in the share of the life that has passed.
fn mean_log_forward(curves: &Curves, weights: &Weights, numeraire: Numeraire) -> (f64, f64) {
    let (maturity, power) = (weights.maturity, numeraire.power());
    let carry = |time| curves.rate().forward_rate(time) - curves.dividend().forward_rate(time);
    let mut total = 0.0;
    let mut slip_of_knots = 0.0;
    let mut start = 0.0;
    for end in curves.knots(maturity).into_iter().chain([maturity]) {
        total += carry(start) * (weights.integral(start, end) - power * (end - start));
        let jump = carry(end) - carry(start);
        slip_of_knots += (maturity - end) * (weights.before(end) - power) * jump;
        start = end;
    }
    let ageing = if weights.has_fixed_dates() {
        -maturity * (weights.first() - power) * carry(0.0)
    } else {
        slip_of_knots - total
    };
    (total, ageing)
}
