//! The derivative of a model's exponent in a parameter, by differences.

use num_complex::Complex64;
use spitzer_models::Model;

use crate::engine::size;

/// A step, as a share of the parameter's distance from the edge of its domain.
const STEP: f64 = 1e-5;
/// The step away from a near edge, as a share of the parameter's size.
const LONG_STEP: f64 = 2e-3;
/// Smaller parameters count as being of this size.
const LEAST_SIZE: f64 = 0.05;

/// Steps and their weights, for differences of the second order.
const CENTRAL: &[(f64, f64)] = &[(1.0, 0.5), (-1.0, -0.5)];
const ONE_SIDED: &[(f64, f64)] = &[(0.0, -1.5), (1.0, 2.0), (2.0, -0.5)];

/// A weighted sum of models' exponents.
#[derive(Debug, Clone, Default)]
pub(crate) struct Stencil {
    terms: Vec<(f64, Model)>,
    /// Near an edge the step is tiny, and rounding shows. If the edge is a harmless one, such as a volatility of 0,
    /// a long step away from it is better. It is used wherever the two agree to within that rounding.
    long: Vec<(f64, Model)>,
}

impl Stencil {
    pub fn multiple(model: &Model, factor: f64) -> Self {
        Self {
            terms: vec![(factor, model.clone())],
            long: Vec::new(),
        }
    }

    /// `by` times the derivative in the parameter of this index.
    pub fn derivative(model: &Model, index: usize, by: f64) -> Option<Self> {
        let values: Vec<f64> = model.parameters().iter().map(|(_, value)| *value).collect();
        let value = *values.get(index)?;
        let moved = |distance: f64| {
            let mut values = values.clone();
            values[index] += distance;
            model.with_parameters(&values).ok()
        };
        let difference = |shape: &[(f64, f64)], step: f64| -> Option<Vec<(f64, Model)>> {
            // A step that the parameter can take exactly.
            let step = (value + step) - value;
            shape
                .iter()
                .map(|&(steps, weight)| Some((weight * by / step, moved(steps * step)?)))
                .collect()
        };
        let size = value.abs().max(LEAST_SIZE);
        let rooms = || (0..8).map(|quarters| 0.5 * size * 0.25f64.powi(quarters));
        let fits = |room: &f64| moved(*room).is_some();
        let inwards = || rooms().flat_map(|room| [room, -room]).find(fits);
        let both_ways = rooms().find(|room| fits(room) && fits(&-room));
        let terms = match both_ways {
            Some(room) => difference(CENTRAL, STEP * room)?,
            None => difference(ONE_SIDED, STEP * inwards()?)?,
        };
        let is_near_edge = both_ways != rooms().next();
        let long =
            is_near_edge.then(|| difference(ONE_SIDED, (LONG_STEP * size).copysign(inwards()?)));
        Some(Self {
            terms,
            long: long.flatten().unwrap_or_default(),
        })
    }

    /// How many exponents it takes at each node.
    pub fn len(&self) -> usize {
        self.terms.len() + self.long.len()
    }

    pub fn at(&self, nodes: &[Complex64]) -> Vec<Complex64> {
        let mut sums = weighted_sums(&self.terms, nodes);
        if !self.long.is_empty() {
            for (short, long) in sums.iter_mut().zip(weighted_sums(&self.long, nodes)) {
                if size(short.0 - long.0) <= 16.0 * f64::EPSILON * short.1 {
                    *short = long;
                }
            }
        }
        // What is only rounding error may grow faster than the exponent does, so it is dropped.
        let cleaned = |(sum, mass): (Complex64, f64)| {
            if size(sum) <= 2.0 * f64::EPSILON * mass {
                Complex64::ZERO
            } else {
                sum
            }
        };
        sums.into_iter().map(cleaned).collect()
    }
}

/// The sum at each node, and that of its terms' sizes.
fn weighted_sums(terms: &[(f64, Model)], nodes: &[Complex64]) -> Vec<(Complex64, f64)> {
    let (mut sums, mut values) = (vec![(Complex64::ZERO, 0.0); nodes.len()], nodes.to_vec());
    for (weight, model) in terms {
        values.copy_from_slice(nodes);
        model.exponents(&mut values);
        for ((sum, mass), value) in sums.iter_mut().zip(&values) {
            *sum += weight * value;
            *mass += size(weight * value);
        }
    }
    sums
}
