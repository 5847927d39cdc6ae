//! Which passage is meant, and what it pays.

use super::corridor::Corridor;
use crate::contour::Decay;
use crate::error::FluctuationError;
use crate::payoff::PayoffTransform;
use crate::problem::{Direction, Functional, MAX_LEVEL};

/// What is collected on the paths that leave a corridor before the clock ends, at the time `τ`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Reward {
    /// 1, which gives the probability of leaving; on a killed clock, that is `E e^{-rate·τ}`.
    One,
    /// `e^X` when the clock ends; on a killed clock, `e^{-rate·τ} e^X` at `τ`.
    Exponential,
    /// `e^{rate·(T - τ)}`: 1 paid at `τ`, with interest until the clock's fixed end `T`.
    Compounded(f64),
    /// `(e^{X_T - x} - 1)⁺`, for a level `x` inside the corridor and a clock with a fixed end.
    Call(f64),
    /// `(1 - e^{X_T - x})⁺`, likewise.
    Put(f64),
    /// The density of `τ` at the clock's fixed end; with dates, the probability that `τ` is the
    /// last of them.
    Arrival,
}

/// The expectation of a [`Reward`] on the paths that are seen at or past a level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Passage {
    pub(super) corridor: Corridor,
    pub(super) reward: Reward,
}

impl Passage {
    /// The passage from 0 to `lower` or `upper`.
    ///
    /// # Errors
    /// Unless there is a level, `lower < 0 < upper` within ±600, and a call's or put's level is
    /// between them.
    pub fn new(
        lower: Option<f64>,
        upper: Option<f64>,
        reward: Reward,
    ) -> Result<Self, FluctuationError> {
        let require = FluctuationError::require;
        if lower.is_none() && upper.is_none() {
            return Err(FluctuationError::NoLevel);
        }
        if let Some(x) = lower {
            require(
                "lower",
                x,
                x < 0.0 && x > -MAX_LEVEL,
                "below 0 and above -600",
            )?;
        }
        if let Some(x) = upper {
            require(
                "upper",
                x,
                x > 0.0 && x < MAX_LEVEL,
                "above 0 and below 600",
            )?;
        }
        match reward {
            Reward::Call(x) | Reward::Put(x) => {
                let is_inside = x > lower.unwrap_or(-MAX_LEVEL) && x < upper.unwrap_or(MAX_LEVEL);
                require("strike", x, is_inside, "inside the corridor")?;
            }
            Reward::Compounded(rate) => {
                require("rate", rate, true, "a finite number")?;
            }
            Reward::One | Reward::Exponential | Reward::Arrival => {}
        }
        let corridor = Corridor {
            levels: [upper, lower],
            order: 0,
        };
        Ok(Self { corridor, reward })
    }

    /// Its derivative in the starting point, with the levels fixed. Applying this twice gives the
    /// second.
    pub fn derivative(mut self) -> Self {
        self.corridor.order = self.corridor.order.saturating_add(1);
        self
    }

    /// The call or put that it pays, if any.
    pub(super) fn vanilla(&self) -> Option<Functional> {
        match self.reward {
            Reward::Call(x) => Some(Functional::Call(x)),
            Reward::Put(x) => Some(Functional::Put(x)),
            Reward::One | Reward::Exponential | Reward::Compounded(_) | Reward::Arrival => None,
        }
    }

    pub(super) fn strike(&self) -> Option<f64> {
        self.vanilla().and_then(Functional::level)
    }

    /// Whether the reward involves `e^X`.
    pub(super) fn needs_asset(&self) -> bool {
        self.reward == Reward::Exponential || self.vanilla().is_some()
    }

    /// The move from the level in this direction back to the strike, if there are both.
    pub(super) fn level_to_strike(&self, level: Direction) -> Option<Decay> {
        let x = self.strike()? - self.corridor.levels[level]?;
        Some(Decay {
            x,
            power: PayoffTransform::Vanilla.power(),
        })
    }
}
