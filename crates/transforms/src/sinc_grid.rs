//! A uniform grid of frequencies, and the sinc Hilbert transform on it:
//! `(Hf)ₖ = Σ 2fₙ/π(k - n)` over odd `k - n`, which is a convolution.
//!
//! Cost: four FFTs of the grid's size.
//!
//! Sources: Stenger (1993); Feng and Linetsky (2008). The filter is that of Phelan, Marazzina and
//! Germano (2020).

use std::f64::consts::{FRAC_2_PI, PI};
use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::error::TransformError;

/// The exponential filter of order 12, `exp(-36 η¹²)`: flat at `η = 0`, and down to rounding at
/// `η = ±1`.
pub fn exponential_filter(eta: f64) -> f64 {
    log_filter(eta).exp()
}

pub(crate) fn log_filter(eta: f64) -> f64 {
    -36.0 * eta.powi(12)
}

/// The frequencies `ξ_k = kπ/b` for `k = -M/2 … M/2 - 1`, which represent functions of `x` on
/// `[-b, b]`.
///
/// It holds the FFT plans, and is cheap to clone.
#[derive(Clone)]
pub struct SincGrid(Arc<Plan>);

struct Plan {
    half_width: f64,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// The FFT of the Hilbert kernel's odd entries; the even ones are zero.
    kernel: Vec<Complex64>,
    filter: Vec<f64>,
}

impl SincGrid {
    /// The grid of `points` (M) frequencies for the domain `[-half_width, half_width]`.
    ///
    /// # Errors
    /// Unless `points` is a power of two from 4 to 2²⁴, and `half_width` is above 0.
    pub fn new(points: usize, half_width: f64) -> Result<Self, TransformError> {
        let size = points as f64;
        let is_size = points.is_power_of_two() && (4..=1 << 24).contains(&points);
        TransformError::require("points", size, is_size, "a power of two from 4 to 2^24")?;
        TransformError::require(
            "half_width",
            half_width,
            half_width > 0.0,
            "a finite number above 0",
        )?;
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(points);
        let inverse = planner.plan_fft_inverse(points);
        let lag = |index: usize| {
            if index <= points / 2 {
                index as f64
            } else {
                index as f64 - size
            }
        };
        let mut kernel: Vec<_> = (0..points)
            .map(|index| Complex64::from(FRAC_2_PI / (size * (2.0 * lag(index) - 1.0))))
            .collect();
        forward.process(&mut kernel);
        let filter = (0..points)
            .map(|index| exponential_filter(2.0 * index as f64 / size - 1.0))
            .collect();
        Ok(Self(Arc::new(Plan {
            half_width,
            forward,
            inverse,
            kernel,
            filter,
        })))
    }

    /// The number of frequencies, M.
    pub fn points(&self) -> usize {
        self.0.kernel.len()
    }

    /// Half the width of the domain in `x`, b.
    pub fn half_width(&self) -> f64 {
        self.0.half_width
    }

    /// The step in `x`, `2b/M`. The highest frequency is π over it.
    pub fn spacing(&self) -> f64 {
        2.0 * self.half_width() / self.points() as f64
    }

    /// The frequencies, in rising order.
    pub fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let step = PI / self.half_width();
        let half = (self.points() / 2) as i32;
        (-half..half).map(move |k| step * f64::from(k))
    }

    /// The logarithm of [`exponential_filter`] at each frequency, to add to an exponent without
    /// losing digits.
    pub fn log_filter(&self) -> impl Iterator<Item = f64> + use<> {
        let scale = self.spacing() / PI;
        self.frequencies().map(move |xi| log_filter(scale * xi))
    }

    pub(crate) fn filter(&self) -> &[f64] {
        &self.0.filter
    }

    /// Replaces `f_k` by the sum of `2 f_n / π(k - n)` over odd `k - n`.
    pub(crate) fn hilbert(&self, values: &mut [Complex64]) {
        // Even entries feed only odd ones and the reverse, so one convolution of size 2M is two of
        // size M.
        let Plan {
            forward,
            inverse,
            kernel,
            ..
        } = &*self.0;
        let points = self.points();
        let mut buffer = vec![Complex64::ZERO; 2 * points];
        let (from_even, from_odd) = buffer.split_at_mut(points);
        for (index, pair) in values.chunks_exact(2).enumerate() {
            from_even[index] = pair[0];
            from_odd[index] = pair[1];
        }
        let mut scratch = vec![
            Complex64::ZERO;
            forward
                .get_inplace_scratch_len()
                .max(inverse.get_inplace_scratch_len())
        ];
        for part in [&mut *from_even, &mut *from_odd] {
            forward.process_with_scratch(part, &mut scratch);
            part.iter_mut()
                .zip(kernel)
                .for_each(|(value, factor)| *value *= factor);
            inverse.process_with_scratch(part, &mut scratch);
        }
        for (index, pair) in values.chunks_exact_mut(2).enumerate() {
            pair[0] = from_odd[index];
            pair[1] = from_even[index + 1];
        }
    }
}

impl fmt::Debug for SincGrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SincGrid")
            .field("points", &self.points())
            .field("half_width", &self.half_width())
            .finish()
    }
}
