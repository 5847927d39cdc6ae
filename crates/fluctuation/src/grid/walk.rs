//! A Lévy process with its drift and its monitoring.

use num_complex::Complex64;
use spitzer_models::Model;
use spitzer_transforms::TransformError;

/// Limits on the weights that a root is sought among, and on how near the strip's end they go.
const LEAST_WEIGHT: f64 = 1e-150;
const MOST_WEIGHT: f64 = 1e6;
const STRIP_SHARE: f64 = 0.99;
/// Derived: this many bisections of the logarithm find a root to 2e-5 of itself.
const BISECTIONS: usize = 24;

/// A process `X` from 0, seen at dates a step apart, or continuously.
#[derive(Debug, Clone)]
pub struct Walk {
    model: Model,
    drift: f64,
    step: Option<f64>,
    /// -1 if the model's process is reflected.
    sign: f64,
    /// The exponential change of measure, in the model's own direction.
    tilt: f64,
}

impl Walk {
    /// The model plus `drift` a year, seen every `step` years, or continuously if there is none.
    ///
    /// # Errors
    /// Unless the drift is finite and the step is above 0.
    pub fn new(model: Model, drift: f64, step: Option<f64>) -> Result<Self, TransformError> {
        TransformError::require("drift", drift, true, "a finite number")?;
        if let Some(step) = step {
            TransformError::require("step", step, step > 0.0, "a finite number above 0")?;
        }
        Ok(Self {
            model,
            drift,
            step,
            sign: 1.0,
            tilt: 0.0,
        })
    }

    /// The process `-X`.
    pub fn reflected(self) -> Self {
        Self {
            sign: -self.sign,
            ..self
        }
    }

    /// The process `-X` under the measure weighted by `e^X`, with the exponent `ψ(-ξ - i) - ψ(-i)`.
    pub fn dual(self) -> Self {
        Self {
            tilt: self.tilt + self.sign,
            ..self
        }
        .reflected()
    }

    /// The variance of `X₁`, before any change of measure.
    pub fn variance(&self) -> f64 {
        self.model.variance()
    }

    /// The open interval of weights `c` for which `E e^{cX}` is finite.
    pub fn strip(&self) -> (f64, f64) {
        let (low, high) = self.model.strip();
        let ends = [
            self.sign * (low - self.tilt),
            self.sign * (high - self.tilt),
        ];
        (ends[0].min(ends[1]), ends[0].max(ends[1]))
    }

    /// `ln E e^{cX₁}`, for a weight `c` in the strip.
    pub fn growth(&self, weight: f64) -> f64 {
        let mut value = [Complex64::new(0.0, -weight)];
        self.exponents(&mut value);
        value[0].re
    }

    /// The interval of weights whose growth is below `rate`. Its ends are how fast the killed
    /// extrema's tails decay.
    pub fn killed_strip(&self, rate: f64) -> (f64, f64) {
        let end = |edge: f64| {
            // Bisection of the logarithm finds a root of any size.
            let mut inside = LEAST_WEIGHT;
            let mut outside = (STRIP_SHARE * edge.abs()).min(MOST_WEIGHT);
            for _ in 0..BISECTIONS {
                let middle = (inside * outside).sqrt();
                if self.growth(middle.copysign(edge)) < rate {
                    inside = middle;
                } else {
                    outside = middle;
                }
            }
            inside.copysign(edge)
        };
        let (low, high) = self.strip();
        (end(low), end(high))
    }

    pub(super) fn step(&self) -> Option<f64> {
        self.step
    }

    /// Replaces each `ξ` by `ψ(ξ)`.
    pub(super) fn exponents(&self, values: &mut [Complex64]) {
        let origin = Complex64::new(0.0, -self.tilt);
        let at_origin = self.model.exponent(origin);
        let mut moved = [Complex64::ZERO; 64];
        for chunk in values.chunks_mut(moved.len()) {
            moved
                .iter_mut()
                .zip(&*chunk)
                .for_each(|(moved, xi)| *moved = self.sign * xi + origin);
            self.model.exponents(&mut moved[..chunk.len()]);
            for (xi, exponent) in chunk.iter_mut().zip(moved) {
                *xi = exponent - at_origin + Complex64::new(0.0, self.sign * self.drift) * *xi;
            }
        }
    }
}
