//! Greeks. Delta and gamma are derivatives of today's polynomial. The others are differences of
//! prices, each made by the same runs as the price.
//!
//! A tiny move leaves the meshes as they were, so their errors cancel in the difference, and one
//! moved run a Greek gives seven digits. Extrapolation magnifies rounding, so its prices are moved
//! further and both ways, with their costliest runs left out.

use super::claim::{Claim, Solution};
use super::converge::{Converged, Plan};
use super::scenario::Scenario;
use crate::engines::{Row, Setting};
use crate::greeks::{Derivative, Sensitivity};
use crate::{Contract, Greek, ZeroCurve};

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
/// An American's unit of a rate is at most that rate, but at least this.
const LEAST_RATE_UNIT: f64 = 0.01;
/// A Greek is trusted only if its price is good to this share of the scale.
const TRUSTED_PRICE: f64 = 1e-6;

pub(super) struct Differences<'a> {
    converged: &'a Converged,
    rows: &'a [Row<'a>],
    /// For each Greek, each row's derivative if it was found.
    found: Vec<(Sensitivity, Vec<Option<f64>>)>,
}

/// `Σ weight·price(multiple·step) / step`, as pairs of a multiple and a weight.
type Rule = &'static [(f64, f64)];

const FORWARD: Rule = &[(1.0, 1.0), (0.0, -1.0)];
const BACKWARD: Rule = &[(-1.0, -1.0), (0.0, 1.0)];
const CENTRAL: Rule = &[(-1.0, -0.5), (1.0, 0.5)];
const FORWARD_SECOND_ORDER: Rule = &[(1.0, 2.0), (2.0, -0.5), (0.0, -1.5)];
const BACKWARD_SECOND_ORDER: Rule = &[(-1.0, -2.0), (-2.0, 0.5), (0.0, 1.5)];

/// The field that is moved, and by how much; `None` for the real market.
type Move = Option<(Sensitivity, f64)>;

/// Prices in moved markets.
struct Repricer<'a> {
    claim: &'a dyn Claim,
    scenario: Scenario<'a>,
    plan: Plan,
    /// The solution in each market so far, by its move; `None` if there is none.
    solved: Vec<(Move, Option<Solution>)>,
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
                let of_row = |(index, row): (usize, &Row)| {
                    // The payoff depends on nothing but the spot.
                    match claim.is_exercised(&converged.solution, index) {
                        true => Some(0.0),
                        false => repricer.derivative(sensitivity, index, row),
                    }
                };
                found.push((sensitivity, rows.iter().enumerate().map(of_row).collect()));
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
        let [delta, gamma] = errors.judge_slopes(quote, row);
        let mut derivative = match sensitivity {
            Sensitivity::Delta => delta,
            Sensitivity::Gamma => gamma,
            Sensitivity::Rho
            | Sensitivity::Theta
            | Sensitivity::Dividend
            | Sensitivity::Parameter(_) => {
                let found = self.found.iter().find(|(known, _)| *known == sensitivity);
                let value = found.and_then(|(_, values)| values[index]);
                value.map_or(Derivative::UNKNOWN, Derivative::exact)
            }
        };
        if matches!(sensitivity, Sensitivity::Delta | Sensitivity::Gamma) {
            derivative.converged &= !is_on_lower_level(row);
        }
        derivative.converged &= errors.price <= TRUSTED_PRICE * row.scale();
        derivative
    }
}

/// Whether the spot is exactly on a lower level that is watched today. The price then leaps or bends
/// as the spot rises, and the run gives only the slopes after the hit.
fn is_on_lower_level(row: &Row) -> bool {
    let (watch, lower) = match row.contract {
        Contract::Barrier(option) => (&option.monitoring, option.levels.lower()),
        Contract::Touch(touch) => (&touch.monitoring, touch.levels.lower()),
        Contract::Autocall(note) if !note.is_knocked_in() => (note.watch(), Some(note.lower())),
        _ => return false,
    };
    watch.includes_today() && lower.is_some_and(|level| level.at(0.0) == row.spot)
}

impl<'a> Repricer<'a> {
    fn new(claim: &'a dyn Claim, scenario: &Scenario<'a>, converged: &Converged) -> Self {
        let mut scenario = scenario.clone();
        scenario.with_slopes = false;
        scenario.details = false;
        let (mut plan, solution) = match &converged.cheaper {
            Some((plan, solution)) => (plan.clone(), solution),
            None => (converged.plan.clone(), &converged.solution),
        };
        let runs = plan.runs.len();
        plan.runs
            .truncate(runs.saturating_sub(RUNS_LEFT_OUT).max(LEAST_RUNS));
        let mut solved = Vec::new();
        if plan.runs.len() == runs {
            solved.push((None, Some(solution.clone())));
        }
        Self {
            claim,
            scenario,
            plan,
            solved,
        }
    }

