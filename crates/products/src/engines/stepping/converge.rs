//! Repeats a claim's run until its error is small enough.
//!
//! On dates, only the mesh is refined. A window is cut into ever more steps, and the results are
//! extrapolated (Richardson). With `Tₙ` the extrapolation from the first `n` runs, and `T'ₙ` one with
//! other exponents where the true ones are not known, the error is
//!
//! ```text
//! max(a|Tₙ - Tₙ₋₁|, b|Tₙ₋₁ - Tₙ₋₂|, |Tₙ - T'ₙ|) + the meshes' errors, weighted as the runs are.
//! ```
//!
//! To that is added any [ripple](spitzer_stepping::Ripples) of the law that no run could yet show.
//! Each [`Expansion`] has its margins `a` and `b`. They are tuned on 1,000 of the sweep's trades,
//! against runs with many times the steps, so that the true error was at most half the stated one.

use spitzer_stepping::{Resolution, refine, richardson_weights};

use super::claim::{Claim, Expansion, Fineness, Quote, Solution};
use super::scenario::{Scenario, Stepped};
use crate::engines::{Row, Setting};
use crate::greeks::{Derivative, NEGLIGIBLE_IN_SPOT};

/// With Greeks, a price on dates is computed at least this closely.
const TOLERANCE_FOR_GREEKS: f64 = 1e-9;
/// A coarser run serves for differences if its prices are this near the finer one's. Chosen: its
/// error may then change a hundred times as fast as a field, and still not show in a Greek.
const NEAR_ENOUGH_FOR_GREEKS: f64 = 1e-10;
/// No run aims higher than this: a coarser mesh would save little, and its errors are erratic.
const LOOSEST: f64 = 1e-6;
/// The mesh of the first of two runs aims this far above the tolerance. Tuned on daily barriers
/// under rough laws: the second run's estimate is then about half of the tolerance.
const COARSE_MESH: f64 = 50.0;
/// In an extrapolation, the meshes' estimates are summed without their signs. The sum ran 5,000 to
/// 100,000 times above their true effect on Americans under three models, and is divided by this.
const MESH_CANCELLATION: f64 = 1000.0;
/// A validator's finer mesh aims this much lower.
const FINER: f64 = 0.01;
/// Once the price is met, this many more runs may be made for a delta or gamma that is not.
const RUNS_FOR_GREEKS: usize = 2;

/// The accuracy that is sought.
pub(super) struct Aim<'a> {
    tolerance: f64,
    /// What the tolerance is relative to, for each row.
    scales: Vec<f64>,
    /// The rows, if Greeks are wanted of them.
    rows_with_greeks: &'a [Row<'a>],
    is_finer: bool,
}

impl<'a> Aim<'a> {
    pub fn of(setting: &Setting, rows: &'a [Row<'a>]) -> Self {
        Self {
            tolerance: rows.iter().map(|row| row.tolerance).fold(LOOSEST, f64::min),
            scales: rows
                .iter()
                .map(|row| row.scale().max(f64::MIN_POSITIVE))
                .collect(),
            rows_with_greeks: if setting.greeks.is_empty() { &[] } else { rows },
            is_finer: setting.method.finer_mesh,
        }
    }

    pub fn absolute(tolerance: f64, rows: usize) -> Self {
        Self {
            tolerance: tolerance.min(LOOSEST),
            scales: vec![1.0; rows],
            rows_with_greeks: &[],
            is_finer: false,
        }
    }

    /// Whether every delta and gamma that is wanted has converged.
    fn are_slopes_settled(&self, solution: &Solution, errors: &[Errors]) -> bool {
        let rows = self
            .rows_with_greeks
            .iter()
            .zip(&solution.quotes)
            .zip(errors);
        let mut slopes = rows.flat_map(|((row, quote), errors)| errors.judge_slopes(quote, row));
        slopes.all(|slope| slope.converged)
    }

    fn resolution(&self, tolerance: f64) -> Resolution {
        let usual = Resolution::new(tolerance);
        if self.is_finer {
            usual.on_other_mesh(FINER * tolerance)
        } else {
            usual
        }
    }
}

