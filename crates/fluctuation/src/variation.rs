//! Small changes of a process or a rate, in which results are differentiated.

use num_complex::Complex64;

use crate::stencil::Stencil;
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

/// A variation's effect on one process: `δψ = δψ₀ + i·drift·ξ - killing`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Change {
    /// `δψ₀`.
    stencil: Stencil,
    drift: f64,
    /// The change in the growth rate of `E e^X`.
    pub growth: f64,
    /// The change in a killed clock's rate.
    pub killing: f64,
    rate: f64,
    speed: f64,
}

impl Change {
    fn new(
        variation: Variation,
        process: &Process,
        killed_at: Option<f64>,
    ) -> Result<Self, FluctuationError> {
        let (Variation::Drift(by)
        | Variation::Rate(by)
        | Variation::Speed(by)
        | Variation::Parameter(_, by)) = variation;
        FluctuationError::require("variation", by, true, "a finite number")?;
        let change = match variation {
            Variation::Drift(_) => Self {
                drift: by,
                growth: by,
                ..Self::default()
            },
            Variation::Rate(_) => Self {
                rate: by,
                ..Self::default()
            },
            Variation::Speed(_) => Self {
                stencil: Stencil::multiple(&process.model, by),
                drift: by * process.drift,
                growth: by * process.growth,
                speed: by,
                ..Self::default()
            },
            Variation::Parameter(index, _) => {
                let allowed = "the index of a parameter that the model can change";
                let refusal = FluctuationError::Argument {
                    field: "parameter",
                    value: index as f64,
                    allowed,
                };
                let stencil = Stencil::derivative(&process.model, index, by).ok_or(refusal)?;
                Self {
                    drift: -stencil.at(&[-Complex64::I])[0].re,
                    stencil,
                    ..Self::default()
                }
            }
        };
        Ok(Self {
            killing: killed_at.map_or(0.0, |rate| change.of_rate(rate)),
            ..change
        })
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
        values.iter_mut().zip(nodes).for_each(|(value, xi)| {
            *value += self.drift * Complex64::new(-xi.im, xi.re) - self.killing
        });
        values
    }
}

/// Each variation in the queries once, in the order in which they first appear.
pub(crate) fn distinct_variations<S>(queries: &[Query<S>]) -> Vec<Variation> {
    let mut variations = Vec::new();
    for variation in queries.iter().filter_map(|query| query.variation) {
        if !variations.contains(&variation) {
            variations.push(variation);
        }
    }
    variations
}

/// The distinct variations in some queries, each with its effect.
#[derive(Debug, Clone, Default)]
pub(crate) struct Changes(Vec<(Variation, Change)>);

impl Changes {
    pub fn new<S>(
        queries: &[Query<S>],
        process: &Process,
        killed_at: Option<f64>,
    ) -> Result<Self, FluctuationError> {
        let with_change = |variation| Ok((variation, Change::new(variation, process, killed_at)?));
        distinct_variations(queries)
            .into_iter()
            .map(with_change)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The changes that these queries need, and each query's place among them.
    pub fn needed_by<S>(&self, queries: &[Query<S>]) -> (Vec<&Change>, Vec<Option<usize>>) {
        let is_asked = |variation: Variation| {
            queries
                .iter()
                .any(|query| query.variation == Some(variation))
        };
        let needed: Vec<_> = self
            .0
            .iter()
            .filter(|(variation, _)| is_asked(*variation))
            .collect();
        let place = |query: &Query<S>| {
            needed
                .iter()
                .position(|(known, _)| Some(*known) == query.variation)
        };
        (
            needed.iter().map(|(_, change)| change).collect(),
            queries.iter().map(place).collect(),
        )
    }
}
