//! A [`Functional`] as a Fourier integral. With `z = iξ` and `φ(ξ) = E e^{iξY}`, it is
//!
//! ```text
//! (1/2π) ∫ e^{-iξx} φ(ξ) g(z) dξ + residues,
//! ```
//!
//! where `g` is `1/(z(z - 1))` for a call or put, `1/z` for a probability, and 1 for a density.
//! The formula for a call or an upper tail needs a contour below the poles of `g`, and that for a
//! put or a lower tail one above them. A pole on the wrong side leaves its residue.
//!
//! Source: Lewis (2001).

use num_complex::Complex64;

use crate::contour::{ContourPlan, Decay};
use crate::inversion::Sum;
use crate::linalg::{reciprocal, times_i};
use crate::problem::{Direction, Functional, JUST_PAST};

/// A pole of the payoffs' transforms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pole {
    /// `ξ = 0`, where `φ` is the total probability.
    Origin,
    /// `ξ = -i`, where `φ` is `E e^Y`.
    Asset,
}

impl Pole {
    /// The `a` of `ξ = -ia`.
    pub fn tilt(self) -> f64 {
        match self {
            Self::Origin => 0.0,
            Self::Asset => 1.0,
        }
    }
}

/// Whether a contour runs below each pole.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RunsBelow {
    pub origin: bool,
    pub asset: bool,
}

impl RunsBelow {
    pub fn of(plan: &ContourPlan) -> Self {
        let is_above_contours = |pole: Pole| plan.side_of(pole.tilt()) == Direction::Down;
        Self {
            origin: is_above_contours(Pole::Origin),
            asset: is_above_contours(Pole::Asset),
        }
    }
}

/// The factor `g`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PayoffTransform {
    Vanilla,
    Digital,
    Density,
}

impl PayoffTransform {
    /// How many there are, for tables that are indexed by `as usize`.
    pub const COUNT: usize = 3;

    /// The power of `|ξ|` that `g·dξ/dy` goes as.
    pub fn power(self) -> i32 {
        match self {
            Self::Vanilla => -1,
            Self::Digital => 0,
            Self::Density => 1,
        }
    }

    /// The weights of `(1/2π) ∫ … g dξ`, from those of `(1/2πi) ∫ … dξ`.
    pub fn weights(self, nodes: &[Complex64], weights: &[Complex64]) -> Vec<Complex64> {
        let mut values: Vec<_> = weights.iter().copied().map(times_i).collect();
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                let pairs = values.iter_mut().zip(nodes.iter().copied().map(times_i));
                match self {
                    Self::Vanilla => {
                        pairs.for_each(|(value, z)| *value *= reciprocal(z * (z - 1.0)))
                    }
                    Self::Digital => pairs.for_each(|(value, z)| *value *= reciprocal(z)),
                    Self::Density => {}
                }
            },
        );
        values
    }
}

/// The integral in a functional.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PayoffIntegral {
    pub transform: PayoffTransform,
    pub x: f64,
}

impl PayoffIntegral {
    /// There is none in `E e^Y`.
    pub fn of(functional: Functional) -> Option<Self> {
        let (transform, mut x) = match functional {
            Functional::Call(x) | Functional::Put(x) => (PayoffTransform::Vanilla, x),
            Functional::Above(x) | Functional::Below(x) => (PayoffTransform::Digital, x),
            Functional::Density(x) => (PayoffTransform::Density, x),
            Functional::Exponential => return None,
        };
        // At 0 only a vanilla's integral converges. The others are limits from above.
        if x == 0.0 && transform != PayoffTransform::Vanilla {
            x = JUST_PAST;
        }
        Some(Self { transform, x })
    }

    pub fn decay(self) -> Decay {
        Decay {
            x: self.x,
            power: self.transform.power(),
        }
    }
}

/// Whether [`add_residues`] needs `φ(-i)`.
pub(crate) fn needs_asset_pole(functional: Functional, below: RunsBelow) -> bool {
    match functional {
        Functional::Call(_) => !below.asset,
        Functional::Put(_) => below.asset,
        Functional::Exponential => true,
        Functional::Above(_) | Functional::Below(_) | Functional::Density(_) => false,
    }
}

/// The functional, from its integral and from `φ` at the origin and at the asset's pole.
#[inline]
pub(crate) fn add_residues(
    functional: Functional,
    integral: Sum,
    [at_origin, at_asset]: [Sum; 2],
    below: RunsBelow,
) -> Sum {
    let mut total = integral;
    match functional {
        Functional::Call(x) => {
            if !below.origin {
                total += at_origin.scaled(-1.0);
            }
            if !below.asset {
                total += at_asset.scaled((-x).exp());
            }
        }
        Functional::Put(x) => {
            if below.origin {
                total += at_origin;
            }
            if below.asset {
                total += at_asset.scaled(-(-x).exp());
            }
        }
        Functional::Above(_) => {
            if !below.origin {
                total += at_origin;
            }
        }
        Functional::Below(_) => {
            total = integral.scaled(-1.0);
            if below.origin {
                total += at_origin;
            }
        }
        Functional::Density(_) => {}
        Functional::Exponential => total = at_asset,
    }
    total
}

#[cfg(test)]
mod tests {
    use spitzer_transforms::Hyperbola;

    use super::*;
    use crate::inversion::integrate;
    use crate::testing::assert_near;

    #[test]
    fn an_exponential_law_gives_its_closed_forms_on_every_side_of_the_poles() {
        // Y has the density 3e^{-3y}, so φ = 3/(3 - z).
        let x = 0.4;
        let tail = f64::exp(-3.0 * x);
        let cases = [
            (Functional::Call(x), 0.5 * tail),
            (Functional::Put(x), 0.5 * tail + 1.0 - 1.5 * f64::exp(-x)),
            (Functional::Above(x), tail),
            (Functional::Below(x), 1.0 - tail),
            (Functional::Density(x), 3.0 * tail),
        ];
        for tilt in [-0.5, 0.5, 1.5] {
            let (nodes, weights) = Hyperbola::new(0.2 - tilt, 0.4, -0.5).rule(0.04, 200);
            let z = || nodes.iter().copied().map(times_i);
            let kernel: Vec<_> = z().map(|z| (-z * x).exp()).collect();
            let law: Vec<_> = z().map(|z| Sum::exact(3.0 / (3.0 - z))).collect();
            let below = RunsBelow {
                origin: tilt > 0.0,
                asset: tilt > 1.0,
            };
            for (functional, expected) in cases {
                let transform = PayoffIntegral::of(functional).unwrap().transform;
                let integral = integrate(&kernel, &transform.weights(&nodes, &weights), &law);
                let at_asset = if needs_asset_pole(functional, below) {
                    1.5
                } else {
                    1e9
                };
                let at_poles = [1.0, at_asset].map(|value| Sum::exact(value.into()));
                assert_near(
                    add_residues(functional, integral, at_poles, below).value,
                    expected,
                    1e-13,
                );
            }
        }
    }
}