/// The errors of a row's price, delta and gamma.
#[derive(Debug, Clone, Copy)]
pub(super) struct Errors {
    pub price: f64,
    pub delta: f64,
    pub gamma: f64,
}

impl Errors {
    const UNKNOWN: Self = Self {
        price: f64::INFINITY,
        delta: f64::INFINITY,
        gamma: f64::INFINITY,
    };

    /// The quote's delta and gamma, each judged by its error.
    pub fn judge_slopes(&self, quote: &Quote, row: &Row) -> [Derivative; 2] {
        let negligible = NEGLIGIBLE_IN_SPOT * row.scale() / row.spot;
        [
            Derivative::judged(quote.delta, self.delta, negligible),
            Derivative::judged(quote.gamma, self.gamma, negligible / row.spot),
        ]
    }

    fn between(first: &Quote, second: &Quote) -> Self {
        let gap = |a: f64, b: f64| {
            if (a - b).is_nan() {
                f64::INFINITY
            } else {
                (a - b).abs()
            }
        };
        Self {
            price: gap(first.price.value(), second.price.value()),
            delta: gap(first.delta, second.delta),
            gamma: gap(first.gamma, second.gamma),
        }
    }
}

/// The runs that gave a result, so that they can be made again in a moved market.
#[derive(Debug, Clone)]
pub(super) struct Plan {
    pub runs: Vec<Fineness>,
    pub exponents: &'static [f64],
}

impl Plan {
    pub fn solve(&self, claim: &dyn Claim, scenario: &Scenario) -> Stepped<Solution> {
        let runs = self
            .runs
            .iter()
            .map(|fineness| claim.solve(scenario, *fineness));
        let mut runs = runs.collect::<Stepped<Vec<_>>>()?;
        Ok(match runs.len() {
            1 => runs.swap_remove(0),
            _ => self.extrapolate(claim, &runs),
        })
    }

    fn extrapolate(&self, claim: &dyn Claim, runs: &[Solution]) -> Solution {
        // Earlier runs would get no weight.
        let first = runs.len().saturating_sub(self.exponents.len() + 1);
        let counts: Vec<f64> = self.runs[first..]
            .iter()
            .map(|run| run.count as f64)
            .collect();
        claim.extrapolate(
            &runs[first..],
            &counts,
            &richardson_weights(&counts, self.exponents),
        )
    }
}

pub(super) struct Converged {
    pub solution: Solution,
    pub errors: Vec<Errors>,
    pub plan: Plan,
    /// The run before the last, with its plan, if it is close enough to serve for Greeks.
    pub cheaper: Option<(Plan, Solution)>,
}

pub(super) fn converge(claim: &dyn Claim, scenario: &Scenario, aim: &Aim) -> Stepped<Converged> {
    match claim.expansion() {
        None => in_the_mesh(claim, scenario, aim),
        Some(expansion) => in_the_steps(claim, scenario, aim, expansion),
    }
}

fn in_the_mesh(claim: &dyn Claim, scenario: &Scenario, aim: &Aim) -> Stepped<Converged> {
    let (life, dates) = claim.life();
    let is_smooth = scenario
        .log_price(life)?
        .smooths_in(life / dates.max(1) as f64);
    // Delta and gamma have no bound, so they need two runs to compare.
    let first = if !aim.rows_with_greeks.is_empty() {
        aim.resolution(aim.tolerance.min(TOLERANCE_FOR_GREEKS))
            .with_mesh_allowance(COARSE_MESH)
    } else if is_smooth {
        aim.resolution(aim.tolerance).bounded()
    } else {
        aim.resolution(aim.tolerance)
            .with_mesh_allowance(COARSE_MESH)
    };
    let fineness = |resolution| Fineness {
        resolution,
        count: 1,
    };
    let refined = refine(first, aim.tolerance, |resolution| {
        let solution = claim.solve(scenario, fineness(resolution))?;
        let quotes = solution.quotes.iter().zip(&aim.scales);
        let relative = quotes
            .map(|(quote, scale)| quote.price * scale.recip())
            .collect();
        let plan = Plan {
            runs: vec![fineness(resolution)],
            exponents: &[],
        };
        Ok((relative, (plan, solution)))
    })?;

    let estimates = refined.estimates().to_vec();
    let ((plan, solution), coarser) = refined.into_outputs();
    let is_near = |(_, coarser): &(Plan, Solution)| {
        let mut rows = solution.quotes.iter().zip(&coarser.quotes).zip(&aim.scales);
        rows.all(|((fine, coarse), scale)| {
            Errors::between(fine, coarse).price <= NEAR_ENOUGH_FOR_GREEKS * scale
        })
    };
    let errors = |row: usize| Errors {
        price: estimates[row].1 * aim.scales[row],
        ..coarser.as_ref().map_or(Errors::UNKNOWN, |(_, coarser)| {
            Errors::between(&solution.quotes[row], &coarser.quotes[row])
        })
    };
    Ok(Converged {
        errors: (0..estimates.len()).map(errors).collect(),
        cheaper: coarser.filter(is_near),
        solution,
        plan,
    })
}

