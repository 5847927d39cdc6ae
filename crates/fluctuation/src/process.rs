//! A Lévy process with any drift.

use num_complex::Complex64;
use spitzer_models::Model;

use crate::FluctuationError;

/// A model with a drift, started at 0: `ψ(ξ) = i·drift·ξ + ψ₀(ξ)`.
#[derive(Debug, Clone, PartialEq)]
pub struct Process {
    pub(crate) model: Model,
    pub(crate) drift: f64,
    /// The rate at which `E e^{X_t}` grows.
    pub(crate) growth: f64,
}

impl Process {
    /// The process `X_t = drift·t` plus the model's own moves.
    ///
    /// # Errors
    /// If the drift is not a finite number.
    pub fn new(model: Model, drift: f64) -> Result<Self, FluctuationError> {
        let growth = drift - model.martingale_drift(0.0);
        FluctuationError::require("drift", drift, growth.is_finite(), "a finite number")?;
        Ok(Self {
            model,
            drift,
            growth,
        })
    }

    /// The process with `E e^{X_t} = e^{growth·t}`: the risk-neutral log return, if `growth` is rate less dividend.
    ///
    /// # Errors
    /// If that needs a drift that is not a finite number.
    pub fn with_growth(model: Model, growth: f64) -> Result<Self, FluctuationError> {
        let drift = model.martingale_drift(growth);
        FluctuationError::require("drift", drift, true, "a finite number")?;
        Ok(Self {
            model,
            drift,
            growth,
        })
    }

    /// The drift.
    pub fn drift(&self) -> f64 {
        self.drift
    }

    /// A distance, from 1e-9 to 1/4, under which the law after `time` has no features:
    /// the reciprocal of the frequency at which `time·|ψ|` reaches 1.
    pub fn feature_width(&self, time: f64) -> f64 {
        let size = |xi: Complex64| time * self.add_drift(xi, self.model.exponent(xi)).norm();
        (2..30)
            .map(|power| 0.5f64.powi(power))
            .find(|width| size(width.recip().into()) >= 1.0)
            .unwrap_or(1e-9)
    }

    /// How much `|ψ₀|` grows between two very high frequencies, 1e15 apart.
    fn far_growth(&self) -> f64 {
        self.model.exponent(1e30.into()).norm() / self.model.exponent(1e15.into()).norm()
    }

    pub(crate) fn has_finite_variation(&self) -> bool {
        self.far_growth() < 0.9e15
    }

    /// The jumps a year, if there are finitely many and no other moves but the drift.
    pub(crate) fn jump_intensity(&self) -> Option<f64> {
        (self.far_growth() < 1.0 + 1e-9).then(|| -self.model.exponent(1e30.into()).re)
    }

    /// `ln E e^{aX₁}`.
    pub(crate) fn cumulant(&self, a: f64) -> f64 {
        match a {
            0.0 => 0.0,
            1.0 => self.growth,
            _ => self.drift * a + self.model.exponent(Complex64::new(0.0, -a)).re,
        }
    }

    /// `ψ(ξ)`, given `ψ₀(ξ)`.
    #[inline]
    pub(crate) fn add_drift(&self, xi: Complex64, driftless: Complex64) -> Complex64 {
        driftless + self.drift * Complex64::new(-xi.im, xi.re)
    }
}

/// Up or down.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Towards the maximum.
    Up,
    /// Towards the minimum.
    Down,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Up, Self::Down];

    pub(crate) fn of(x: f64) -> Self {
        if x > 0.0 { Self::Up } else { Self::Down }
    }

    pub(crate) fn sign(self) -> f64 {
        if self == Self::Up { 1.0 } else { -1.0 }
    }

    pub(crate) fn opposite(self) -> Self {
        if self == Self::Up {
            Self::Down
        } else {
            Self::Up
        }
    }
}

impl<T> std::ops::Index<Direction> for [T; 2] {
    type Output = T;

    fn index(&self, direction: Direction) -> &T {
        &self[direction as usize]
    }
}

impl<T> std::ops::IndexMut<Direction> for [T; 2] {
    fn index_mut(&mut self, direction: Direction) -> &mut T {
        &mut self[direction as usize]
    }
}
