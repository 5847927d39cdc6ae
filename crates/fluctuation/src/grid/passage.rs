//! The discounted law of a walk when it is first seen below a level.

use spitzer_transforms::{Half, Spectrum, TransformError};

use super::factors::{Factors, Line};

/// First passage below any level `l < 0`, at the time τ. Its discounted law has the transform
/// `P_{l-}Φ⊖`.
///
/// `P` is `e^{-sΔt}Ψ/Φ⊖` with dates, and the filtered `1/Φ⊖` without. For a level above, reflect
/// the walk.
#[derive(Debug, Clone)]
pub struct Passage<'a> {
    line: &'a Line,
    rate: f64,
    factors: Factors<'a>,
    /// `P`, before it is cut at a level.
    uncut: Spectrum,
}

impl<'a> Passage<'a> {
    /// The passage, discounted at `rate` (s).
    ///
    /// # Errors
    /// Unless the rate is above 0, and above the walk's growth at the line's damping.
    pub fn new(line: &'a Line, rate: f64) -> Result<Self, TransformError> {
        let least = line.walk.growth(line.damping).max(0.0);
        TransformError::require(
            "rate",
            rate,
            rate > least,
            "above 0, and above the growth at the damping",
        )?;
        let factors = line.factors(rate.into());
        let reciprocal = factors.reciprocal(Half::Below);
        let uncut = match line.walk.step() {
            Some(step) => {
                let first_step = line
                    .exponent
                    .clone()
                    .map(|_, exponent| exponent - rate * step)
                    .exp();
                reciprocal.zip_with(first_step.iter(), |value, first_step| value * first_step)
            }
            None => reciprocal.filtered(),
        };
        Ok(Self {
            line,
            rate,
            factors,
            uncut,
        })
    }

    /// The line that it lives on.
    pub fn line(&self) -> &Line {
        self.line
    }

    /// The line's [`Line::resolution`] at this rate.
    pub fn resolution(&self) -> f64 {
        self.line.resolution(self.rate)
    }

    /// `Φ⊖` at `ξ = -i·weight`.
    pub fn factor(&self, weight: f64) -> f64 {
        self.factors.at(Half::Below, weight).re
    }

    /// The damped transform of `E[e^{-sτ}; X_τ ∈ dx]` along the line: one Hilbert transform.
    pub fn transform(&self, level: f64) -> Spectrum {
        let (below, _) = self.uncut.clone().split(level);
        self.factors
            .along(Half::Below)
            .zip_with(below.iter(), |factor, cut| factor * cut)
    }

    /// `E e^{-sτ + weight·X_τ}`: the same transform at one imaginary frequency, with no FFT.
    pub fn moment(&self, level: f64, weight: f64) -> f64 {
        let offset = weight - self.line.damping;
        let part = |half| {
            self.factor(weight)
                * (offset * level).exp()
                * self.uncut.half_integral(half, level, offset.abs()).re
        };
        if offset >= 0.0 {
            return part(Half::Below);
        }
        // The weight would magnify the far tail below the level, so take the part above from the
        // whole.
        let walk = &self.line.walk;
        walk.step()
            .map_or(1.0, |step| (step * (walk.growth(weight) - self.rate)).exp())
            - part(Half::Above)
    }

    /// How much of `P`'s undamped mass near the level is too fine for the grid; see
    /// [`Spectrum::ripple`].
    pub fn unresolved_mass(&self, level: f64) -> f64 {
        let resolution = self.resolution();
        self.uncut.ripple(level, resolution) * resolution * (-self.line.damping * level).exp()
    }
}