fn in_the_steps(
    claim: &dyn Claim,
    scenario: &Scenario,
    aim: &Aim,
    expansion: Expansion,
) -> Stepped<Converged> {
    let tolerance = if aim.is_finer {
        FINER * aim.tolerance
    } else {
        aim.tolerance
    };
    let run_tolerance = expansion.run_share * tolerance;
    let mut resolution = Resolution::new(run_tolerance)
        .with_mesh_allowance(expansion.mesh_share * MESH_CANCELLATION);
    let mut plan = Plan {
        runs: Vec::new(),
        exponents: expansion.exponents,
    };
    let mut runs = Vec::new();
    let mut limits: Vec<Solution> = Vec::new();
    let mut errors = vec![Errors::UNKNOWN; aim.scales.len()];
    let (life, _) = claim.life();
    let ripples = scenario.log_price(life)?.ripples();
    let mut runs_met = 0;
    for &count in expansion.counts {
        // On meshes that differ, their errors show in the extrapolation's changes.
        resolution = resolution.on_other_mesh(run_tolerance);
        // A validator's runs share no time step with the usual ones.
        let count = if aim.is_finer {
            count + count / 2 + 1
        } else {
            count
        };
        let fineness = Fineness { resolution, count };
        match claim.solve(scenario, fineness) {
            Ok(run) => runs.push(run),
            Err(error) if runs.is_empty() => return Err(error),
            Err(_) => break,
        }
        plan.runs.push(fineness);
        limits.push(plan.extrapolate(claim, &runs));
        if let [.., first, second, third] = &limits[..]
            && runs.len() >= expansion.least_runs
        {
            let other = expansion.other_exponents.map(|exponents| {
                Plan {
                    exponents,
                    ..plan.clone()
                }
                .extrapolate(claim, &runs)
            });
            let limits = [first, second, third, other.as_ref().unwrap_or(third)];
            let hidden = ripples.hidden(life, expansion.random_step * life / count as f64);
            for (row, errors) in errors.iter_mut().enumerate() {
                *errors = error_of_limit(limits.map(|limit| &limit.quotes[row]), expansion);
                errors.price += hidden * aim.scales[row];
            }
        }
        let is_met = |(errors, scale): (&Errors, &f64)| errors.price <= tolerance * scale;
        if !errors.iter().zip(&aim.scales).all(is_met) {
            continue;
        }
        runs_met += 1;
        let is_settled = |limit: &Solution| aim.are_slopes_settled(limit, &errors);
        if runs_met > RUNS_FOR_GREEKS || limits.last().is_none_or(is_settled) {
            break;
        }
    }
    Ok(Converged {
        solution: limits.pop().unwrap_or_default(),
        errors,
        plan,
        cheaper: None,
    })
}

/// The error of the last of three successive extrapolations. The `other` has other exponents.
fn error_of_limit([first, second, third, other]: [&Quote; 4], expansion: Expansion) -> Errors {
    let before = Errors::between(first, second);
    let last = Errors::between(second, third);
    let change = (expansion.last_change * last.price)
        .max(expansion.change_before * before.price)
        .max(Errors::between(third, other).price);
    Errors {
        price: change
            + third.price.systematic_error()
            + third.price.mesh_error() / MESH_CANCELLATION,
        ..last
    }
}
