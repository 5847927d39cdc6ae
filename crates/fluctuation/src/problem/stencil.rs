//! The derivative of a model's exponent in a parameter `p`, by differences of the second order:
//! `(ψ₀(p + h) - ψ₀(p - h))/2h`, or its one-sided form at an edge of the parameter's domain.
//!
//! Cost: two exponents a node, or up to six near an edge.

use num_complex::Complex64;
use spitzer_models::Model;

use crate::linalg::l1_norm;

/// Derived: `h`, as a share of the parameter's distance from the edge of its domain. Near the cube
/// root of the machine's precision, rounding and the difference's own error are alike.
const STEP: f64 = 1e-5;
/// Tuned (errors): the step away from a near edge, as a share of the parameter's size.
const LONG_STEP: f64 = 2e-3;
/// Tuned (errors): smaller parameters count as being of this size.
const LEAST_SIZE: f64 = 0.05;
/// A limit: how many distances from an edge are tried, each a quarter of the one before.
const DISTANCES: i32 = 8;
/// Tuned (errors): the two steps agree if their gap is this share of the terms of the short one.
const AGREEMENT: f64 = 16.0 * f64::EPSILON;
/// Tuned (errors): a difference that is under this share of its terms is only rounding.
const NOISE: f64 = 2.0 * f64::EPSILON;

/// Multiples of `h`, and their weights.
const CENTRAL: &[(f64, f64)] = &[(1.0, 0.5), (-1.0, -0.5)];
const ONE_SIDED: &[(f64, f64)] = &[(0.0, -1.5), (1.0, 2.0), (2.0, -0.5)];

/// A weighted sum of models' exponents.
#[derive(Debug, Clone, Default)]
pub(crate) struct Stencil {
    terms: Vec<(f64, Model)>,
    /// Near an edge the step is tiny, and rounding shows. If the edge is a harmless one, such as a
    /// volatility of 0, a long step away from it is better. It is used wherever the two agree to
    /// within that rounding.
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
        let fits = |distance: f64| moved(distance).is_some();
        let widest = 0.5 * size;
        let rooms = || (0..DISTANCES).map(|quarters| widest * 0.25f64.powi(quarters));
        let room_both_ways = rooms().find(|&room| fits(room) && fits(-room));
        if room_both_ways == Some(widest) {
            let terms = difference(CENTRAL, STEP * widest)?;
            return Some(Self {
                terms,
                long: Vec::new(),
            });
        }

        let inwards = rooms()
            .flat_map(|room| [room, -room])
            .find(|&room| fits(room))?;
        let terms = match room_both_ways {
            Some(room) => difference(CENTRAL, STEP * room)?,
            None => difference(ONE_SIDED, STEP * inwards)?,
        };
        let long = difference(ONE_SIDED, (LONG_STEP * size).copysign(inwards));
        Some(Self {
            terms,
            long: long.unwrap_or_default(),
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
                if l1_norm(short.value - long.value) <= AGREEMENT * short.abs_sum {
                    *short = long;
                }
            }
        }
        // What is only rounding error may grow faster than the exponent does, so it is dropped.
        let cleaned = |sum: WeightedSum| {
            if l1_norm(sum.value) <= NOISE * sum.abs_sum {
                Complex64::ZERO
            } else {
                sum.value
            }
        };
        sums.into_iter().map(cleaned).collect()
    }
}

#[derive(Clone, Copy, Default)]
struct WeightedSum {
    value: Complex64,
    /// The sum of its terms' sizes.
    abs_sum: f64,
}

fn weighted_sums(terms: &[(f64, Model)], nodes: &[Complex64]) -> Vec<WeightedSum> {
    let mut sums = vec![WeightedSum::default(); nodes.len()];
    let mut exponents = nodes.to_vec();
    for (weight, model) in terms {
        exponents.copy_from_slice(nodes);
        model.exponents(&mut exponents);
        for (sum, exponent) in sums.iter_mut().zip(&exponents) {
            sum.value += weight * exponent;
            sum.abs_sum += l1_norm(weight * exponent);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn the_derivative_in_a_volatility_holds_inside_beside_and_on_its_edge() {
        let xi = Complex64::new(3.0, 1.0);
        for sigma in [0.2, 1e-4, 0.0] {
            let text = format!("kou(sigma={sigma}, intensity=3, p_up=0.3, eta_up=40, eta_down=12)");
            let stencil = Stencil::derivative(&text.parse().unwrap(), 0, 2.0).unwrap();
            assert_near(stencil.at(&[xi])[0], -2.0 * sigma * xi * xi, 1e-9);
        }
    }
}
