//! The expectations that can be asked of a law, and their Fourier integrals.

use num_complex::Complex64;

use crate::engine::{Reach, Sum, size};
use crate::{Direction, FluctuationError, Tolerance};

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
            Self::Call(x) | Self::Put(x) | Self::Above(x) | Self::Below(x) | Self::Density(x) => Some(x),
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
        matches!((self, passed), (Self::Call(_), false) | (Self::Put(_), true) | (Self::Exponential, _))
    }

    /// The integrand's decay, if there is an integral.
    pub(crate) fn reach(self) -> Option<Reach> {
        let power = match self {
            Self::Call(_) | Self::Put(_) => -1,
            Self::Above(_) | Self::Below(_) => 0,
            _ => 1,
        };
        self.level().map(|x| Reach { x: if x == 0.0 && power >= 0 { JUST_PAST } else { x }, power })
    }

    /// The integral is `2 Re Σ weight·kernel·e^{-iξx}·E e^{iξY}`, with the contour's weights.
    #[inline(always)]
    pub(crate) fn kernel(power: i32, xi: Complex64) -> Complex64 {
        let z = Complex64::new(-xi.im, xi.re);
        match power {
            -1 => Complex64::I / (z * (z - 1.0)),
            0 => Complex64::I / z,
            _ => Complex64::I,
        }
    }

    /// The result, from its integral and the transform's values at the poles.
    /// `passed` says whether the contour runs below the pole at 0, and below that at `-i`.
    #[inline]
    pub(crate) fn assemble(self, integral: Sum, at_poles: [Sum; 2], passed: [bool; 2]) -> Sum {
        let (sign, direction, weights) = match self {
            Self::Call(x) => (1.0, Direction::Up, [-1.0, (-x).exp()]),
            Self::Put(x) => (1.0, Direction::Down, [1.0, -(-x).exp()]),
            Self::Above(_) => (1.0, Direction::Up, [1.0, 0.0]),
            Self::Below(_) => (-1.0, Direction::Down, [1.0, 0.0]),
            Self::Density(_) => return integral,
            Self::Exponential => return at_poles[1],
        };
        let mut total = integral.scaled(sign.into());
        for pole in 0..2 {
            if weights[pole] != 0.0 && passed[pole] == (direction == Direction::Down) {
                total += at_poles[pole].scaled(weights[pole].into());
            }
        }
        total
    }
}

/// `2 Σ factor·term`, as far as both go.
pub(crate) fn integrate(factors: &[Complex64], terms: &[Sum]) -> Sum {
    let (mut sums, mut mass) = ([0.0; 3], 0.0);
    for (factor, term) in factors.iter().zip(terms) {
        for (sum, term) in sums.iter_mut().zip([term.value, term.rough[0], term.rough[1]]) {
            *sum += factor.re * term.re - factor.im * term.im;
        }
        mass += size(*factor) * term.mass;
    }
    let [value, rough @ ..] = sums.map(|sum| Complex64::from(2.0 * sum));
    Sum { value, rough, mass: 2.0 * mass }
}

/// The strictest tolerance, as a share of the size of its terms, which have grown by `growth`.
pub(crate) fn strictest(questions: &[(Functional, Tolerance)], growth: f64) -> Result<f64, FluctuationError> {
    questions.iter().try_fold(1.0f64, |share, (functional, tolerance)| {
        let x = functional.level().unwrap_or(0.0);
        FluctuationError::require("level", x, x.abs() < 600.0, "a logarithm from -600 to 600")?;
        let size = if functional.needs_asset() { growth * (-x).exp().max(1.0) } else { 1.0 };
        Ok(share.min(tolerance.share_of(size)))
    })
}
