//! Greeks. Delta and gamma are derivatives of today's polynomial. The others are differences of
//! prices, each made by the same runs as the price.
//!
//! A tiny move leaves the meshes as they were, so their errors cancel in the difference, and one
//! moved run a Greek gives seven digits. Extrapolation magnifies rounding, so its prices are moved
//! further and both ways, with their costliest runs left out.

use super::claim::Claim;
use super::converge::{Converged, Plan};
use super::scenario::Scenario;
use crate::Greek;
use crate::engines::{Row, Setting};
use crate::greeks::{Derivative, Sensitivity};

/// The move for a one-sided difference, as a share of the field's unit. Derived: rounding of 3e-15
/// then costs 1e-8, and the curvature about 2e-7.
const TINY_MOVE: f64 = 3e-7;
/// The move for a difference of second order. Derived likewise.
const SMALL_MOVE: f64 = 1e-4;
/// How many of an extrapolation's last runs its differences do without, if this many are left.
const RUNS_LEFT_OUT: usize = 2;
const LEAST_RUNS: usize = 5;
/// A parameter's unit is its own size, but at least this.
const LEAST_PARAMETER_UNIT: f64 = 0.05;
/// An error in a Greek that does not matter, for one unit of its field, relative to the scale.
const NEGLIGIBLE: f64 = 1e-6;
/// A Greek is trusted only if its price is good to this share of the scale.
const TRUSTED_PRICE: f64 = 1e-6;

pub(super) struct Differences<'a> {
    converged: &'a Converged,
    rows: &'a [Row<'a>],
    /// For each Greek that was found, one derivative for each row.
    found: Vec<(Sensitivity, Vec<f64>)>,
}

/// Prices in moved markets.
struct Repricer<'a> {
    claim: &'a dyn Claim,
    scenario: Scenario<'a>,
    plan: Plan,
    /// The prices in the real market, if the plan is the one that gave them.
    unmoved: Option<Vec<f64>>,
}

impl<'a> Differences<'a> {
    pub fn new(
        setting: &Setting,
        claim: &dyn Claim,
        scenario: &Scenario,
        converged: &'a Converged,
        rows: &'a [Row<'a>],
    ) -> Self {
        let mut found = Vec::new();
        if setting.greeks.goes_beyond_spot() {
            let parameters =
                (0..scenario.model.parameter_names().len()).map(Sensitivity::Parameter);
            let market = [
                (Greek::Rho, Sensitivity::Rho),
                (Greek::Theta, Sensitivity::Theta),
                (Greek::Dividend, Sensitivity::Dividend),
            ];
            let all = market
                .into_iter()
                .chain(parameters.map(|each| (Greek::Parameters, each)));
            let mut repricer = Repricer::new(claim, scenario, converged);
            for (_, sensitivity) in all.filter(|(greek, _)| setting.greeks.contains(*greek)) {
                let derivatives = repricer.derivatives(sensitivity, rows);
                found.extend(derivatives.map(|derivatives| (sensitivity, derivatives)));
            }
        }
        Self {
            converged,
            rows,
            found,
        }
    }

    pub fn derivative(&self, index: usize, sensitivity: Sensitivity) -> Derivative {
        let row = &self.rows[index];
        let quote = &self.converged.solution.quotes[index];
        let errors = &self.converged.errors[index];
        let negligible = NEGLIGIBLE * row.scale() / row.spot;
        let mut derivative = match sensitivity {
            Sensitivity::Delta => Derivative::judged(quote.delta, errors.delta, negligible),
            Sensitivity::Gamma => {
                Derivative::judged(quote.gamma, errors.gamma, negligible / row.spot)
            }
            Sensitivity::Rho
            | Sensitivity::Theta
            | Sensitivity::Dividend
            | Sensitivity::Parameter(_) => {
                let found = self.found.iter().find(|(known, _)| *known == sensitivity);
                found.map_or(Derivative::UNKNOWN, |(_, values)| {
                    Derivative::exact(values[index])
                })
            }
        };
        derivative.converged &= errors.price <= TRUSTED_PRICE * row.scale();
        derivative
    }
}

impl<'a> Repricer<'a> {
    fn new(claim: &'a dyn Claim, scenario: &Scenario<'a>, converged: &Converged) -> Self {
        let mut scenario = scenario.clone();
        scenario.with_slopes = false;
        scenario.details = false;
        let mut plan = converged.plan.clone();
        let runs = plan.runs.len();
        plan.runs
            .truncate(runs.saturating_sub(RUNS_LEFT_OUT).max(LEAST_RUNS));
        let prices = converged
            .solution
            .quotes
            .iter()
            .map(|quote| quote.price.value());
        Self {
            claim,
            scenario,
            unmoved: (plan.runs.len() == runs).then(|| prices.collect()),
            plan,
        }
    }

