//! Small changes of a process or a rate, in which results are differentiated.

use num_complex::Complex64;
use spitzer_models::Model;

use crate::engine::size;
use crate::{FluctuationError, Process, Query, Work};

/// A change of the process or of a rate. Each holds its size, which the derivative is multiplied by.
/// Sizes that would move the law by about its width keep the results near 1, as tolerances assume.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Variation {
    /// The drift rises.
    Drift(f64),
    /// The rate of a killed clock, or of [`Reward::Compounded`](crate::Reward::Compounded), rises.
    Rate(f64),
    /// The process and those rates run faster by this share: the same as a longer time with as many dates.
    Speed(f64),
    /// The model's parameter of this index rises, and the drift keeps `E e^X` as it was.
    Parameter(usize, f64),
}

/// A variation's effect on one process: `δψ = Σ weight·ψ₀ + i·drift·ξ - killing`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Change {
    models: Vec<(f64, Model)>,
    drift: f64,
    /// The change in the growth rate of `E e^X`.
    pub growth: f64,
    /// The change in a killed clock's rate.
    pub killing: f64,
    rate: f64,
    speed: f64,
}

/// The step of a difference in a parameter, as a share of its distance from the edge of its domain.
const STEP: f64 = 1e-5;

impl Change {
    fn new(variation: Variation, process: &Process, killed_at: Option<f64>) -> Result<Self, FluctuationError> {
        let (Variation::Drift(by) | Variation::Rate(by) | Variation::Speed(by) | Variation::Parameter(_, by)) =
            variation;
        FluctuationError::require("variation", by, true, "a finite number")?;
        let change = match variation {
            Variation::Drift(_) => Self { drift: by, growth: by, ..Self::default() },
            Variation::Rate(_) => Self { rate: by, ..Self::default() },
            Variation::Speed(_) => Self {
                models: vec![(by, process.model.clone())],
                drift: by * process.drift,
                growth: by * process.growth,
                speed: by,
                ..Self::default()
            },
            Variation::Parameter(index, _) => {
                let allowed = "the index of a parameter that the model can change";
                let refusal = FluctuationError::Argument { field: "parameter", value: index as f64, allowed };
                let models = difference(&process.model, index, by).ok_or(refusal)?;
                let drift = models.iter().map(|(weight, model)| weight * model.martingale_drift(0.0)).sum();
                Self { models, drift, ..Self::default() }
            }
        };
        Ok(Self { killing: killed_at.map_or(0.0, |rate| change.of_rate(rate)), ..change })
    }

    /// The change in a rate that is `rate` now.
    pub fn of_rate(&self, rate: f64) -> f64 {
        self.rate + self.speed * rate
    }

    /// Whether the symbol changes at all.
    pub fn moves_symbol(&self) -> bool {
        !self.models.is_empty() || self.drift != 0.0 || self.killing != 0.0
    }

    /// `δψ` at each node.
    pub fn exponents(&self, nodes: &[Complex64], work: &mut Work) -> Vec<Complex64> {
        let mut sums = vec![(Complex64::ZERO, 0.0); nodes.len()];
        let mut values = nodes.to_vec();
        for (weight, model) in &self.models {
            values.copy_from_slice(nodes);
            model.exponents(&mut values);
            for ((sum, mass), value) in sums.iter_mut().zip(&values) {
                *sum += weight * value;
                *mass += size(weight * value);
            }
        }
        work.exponents += (self.models.len() * nodes.len()) as u64;
        for (value, ((sum, mass), xi)) in values.iter_mut().zip(sums.into_iter().zip(nodes)) {
            // What is only rounding error may grow faster than the exponent does, so it is dropped.
            let moved = if size(sum) <= 2.0 * f64::EPSILON * mass { Complex64::ZERO } else { sum };
            *value = moved + self.drift * Complex64::new(-xi.im, xi.re) - self.killing;
        }
        values
    }
}

/// Models whose weighted sum is `by` times the derivative in a parameter: a central difference, or at the
/// edge of the domain a one-sided one of the same order.
fn difference(model: &Model, index: usize, by: f64) -> Option<Vec<(f64, Model)>> {
    let values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
    let value = *values.get(index)?;
    let moved = |distance: f64| {
        let mut values = values.clone();
        values[index] += distance;
        model.with_parameters(&values).ok()
    };
    let rooms = || (0..8).map(|quarters| 0.5 * value.abs().max(0.05) * 0.25f64.powi(quarters));
    let fits = |room: &f64| moved(*room).is_some();
    let (room, stencil): (f64, &[(f64, f64)]) = match rooms().find(|room| fits(room) && fits(&-room)) {
        Some(room) => (room, &[(1.0, 0.5), (-1.0, -0.5)]),
        None => (rooms().flat_map(|room| [room, -room]).find(fits)?, &[(0.0, -1.5), (1.0, 2.0), (2.0, -0.5)]),
    };
    // A step that the parameter can take exactly.
    let step = (value + STEP * room) - value;
    stencil.iter().map(|&(steps, weight)| Some((weight * by / step, moved(steps * step)?))).collect()
}

/// The distinct variations in some queries, each with its effect.
#[derive(Debug, Clone, Default)]
pub(crate) struct Changes(Vec<(Variation, Change)>);

impl Changes {
    pub fn new<S>(queries: &[Query<S>], process: &Process, killed_at: Option<f64>) -> Result<Self, FluctuationError> {
        let mut changes = Self::default();
        for variation in queries.iter().filter_map(|query| query.variation) {
            if changes.0.iter().all(|(known, _)| *known != variation) {
                changes.0.push((variation, Change::new(variation, process, killed_at)?));
            }
        }
        Ok(changes)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The changes that these queries need, and each query's place among them.
    pub fn needed_by<S>(&self, queries: &[Query<S>]) -> (Vec<&Change>, Vec<Option<usize>>) {
        let is_asked = |variation: Variation| queries.iter().any(|query| query.variation == Some(variation));
        let needed: Vec<_> = self.0.iter().filter(|(variation, _)| is_asked(*variation)).collect();
        let place = |query: &Query<S>| needed.iter().position(|(known, _)| Some(*known) == query.variation);
        (needed.iter().map(|(_, change)| change).collect(), queries.iter().map(place).collect())
    }
}
