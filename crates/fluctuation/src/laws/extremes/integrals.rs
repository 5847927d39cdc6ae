//! Fourier integrals of the legs' product, which is the extreme's characteristic function.

use std::borrow::Cow;
use std::cell::OnceCell;

use num_complex::Complex64;

use super::leg::{Leg, Part};
use crate::contour::Decay;
use crate::factor::{Discretisation, FourierKernel, SampledPerturbation, TailRule};
use crate::inversion::{Sum, integrate};
use crate::payoff::{PayoffIntegral, PayoffTransform, Pole};
use crate::problem::Direction;

/// Something for each payoff's transform, made when it is first needed.
type ByTransform<T> = [OnceCell<T>; PayoffTransform::COUNT];

/// A level, with its factor `e^{-iξx}`.
pub(super) struct Level {
    side: Direction,
    pub kernel: FourierKernel,
    /// Its index among the levels whose kernels have a delayed part.
    pub delay: Option<usize>,
    tail_rules: ByTransform<Option<Box<TailRule>>>,
}

impl Level {
    pub fn all(discretisation: &Discretisation, decays: &[(Direction, Decay)]) -> Vec<Self> {
        let mut delays = 0..;
        let level = |&(side, decay): &(Direction, Decay)| {
            let kernel = FourierKernel::new(&discretisation.sides[side], decay);
            discretisation.count_values(kernel.len());
            let delay = if kernel.delayed.is_empty() {
                None
            } else {
                delays.next()
            };
            Self {
                side,
                kernel,
                delay,
                tail_rules: Default::default(),
            }
        };
        decays.iter().map(level).collect()
    }
}

/// The extreme's characteristic function, and its changes.
pub(super) struct CharacteristicFunction<'a> {
    discretisation: &'a Discretisation<'a>,
    legs: &'a [Option<Leg>; 2],
    perturbations: &'a [SampledPerturbation<'a>],
    /// Its values on each side, then their change under each perturbation.
    values: Vec<[OnceCell<Cow<'a, [Sum]>>; 2]>,
    /// The payoffs' weights on each side.
    weights: [ByTransform<Vec<Complex64>>; 2],
}

impl<'a> CharacteristicFunction<'a> {
    pub fn new(
        discretisation: &'a Discretisation<'a>,
        legs: &'a [Option<Leg>; 2],
        perturbations: &'a [SampledPerturbation<'a>],
    ) -> Self {
        Self {
            discretisation,
            legs,
            perturbations,
            values: vec![Default::default(); 1 + perturbations.len()],
            weights: Default::default(),
        }
    }

    /// `E e^Y`, or its change.
    pub fn at_asset_pole(&self, variation: Option<usize>) -> Sum {
        let (side, node) = self.discretisation.find(Pole::Asset);
        self.on_side(side, variation)[node]
    }

    /// A payoff's integral at this level, or its change.
    pub fn integrate(
        &self,
        level: &Level,
        integral: PayoffIntegral,
        variation: Option<usize>,
    ) -> Sum {
        let side = level.side;
        let nodes = &self.discretisation.sides[side];
        let transform = integral.transform as usize;
        let weights =
            self.weights[side][transform].get_or_init(|| nodes.payoff_weights(integral.transform));
        let on_contour = |kernel: &FourierKernel, variation: Option<usize>| {
            let values = self.on_side(side, variation);
            let mut sum = integrate(&kernel.direct, weights, &values[nodes.layout.contour()]);
            if level.delay.is_some() {
                let values = product(
                    self.legs,
                    Part {
                        side,
                        delay: level.delay,
                        variation,
                    },
                );
                sum += integrate(&kernel.delayed, weights, &values[nodes.layout.contour()]);
            }
            sum
        };

        let mut sum = on_contour(&level.kernel, variation);
        let tail_rule = level.tail_rules[transform].get_or_init(|| {
            nodes
                .tail_rule(integral, &level.kernel.direct, weights)
                .map(Box::new)
        });
        if let Some(rule) = tail_rule {
            sum += rule.integrate(&self.on_side(side, variation)[nodes.layout.circle.clone()]);
        }
        if let Some(index) = variation
            && let Some(change) = self.perturbations[index].of_kernel(side, &level.kernel)
        {
            sum += on_contour(&change, None);
        }
        sum
    }

    fn on_side(&self, side: Direction, variation: Option<usize>) -> &[Sum] {
        let values = &self.values[variation.map_or(0, |index| 1 + index)][side];
        values.get_or_init(|| {
            product(
                self.legs,
                Part {
                    side,
                    delay: None,
                    variation,
                },
            )
        })
    }
}

/// The characteristic function of the legs' sum, or its change by the product rule.
fn product(legs: &[Option<Leg>; 2], part: Part) -> Cow<'_, [Sum]> {
    let (up, down) = match legs {
        [Some(up), Some(down)] => (up, down),
        [Some(leg), None] | [None, Some(leg)] => return Cow::Borrowed(leg.part(part)),
        [None, None] => return Cow::Borrowed(&[]),
    };
    let times = |of_up: Part, of_down: Part| {
        up.part(of_up)
            .iter()
            .zip(down.part(of_down))
            .map(|(a, b)| a.times(*b))
    };
    if part.variation.is_none() {
        return times(part, part).collect();
    }
    let unvaried = Part {
        variation: None,
        ..part
    };
    times(part, unvaried)
        .zip(times(unvaried, part))
        .map(|(a, b)| a + b)
        .collect()
}
