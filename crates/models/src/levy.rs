//! The trait that a model implements.

use std::f64::consts::{FRAC_PI_4, TAU};
use std::fmt::Debug;

use num_complex::Complex64;

use crate::{Model, ModelError, Sampler};

/// A Lévy process without drift. Two methods make a model; the others make it faster or richer.
///
/// ```
/// use spitzer_models::{Complex64, Levy, Model};
///
/// /// Eight jumps a year, up or down alike, whose sizes are exponential with rate 20.
/// #[derive(Debug)]
/// struct LaplaceJumps;
///
/// impl Levy for LaplaceJumps {
///     fn exponent(&self, xi: Complex64) -> Complex64 {
///         // 8·(400/(400 + ξ²) - 1), with the subtraction done by hand.
///         -8.0 * xi * xi / (400.0 + xi * xi)
///     }
///     fn strip(&self) -> (f64, f64) {
///         (-20.0, 20.0)
///     }
/// }
///
/// let model = Model::new(LaplaceJumps)?;
/// assert!((model.variance() - 0.04).abs() < 1e-9);
/// # Ok::<(), spitzer_models::ModelError>(())
/// ```
pub trait Levy: Debug + Send + Sync + 'static {
    /// The characteristic exponent `ψ₀(ξ)`, with `E e^{iξX_t} = e^{tψ₀(ξ)}`.
    ///
    /// Leave out any term linear in `ξ`: the drift is added for you. Write it so that it keeps
    /// its digits near 0, where a difference such as `ln(1 + small)` would lose them, and so that
    /// it stays on one branch within the cone, out to `|ξ|` of 1e30.
    fn exponent(&self, xi: Complex64) -> Complex64;

    /// The open interval of `a`, around `[0, 1]`, on which `E e^{aX}` is finite. Its ends may be infinite.
    fn strip(&self) -> (f64, f64);

    /// How far, in radians, a ray may turn from the real axis with the exponent analytic and
    /// bounded above along it. The default of π/4 suits any model with a Brownian part.
    fn cone(&self) -> f64 {
        FRAC_PI_4
    }

    /// Replaces each `ξ` by `ψ₀(ξ)`. Override it to use vector instructions.
    fn exponents(&self, values: &mut [Complex64]) {
        spitzer_kernels::vectorised(
            #[inline(always)]
            || {
                for value in values {
                    *value = self.exponent(*value);
                }
            },
        );
    }

    /// How far `Re ψ₀` may rise above its value at `ξ`, on the horizontal line to the right of it.
    /// It is zero unless the exponent oscillates, as it does when the jumps cluster around one size.
    fn ripple(&self, _xi: Complex64) -> f64 {
        0.0
    }

    /// The first cumulant: the mean of `X₁`.
    fn mean(&self) -> f64 {
        let step = 1e-6 * cumulant_radius(self.strip());
        self.exponent(Complex64::from(step)).im / step
    }

    /// The second cumulant: the variance of `X₁`.
    fn variance(&self) -> f64 {
        // Cauchy's formula on a circle, which unlike a difference keeps its digits.
        const POINTS: usize = 16;
        let radius = 0.25 * cumulant_radius(self.strip());
        let circle: [Complex64; POINTS] = std::array::from_fn(|index| {
            Complex64::from_polar(radius, TAU * index as f64 / POINTS as f64)
        });
        let mut values = circle;
        self.exponents(&mut values);
        let terms = values.iter().zip(circle);
        let sum: f64 = terms.map(|(value, xi)| (value / (xi * xi)).re).sum();
        -2.0 * sum / POINTS as f64
    }

    /// Draws increments over `step` years, which must be above 0, for simulation.
    ///
    /// The default tabulates the increment's distribution from the exponent and inverts it, with a bias of about
    /// 1e-6 of the variance. Override it if the model has an exact sampler.
    ///
    /// # Errors
    /// If the increment cannot be drawn, as when its mean is hundreds of its deviations.
    fn sampler(&self, step: f64) -> Result<Sampler, ModelError> {
        crate::sampling::by_inversion(self, step)
    }

    /// The name that starts the model's text.
    fn name(&self) -> &str {
        "custom"
    }

    /// The parameters' names and values. Each gets a Greek, by way of [`Levy::with_parameters`].
    fn parameters(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// The same kind of model with other values, in the order of [`Levy::parameters`].
    ///
    /// # Errors
    /// If the values are outside the model's domain, or the model does not implement this.
    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        // A model that wraps a built-in one may leave this to it, but a namesake may not.
        let own: Vec<f64> = self.parameters().iter().map(|(_, value)| *value).collect();
        let is_same = |built_in: Model| {
            let mut pairs = fingerprint(&*built_in).into_iter().zip(fingerprint(self));
            pairs.all(|(theirs, ours)| (theirs - ours).norm() <= SAME_LAW * (1.0 + ours.norm()))
        };
        if !Model::from_values(self.name(), &own).is_ok_and(is_same) {
            let reason = "it does not implement with_parameters";
            return Err(ModelError::definition(self.name(), reason));
        }
        Model::from_values(self.name(), values)
    }
}

/// How far apart two ways of writing one exponent may round.
const SAME_LAW: f64 = 1e-9;

/// An exponent at 0, at `-i`, and at a low and a high frequency between them.
pub(crate) type Fingerprint = [Complex64; 4];

pub(crate) fn fingerprint<L: Levy + ?Sized>(model: &L) -> Fingerprint {
    let points = [(0.0, 0.0), (0.0, -1.0), (3.7, -0.5), (230.0, -0.5)];
    let mut values = points.map(|(re, im)| Complex64::new(re, im));
    model.exponents(&mut values);
    values
}

fn cumulant_radius((low, high): (f64, f64)) -> f64 {
    high.min(-low).min(1.0)
}

/// The exponent at one point, for a model that implements it over slices.
pub(crate) fn at_one_point(model: &impl Levy, xi: Complex64) -> Complex64 {
    let mut value = [xi];
    model.exponents(&mut value);
    value[0]
}

/// How many values a model keeps on the stack while it works on a slice.
pub(crate) const CHUNK: usize = 32;