    fn derivatives(&mut self, sensitivity: Sensitivity, rows: &[Row]) -> Option<Vec<f64>> {
        let unit = self.unit(sensitivity, rows)?;
        if self.plan.runs.len() == 1 && sensitivity != Sensitivity::Theta {
            let forward = [(0.0, -1.0), (1.0, 1.0)];
            let step = TINY_MOVE * unit;
            return self
                .difference(sensitivity, step, &forward)
                .or_else(|| self.difference(sensitivity, -step, &forward));
        }
        let central = [(-1.0, -0.5), (1.0, 0.5)];
        let forward = [(1.0, 2.0), (2.0, -0.5), (0.0, -1.5)];
        let step = SMALL_MOVE * unit;
        self.difference(sensitivity, step, &central)
            .or_else(|| self.difference(sensitivity, step, &forward))
            .or_else(|| self.difference(sensitivity, -step, &forward))
    }

    /// `Σ weight·price(multiple·step) / step`, if every one of those markets can be priced.
    fn difference(
        &mut self,
        sensitivity: Sensitivity,
        step: f64,
        rule: &[(f64, f64)],
    ) -> Option<Vec<f64>> {
        let mut sums = Vec::new();
        for (multiple, weight) in rule {
            let prices = self.prices(sensitivity, multiple * step)?;
            sums.resize(prices.len(), 0.0);
            for (sum, price) in sums.iter_mut().zip(prices) {
                *sum += weight * price;
            }
        }
        Some(sums.into_iter().map(|sum| sum / step).collect())
    }

    fn prices(&mut self, sensitivity: Sensitivity, by: f64) -> Option<Vec<f64>> {
        if by == 0.0 && self.unmoved.is_some() {
            return self.unmoved.clone();
        }
        let mut moved = self.scenario.clone();
        match sensitivity {
            Sensitivity::Rho => moved.curves = moved.curves.shifted(by, 0.0),
            Sensitivity::Dividend => moved.curves = moved.curves.shifted(0.0, by),
            Sensitivity::Theta if by >= 0.0 => moved.today = by,
            Sensitivity::Parameter(index) => {
                let name = moved.model.parameter_names()[index];
                moved.model = moved.model.with_parameter_moved(name, by).ok()?;
            }
            Sensitivity::Theta | Sensitivity::Delta | Sensitivity::Gamma => return None,
        }
        let solution = self.plan.solve(self.claim, &moved).ok()?;
        let prices: Vec<f64> = solution
            .quotes
            .iter()
            .map(|quote| quote.price.value())
            .collect();
        if by == 0.0 {
            self.unmoved = Some(prices.clone());
        }
        Some(prices)
    }

    /// A change in the field that matters about as much as the price.
    fn unit(&self, sensitivity: Sensitivity, rows: &[Row]) -> Option<f64> {
        let scenario = &self.scenario;
        let (life, _) = self.claim.life();
        let unit = match sensitivity {
            // A change of drift matters once it moves the law by its width.
            Sensitivity::Rho | Sensitivity::Dividend => scenario.deviation(life).min(1.0) / life,
            Sensitivity::Theta => {
                let changes = scenario.changes(life).into_iter();
                let dividends = scenario
                    .curves
                    .cash_dividends()
                    .iter()
                    .map(|(time, _)| *time);
                let events = super::products::first_event(rows.first()?.contract);
                changes.chain(dividends).fold(events.min(life), f64::min)
            }
            Sensitivity::Parameter(index) => {
                let name = scenario.model.parameter_names()[index];
                let pieces = scenario.model.stretches(0.0, f64::INFINITY);
                let parameters = pieces.flat_map(|(_, _, model)| model.parameters());
                let sizes = parameters
                    .filter(|(own, _)| *own == name)
                    .map(|(_, value)| value.abs());
                sizes
                    .reduce(f64::min)
                    .unwrap_or(0.0)
                    .max(LEAST_PARAMETER_UNIT)
            }
            Sensitivity::Delta | Sensitivity::Gamma => return None,
        };
        // With no life left, nothing depends on the rates, and any move shows it.
        let unit = if unit.is_finite() { unit } else { 1.0 };
        (unit > 0.0).then_some(unit)
    }
}