    /// A row's derivative, by the first rule whose markets all have a price.
    fn derivative(&mut self, sensitivity: Sensitivity, index: usize, row: &Row) -> Option<f64> {
        let (unit, is_at_zero) = self.unit(sensitivity, row)?;
        // At 0 a price may go as the parameter's square, which a first-order rule would not remove.
        let is_first_order = self.plan.runs.len() == 1 && sensitivity != Sensitivity::Theta;
        let (step, rules): (f64, &[Rule]) = match (is_first_order, is_at_zero) {
            (true, false) => (TINY_MOVE * unit, &[FORWARD, BACKWARD]),
            (true, true) => (TINY_MOVE * unit, &[FORWARD_SECOND_ORDER, BACKWARD]),
            (false, _) => (
                SMALL_MOVE * unit,
                &[CENTRAL, FORWARD_SECOND_ORDER, BACKWARD_SECOND_ORDER],
            ),
        };
        rules.iter().find_map(|rule| {
            let term = |(multiple, weight): &(f64, f64)| {
                Some(weight * self.price(sensitivity, multiple * step, index)?)
            };
            Some(rule.iter().map(term).sum::<Option<f64>>()? / step)
        })
    }

    /// A row's price in a moved market. There is none if the row is exercised there, since a
    /// difference must not reach across the boundary.
    fn price(&mut self, sensitivity: Sensitivity, by: f64, index: usize) -> Option<f64> {
        let key = (by != 0.0).then_some((sensitivity, by));
        let known = self.solved.iter().position(|(known, _)| *known == key);
        let place = known.unwrap_or_else(|| {
            let moved = self.moved(sensitivity, by);
            let solution = moved.and_then(|moved| self.plan.solve(self.claim, &moved).ok());
            self.solved.push((key, solution));
            self.solved.len() - 1
        });
        let solution = self.solved[place].1.as_ref()?;
        let is_held = !self.claim.is_exercised(solution, index);
        is_held.then(|| solution.quotes[index].price.value())
    }

    fn moved(&self, sensitivity: Sensitivity, by: f64) -> Option<Scenario<'a>> {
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
        Some(moved)
    }

    /// A change in the field that matters about as much as the price, and whether the field is a
    /// parameter at 0.
    fn unit(&self, sensitivity: Sensitivity, row: &Row) -> Option<(f64, bool)> {
        let scenario = &self.scenario;
        let (life, _) = self.claim.life();
        let of_rate = |curve: &ZeroCurve| {
            // A change of drift matters once it moves the law by its width.
            let drift = scenario.deviation(life).min(1.0) / life;
            match row.contract {
                // The exercise boundary goes as the ratio of the two rates.
                Contract::American(_) => {
                    drift.min(curve.zero_rate(life).abs().max(LEAST_RATE_UNIT))
                }
                // With no life left, nothing depends on the rates, and any move shows it.
                _ if life == 0.0 => 1.0,
                _ => drift,
            }
        };
        let unit = match sensitivity {
            Sensitivity::Rho => of_rate(scenario.curves.rate()),
            Sensitivity::Dividend => of_rate(scenario.curves.dividend()),
            Sensitivity::Theta => {
                let changes = scenario.changes(life).into_iter();
                let dividends = scenario
                    .curves
                    .cash_dividends()
                    .iter()
                    .map(|(time, _)| *time);
                let event = super::products::first_event(row.contract);
                changes.chain(dividends).fold(event.min(life), f64::min)
            }
            Sensitivity::Parameter(index) => {
                let name = scenario.model.parameter_names()[index];
                let pieces = scenario.model.stretches(0.0, f64::INFINITY);
                let parameters = pieces.flat_map(|(_, _, model)| model.parameters());
                let named = parameters.filter(|(own, _)| *own == name);
                let least = named
                    .map(|(_, value)| value.abs())
                    .fold(f64::INFINITY, f64::min);
                return Some((least.max(LEAST_PARAMETER_UNIT), least == 0.0));
            }
            Sensitivity::Delta | Sensitivity::Gamma => return None,
        };
        (unit > 0.0).then_some((unit, false))
    }
}
