//! What a [`Variation`] does to the exponent of one process.

use num_complex::Complex64;

use super::process::Process;
use super::query::{Query, distinct_variations};
use super::stencil::Stencil;
use super::variation::Variation;
use super::work::Work;
use crate::error::FluctuationError;
use crate::linalg::times_i;

/// The first-order change `δψ = δψ₀ + i·drift·ξ - killing`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Perturbation {
    /// `δψ₀`.
    stencil: Stencil,
    drift: f64,
    /// The change in the growth rate of `E e^X`.
    pub growth: f64,
    /// The change in a killed clock's rate.
    pub killing: f64,
    /// Any rate `r` changes by `rate + speed·r`.
    rate: f64,
    speed: f64,
}

impl Perturbation {
    pub fn new(
        variation: Variation,
        process: &Process,
        killed_at: Option<f64>,
    ) -> Result<Self, FluctuationError> {
        let (Variation::Drift(by)
        | Variation::Rate(by)
        | Variation::Speed(by)
        | Variation::Parameter(_, by)) = variation;
        FluctuationError::require("variation", by, true, "a finite number")?;
        let mut perturbation = Self::default();
        match variation {
            Variation::Drift(_) => {
                perturbation.drift = by;
                perturbation.growth = by;
            }
            Variation::Rate(_) => perturbation.rate = by,
            Variation::Speed(_) => {
                perturbation.stencil = Stencil::multiple(&process.model, by);
                perturbation.drift = by * process.drift;
                perturbation.growth = by * process.growth;
                perturbation.speed = by;
            }
            Variation::Parameter(index, _) => {
                let refusal = FluctuationError::Argument {
                    field: "parameter",
                    value: index as f64,
                    allowed: "the index of a parameter that the model can change",
                };
                let stencil = Stencil::derivative(&process.model, index, by).ok_or(refusal)?;
                // The drift keeps ψ(-i), and so `E e^X`, as it was.
                perturbation.drift = -stencil.at(&[-Complex64::I])[0].re;
                perturbation.stencil = stencil;
            }
        }
        if let Some(rate) = killed_at {
            perturbation.killing = perturbation.of_rate(rate);
        }
        Ok(perturbation)
    }

    /// The change in a rate that is `rate` now.
    pub fn of_rate(&self, rate: f64) -> f64 {
        self.rate + self.speed * rate
    }

    /// Whether the symbol changes at all.
    pub fn moves_symbol(&self) -> bool {
        self.stencil.len() > 0 || self.drift != 0.0 || self.killing != 0.0
    }

    /// `δψ` at each node.
    pub fn exponents(&self, nodes: &[Complex64], work: &mut Work) -> Vec<Complex64> {
        work.exponents += (self.stencil.len() * nodes.len()) as u64;
        let mut values = self.stencil.at(nodes);
        for (value, &xi) in values.iter_mut().zip(nodes) {
            *value += self.drift * times_i(xi) - self.killing;
        }
        values
    }
}

/// The distinct variations in some queries, each with its perturbation.
#[derive(Debug, Clone, Default)]
pub(crate) struct Perturbations(Vec<(Variation, Perturbation)>);

impl Perturbations {
    pub fn new<S>(
        queries: &[Query<S>],
        process: &Process,
        killed_at: Option<f64>,
    ) -> Result<Self, FluctuationError> {
        let mut all = Vec::new();
        for variation in distinct_variations(queries) {
            all.push((variation, Perturbation::new(variation, process, killed_at)?));
        }
        Ok(Self(all))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The perturbations that these queries need, and each varied query's index among them.
    pub fn needed_by<S>(&self, queries: &[Query<S>]) -> (Vec<&Perturbation>, Vec<Option<usize>>) {
        let mut needed = Vec::new();
        let mut indices = vec![None; queries.len()];
        for (variation, perturbation) in &self.0 {
            let mut is_needed = false;
            for (index, query) in indices.iter_mut().zip(queries) {
                if query.variation == Some(*variation) {
                    *index = Some(needed.len());
                    is_needed = true;
                }
            }
            if is_needed {
                needed.push(perturbation);
            }
        }
        (needed, indices)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::estimate::Tolerance;
    use crate::testing::{GAUSSIAN, assert_near, exponent, process};

    #[test]
    fn each_variation_changes_a_brownian_exponent_as_calculus_says() {
        let process = process(GAUSSIAN, 0.1);
        let xi = Complex64::new(2.0, 0.5);
        let z = Complex64::I * xi;
        let cases = [
            (Variation::Drift(2.0), 2.0 * z),
            (Variation::Rate(2.0), Complex64::from(-2.0)),
            (Variation::Speed(2.0), 2.0 * (exponent(&process, xi) - 0.05)),
            (Variation::Parameter(0, 2.0), 2.0 * 0.3 * (z * z - z)),
        ];
        for (variation, expected) in cases {
            let perturbation = Perturbation::new(variation, &process, Some(0.05)).unwrap();
            let found = perturbation.exponents(&[xi], &mut Work::default())[0];
            assert_near(found, expected, 1e-9);
        }
    }

    #[test]
    fn only_the_perturbations_still_asked_for_are_needed() {
        let plain = Query::new((), Tolerance::new(1.0, 0.0));
        let [drift, rate] = [Variation::Drift(1.0), Variation::Rate(3.0)].map(|v| plain.varied(v));
        let all = Perturbations::new(&[drift, rate, drift], &process(GAUSSIAN, 0.0), None).unwrap();
        assert_eq!(all.len(), 2);
        let (needed, indices) = all.needed_by(&[plain, rate]);
        assert_eq!(indices, [None, Some(0)]);
        assert_eq!(needed[0].of_rate(0.0), 3.0);
    }
}
