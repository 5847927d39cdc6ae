//! The expectations that can be asked of a law, and their Fourier integrals.

use num_complex::Complex64;

use crate::engine::{Reach, Sum, reciprocal};
use crate::{Direction, FluctuationError, Query};

/// An expectation under the law of a variable `Y`. Each number is a level `x` of `Y`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Functional {
    /// `E (e^{Y-x} - 1)⁺`: a call on `e^Y`, for each unit of its strike `e^x`.
    Call(f64),
    /// `E (1 - e^{Y-x})⁺`.
    Put(f64),
    /// `P(Y > x)`.
    Above(f64),
    /// `P(Y ≤ x)`.
    Below(f64),
    /// The density at `x`, without atoms; at 0, its limit from above.
    Density(f64),
    /// `E e^Y`.
    Exponential,
}

/// What stands for "just past 0". No contour reaches much nearer.
pub(crate) const JUST_PAST: f64 = 1e-30;

impl Functional {
    pub(crate) fn level(self) -> Option<f64> {
        match self {
            Self::Call(x) | Self::Put(x) | Self::Above(x) | Self::Below(x) | Self::Density(x) => {
                Some(x)
            }
            Self::Exponential => None,
        }
    }

    pub(crate) fn shifted(self, shift: f64) -> Self {
        match self {
            Self::Call(x) => Self::Call(x + shift),
            Self::Put(x) => Self::Put(x + shift),
            Self::Above(x) => Self::Above(x + shift),
            Self::Below(x) => Self::Below(x + shift),
            Self::Density(x) => Self::Density(x + shift),
            Self::Exponential => Self::Exponential,
        }
    }

    pub(crate) fn needs_asset(self) -> bool {
        matches!(self, Self::Call(_) | Self::Put(_) | Self::Exponential)
    }

    /// Whether it needs the transform's value at `-i`, given whether the contour runs below that.
    pub(crate) fn needs_asset_pole(self, passed: bool) -> bool {
        matches!(
            (self, passed),
            (Self::Call(_), false) | (Self::Put(_), true) | (Self::Exponential, _)
        )
    }

    /// The integrand's decay, if there is an integral.
    pub(crate) fn reach(self) -> Option<Reach> {
        let power = match self {
            Self::Call(_) | Self::Put(_) => -1,
            Self::Above(_) | Self::Below(_) => 0,
            _ => 1,
        };
        self.level().map(|x| Reach {
            x: if x == 0.0 && power >= 0 { JUST_PAST } else { x },
            power,
        })
    }

    /// `weight·kernel` at each node. The integral is `2 Re Σ weight·kernel·e^{-iξx}·E e^{iξY}`.
    pub(crate) fn weighted_kernel(
        power: i32,
        nodes: &[Complex64],
        weights: &[Complex64],
    ) -> Vec<Complex64> {
        let mut values: Vec<_> = weights
            .iter()
            .map(|weight| Complex64::new(-weight.im, weight.re))
            .collect();
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                let pairs = values
                    .iter_mut()
                    .zip(nodes.iter().map(|xi| Complex64::new(-xi.im, xi.re)));
                match power {
                    -1 => pairs.for_each(|(value, z)| *value *= reciprocal(z * (z - 1.0))),
                    0 => pairs.for_each(|(value, z)| *value *= reciprocal(z)),
                    _ => {}
                }
            },
        );
        values
    }

    /// The result, from its integral and the transform's values at the poles.
    /// `passed` says whether the contour runs below the pole at 0, and below that at `-i`.
    #[inline]
    pub(crate) fn assemble(self, integral: Sum, at_poles: [Sum; 2], passed: [bool; 2]) -> Sum {
        let (sign, direction) = match self {
            Self::Call(_) | Self::Above(_) => (1.0, Direction::Up),
            Self::Put(_) => (1.0, Direction::Down),
            Self::Below(_) => (-1.0, Direction::Down),
            Self::Density(_) => return integral,
            Self::Exponential => return at_poles[1],
        };
        let mut total = integral.scaled(sign);
        let counts = |pole: usize| passed[pole] == (direction == Direction::Down);
        if counts(0) {
            total += at_poles[0].scaled(if matches!(self, Self::Call(_)) {
                -1.0
            } else {
                1.0
            });
        }
        if let (Self::Call(x) | Self::Put(x), true) = (self, counts(1)) {
            total += at_poles[1].scaled(direction.sign() * (-x).exp());
        }
        total
    }
}

/// The strictest tolerance, as a share of the size of its terms, which have grown by `growth`.
pub(crate) fn strictest(
    queries: &[Query<Functional>],
    growth: f64,
) -> Result<f64, FluctuationError> {
    queries.iter().try_fold(
        1.0f64,
        |share,
         Query {
             subject: functional,
             tolerance,
             ..
         }| {
            let x = functional.level().unwrap_or(0.0);
            FluctuationError::require("level", x, x.abs() < 600.0, "a logarithm from -600 to 600")?;
            let size = if functional.needs_asset() {
                growth * if x < 0.0 { (-x).exp() } else { 1.0 }
            } else {
                1.0
            };
            Ok(share.min(tolerance.share_of(size)))
        },
    )
}
