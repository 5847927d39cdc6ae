//! A Lévy process with any drift.

use num_complex::Complex64;
use spitzer_models::Model;

use crate::error::FluctuationError;
use crate::linalg::times_i;

/// Two frequencies, far beyond any model's features, between which `|ψ₀|` shows its power law.
const HIGH_FREQUENCIES: [f64; 2] = [1e15, 1e30];
/// Derived: the paths have finite variation if `|ψ₀|` grows more slowly than `ξ`, which grows by
/// 1e15 between those frequencies. The tenth is room for rounding.
const SUBLINEAR_GROWTH: f64 = 0.9e15;
/// Derived: with finitely many jumps `ψ₀` tends to a constant. The excess is room for rounding.
const NO_GROWTH: f64 = 1.0 + 1e-9;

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

    /// The process with `E e^{X_t} = e^{growth·t}`: the risk-neutral log return, if `growth` is
    /// rate less dividend.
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

    /// How much `|ψ₀|` grows between the two high frequencies.
    fn far_growth(&self) -> f64 {
        let [near, far] = HIGH_FREQUENCIES.map(|xi| self.model.exponent(xi.into()).norm());
        far / near
    }

    pub(crate) fn has_finite_variation(&self) -> bool {
        self.far_growth() < SUBLINEAR_GROWTH
    }

    /// The jumps a year, if there are finitely many and no other moves but the drift.
    pub(crate) fn jump_intensity(&self) -> Option<f64> {
        let limit = || self.model.exponent(HIGH_FREQUENCIES[1].into()).re;
        (self.far_growth() < NO_GROWTH).then(|| -limit())
    }

    /// The cumulant function `ln E e^{aX₁}`, for an `a` in the model's strip.
    pub fn cumulant(&self, a: f64) -> f64 {
        match a {
            0.0 => 0.0,
            1.0 => self.growth,
            _ => self.drift * a + self.model.exponent(Complex64::new(0.0, -a)).re,
        }
    }

    /// `ψ(ξ)`, given `ψ₀(ξ)`.
    #[inline]
    pub(crate) fn add_drift(&self, xi: Complex64, driftless: Complex64) -> Complex64 {
        driftless + self.drift * times_i(xi)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{CGMY, GAUSSIAN, KOU, NIG, VG, assert_near, process};

    #[test]
    fn the_kind_of_path_is_read_from_the_exponent() {
        let jumps_only = "kou(sigma=0, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";
        for model in [GAUSSIAN, KOU, NIG] {
            assert!(!process(model, 0.1).has_finite_variation(), "{model}");
        }
        for model in [VG, CGMY, jumps_only] {
            assert!(process(model, 0.1).has_finite_variation(), "{model}");
        }
        assert_eq!(process(VG, 0.1).jump_intensity(), None);
        assert_near(
            process(jumps_only, 0.1).jump_intensity().unwrap(),
            3.0,
            1e-12,
        );
    }

    #[test]
    fn the_brownian_cumulant_is_a_parabola() {
        for a in [-2.0, 0.0, 1.0, 3.5] {
            assert_near(
                process(GAUSSIAN, 0.1).cumulant(a),
                0.1 * a + 0.045 * a * a,
                1e-15,
            );
        }
    }
}
