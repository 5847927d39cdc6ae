//! The expectations that can be asked of a law.

use super::query::Query;
use crate::error::FluctuationError;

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

/// A limit: what stands for "just past 0". No contour reaches much nearer.
pub(crate) const JUST_PAST: f64 = 1e-30;
/// A limit on a level `x`, so that `e^x` times a modest factor does not overflow.
pub(crate) const MAX_LEVEL: f64 = 600.0;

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

    /// Whether it involves `e^Y`.
    pub(crate) fn needs_asset(self) -> bool {
        matches!(self, Self::Call(_) | Self::Put(_) | Self::Exponential)
    }
}

/// The strictest tolerance, relative to the size of its terms. `E e^Y` is about `asset_size`.
pub(crate) fn strictest_tolerance(
    queries: &[Query<Functional>],
    asset_size: f64,
) -> Result<f64, FluctuationError> {
    let mut strictest = 1.0f64;
    for query in queries {
        let x = query.subject.level().unwrap_or(0.0);
        let allowed = "a logarithm from -600 to 600";
        FluctuationError::require("level", x, x.abs() < MAX_LEVEL, allowed)?;
        let size = if !query.subject.needs_asset() {
            1.0
        } else if x < 0.0 {
            asset_size * (-x).exp()
        } else {
            asset_size
        };
        strictest = strictest.min(query.tolerance.relative_to(size));
    }
    Ok(strictest)
}

#[cfg(test)]
mod tests {
    use super::Functional::{Above, Below, Call, Density, Put};

    #[test]
    fn a_shift_moves_every_level_alike() {
        for functional in [Call, Put, Above, Below, Density] {
            assert_eq!(functional(0.5).shifted(0.25), functional(0.75));
        }
    }
}
