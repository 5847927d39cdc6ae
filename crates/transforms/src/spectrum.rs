//! A Fourier transform sampled on a [`SincGrid`]: its decomposition, factorisation and integrals.

use std::f64::consts::PI;
use std::ops::{Deref, DerefMut};

use num_complex::Complex64;

use crate::sinc_grid::{SincGrid, log_filter};

/// One side of a level in `x`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Half {
    /// Smaller `x`. Its transforms are analytic below the real axis.
    Below,
    /// Larger `x`. Its transforms are analytic above the real axis.
    Above,
}

/// The values `f̂(ξ_k)` on a grid, as a slice. Make one with [`SincGrid::sample`].
#[derive(Debug, Clone)]
pub struct Spectrum {
    grid: SincGrid,
    values: Vec<Complex64>,
}

impl SincGrid {
    /// A function's values at the frequencies.
    pub fn sample(&self, function: impl FnMut(f64) -> Complex64) -> Spectrum {
        Spectrum::new(self.clone(), self.frequencies().map(function).collect())
    }
}

impl Spectrum {
    fn new(grid: SincGrid, values: Vec<Complex64>) -> Self {
        Self { grid, values }
    }

    /// The grid that it is sampled on.
    pub fn grid(&self) -> &SincGrid {
        &self.grid
    }

    /// The value at `ξ = 0`: the integral of `f`.
    pub fn at_zero(&self) -> Complex64 {
        self.values[self.values.len() / 2]
    }

    /// Replaces each value by `function(ξ, value)`.
    pub fn map(self, mut function: impl FnMut(f64, Complex64) -> Complex64) -> Self {
        let frequencies = self.grid.frequencies();
        self.zip_with(frequencies, |value, xi| function(xi, value))
    }

    /// Replaces each value by `function(value, item)`, with the items in order of frequency.
    pub fn zip_with<T>(
        mut self,
        items: impl IntoIterator<Item = T>,
        mut function: impl FnMut(Complex64, T) -> Complex64,
    ) -> Self {
        self.values
            .iter_mut()
            .zip(items)
            .for_each(|(value, item)| *value = function(*value, item));
        self
    }

    /// The exponential of each value.
    pub fn exp(mut self) -> Self {
        spitzer_kernels::exp(&mut self.values);
        self
    }

    /// The product with [`exponential_filter`](crate::exponential_filter), which smooths `f` over a
    /// few steps in `x`.
    pub fn filtered(self) -> Self {
        let grid = self.grid.clone();
        self.zip_with(grid.filter(), |value, weight| value * weight)
    }

    /// The transform of `f(x - distance)`.
    pub fn shifted(self, distance: f64) -> Self {
        if distance == 0.0 {
            return self;
        }
        let phases = self
            .grid
            .sample(|xi| Complex64::new(0.0, xi * distance))
            .exp();
        self.zip_with(phases.iter(), |value, phase| value * phase)
    }

    /// The Hilbert transform `(1/π) PV ∫ f̂(η)/(ξ - η) dη` of the sinc expansion of the values.
    pub fn hilbert(mut self) -> Self {
        self.grid.hilbert(&mut self.values);
        self
    }

    /// The transforms of the parts of `f` below and above `level`, by the Plemelj–Sokhotsky
    /// relations.
    ///
    /// `f` must be negligible further than the grid's half-width from the level.
    pub fn split(self, level: f64) -> (Self, Self) {
        let turned = self.clone().shifted(-level).hilbert().shifted(level);
        let below = turned.zip_with(self.iter(), |turned, whole| {
            0.5 * (whole - Complex64::I * turned)
        });
        let above = self.zip_with(below.iter(), |whole, below| whole - below);
        (below, above)
    }

    /// The Wiener–Hopf factors, those of `x` below and above 0, whose product is the whole.
    ///
    /// The values must keep off the negative real axis, and tend to 1 at both ends.
    pub fn factorise(mut self) -> (Self, Self) {
        spitzer_kernels::ln(&mut self.values);
        let (below, above) = self.split(0.0);
        (below.exp(), above.exp())
    }

    /// `f(x)`, by the trapezoid rule.
    pub fn invert_at(&self, x: f64) -> Complex64 {
        sum(&self.clone().shifted(-x)) / (2.0 * self.grid.half_width())
    }

    /// The integral of `e^{-decay·|x - level|} f(x)` over one side of `level`, for `decay ≥ 0`.
    ///
    /// This is one part of [`Spectrum::split`] at an imaginary frequency, and costs no FFT.
    pub fn half_integral(&self, half: Half, level: f64, decay: f64) -> Complex64 {
        let width = self.grid.half_width();
        let sign = if half == Half::Above { 1.0 } else { -1.0 };
        // The sum repeats in x, so the integral stops after half a period, where e^{iξx} is ±1.
        let ends = [-(-decay * width).exp_m1(), 1.0 + (-decay * width).exp()];
        let weights = self.grid.frequencies().zip(ends.into_iter().cycle());
        let terms = self
            .clone()
            .shifted(-level)
            .zip_with(weights, |value, (xi, end)| {
                let rate = Complex64::new(decay, sign * xi);
                if rate.norm_sqr() == 0.0 {
                    value * width
                } else {
                    value * end / rate
                }
            });
        sum(&terms) / (2.0 * width)
    }

    /// The most that detail of the size `resolution` adds to `f` near `x`: the octave of
    /// frequencies that a filtered grid of that spacing would hold last. It measures what such a
    /// grid fails to resolve there.
    ///
    /// It is the envelope of the oscillation, so it does not vanish by luck. `f` must be real.
    pub fn ripple(&self, x: f64, resolution: f64) -> f64 {
        let positive = &self.values[self.values.len() / 2..];
        let width = self.grid.half_width();
        let resolution = resolution.max(self.grid.spacing());
        let wave = |k: usize| {
            Complex64::new(
                log_filter(k as f64 * resolution / width),
                -PI * k as f64 * x / width,
            )
        };
        let mut terms: Vec<_> = (0..positive.len()).map(wave).collect();
        // Halving the cut-off multiplies the filter's logarithm by 2¹².
        let mut cuts: Vec<_> = terms
            .iter()
            .map(|wave| Complex64::from(4095.0 * wave.re))
            .collect();
        spitzer_kernels::exp(&mut terms);
        spitzer_kernels::exp_m1(&mut cuts);
        terms
            .iter_mut()
            .zip(cuts.iter().zip(positive))
            .for_each(|(term, (cut, value))| *term *= cut.re * value);
        sum(&terms).norm() / width
    }
}

/// A pairwise sum, whose rounding does not grow with the grid.
fn sum(values: &[Complex64]) -> Complex64 {
    if values.len() <= 32 {
        return values.iter().sum();
    }
    let (left, right) = values.split_at(values.len() / 2);
    sum(left) + sum(right)
}

impl Deref for Spectrum {
    type Target = [Complex64];

    fn deref(&self) -> &[Complex64] {
        &self.values
    }
}

impl DerefMut for Spectrum {
    fn deref_mut(&mut self) -> &mut [Complex64] {
        &mut self.values
    }
}
