//! Fourier sums over one set of nodes, at many points. Real and imaginary parts are kept apart, which spares shuffles.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::elementary::{exp_parts, mul_add, sin_cos};

/// Lengths are rounded up to this, since a whole vector costs less than a few scalar values.
const LANES: usize = 4;

/// The coefficients of a Fourier sum, collected from an iterator.
#[derive(Debug, Clone, Default)]
pub struct Amplitudes {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl FromIterator<Complex64> for Amplitudes {
    fn from_iter<I: IntoIterator<Item = Complex64>>(values: I) -> Self {
        let (mut re, mut im): (Vec<_>, Vec<_>) = values.into_iter().map(|value| (value.re, value.im)).unzip();
        let padded = re.len().next_multiple_of(LANES);
        re.resize(padded, 0.0);
        im.resize(padded, 0.0);
        Self { re, im }
    }
}

/// The factors `e^{-iξx}` at some nodes `ξ`. They are kept for the last `x`, for further sums there.
#[derive(Debug, Clone)]
pub struct Waves {
    nodes: Amplitudes,
    factors: Amplitudes,
    moduli: Vec<f64>,
    x: f64,
    /// How many of the factors are those of `x`.
    ready: usize,
}

impl Waves {
    /// The waves of these nodes.
    pub fn new(nodes: &[Complex64]) -> Self {
        let nodes: Amplitudes = nodes.iter().copied().collect();
        Self { factors: nodes.clone(), moduli: vec![0.0; nodes.re.len()], nodes, x: 0.0, ready: 0 }
    }

    /// `Re Σ aⱼ e^{-iξⱼx}` and the sum of its terms' sizes, over the first `count` nodes and up to three more.
    pub fn sum(&mut self, x: f64, count: usize, amplitudes: &Amplitudes) -> (f64, f64) {
        let count = count.min(self.moduli.len()).min(amplitudes.re.len()).next_multiple_of(LANES);
        if x != self.x {
            (self.x, self.ready) = (x, 0);
        }
        Arch::new().dispatch(Summation { waves: self, count, amplitudes })
    }
}

struct Summation<'a> {
    waves: &'a mut Waves,
    count: usize,
    amplitudes: &'a Amplitudes,
}

impl WithSimd for Summation<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> (f64, f64) {
        let Self { waves: Waves { nodes, factors, moduli, x, ready }, count, amplitudes } = self;
        if *ready < count {
            let new = *ready..count;
            let (re, im) = (&mut factors.re[new.clone()], &mut factors.im[new.clone()]);
            fill::<S>(*x, &nodes.re[new.clone()], &nodes.im[new.clone()], re, im, &mut moduli[new]);
            *ready = count;
        }
        let [re, im, moduli, a, b] =
            [&factors.re, &factors.im, moduli, &amplitudes.re, &amplitudes.im].map(|part| &part[..count]);
        let (mut sums, mut sizes) = ([0.0; LANES], [0.0; LANES]);
        for start in (0..count).step_by(LANES) {
            let [re, im, moduli, a, b] = [re, im, moduli, a, b].map(|part| &part[start..start + LANES]);
            for lane in 0..LANES {
                sums[lane] += mul_add::<S>(re[lane], a[lane], -im[lane] * b[lane]);
                sizes[lane] = mul_add::<S>(moduli[lane], a[lane].abs() + b[lane].abs(), sizes[lane]);
            }
        }
        (sums.iter().sum(), sizes.iter().sum())
    }
}

#[inline(always)]
fn fill<S: Simd>(x: f64, nodes_re: &[f64], nodes_im: &[f64], re: &mut [f64], im: &mut [f64], moduli: &mut [f64]) {
    for (((node_re, node_im), (re, im)), modulus) in
        nodes_re.iter().zip(nodes_im).zip(re.iter_mut().zip(im)).zip(moduli)
    {
        let (power, rest) = exp_parts::<S>(node_im * x);
        let (sin, cos, _) = sin_cos::<S>(-node_re * x);
        *modulus = mul_add::<S>(power, rest, power);
        (*re, *im) = (*modulus * cos, *modulus * sin);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_match_the_definition_as_the_point_and_the_length_change() {
        let nodes: Vec<_> = (0..23).map(|j| Complex64::from_polar(1.3f64.powi(j), -0.4)).collect();
        let values: Vec<_> = (0..23).map(|j| Complex64::cis(f64::from(j))).collect();
        let (mut waves, amplitudes) = (Waves::new(&nodes), values.iter().copied().collect());
        for (x, count) in [(0.0, 4), (0.1, 8), (0.1, 23), (0.1, 4), (0.02, 12), (30.0, 99), (0.02, 0)] {
            let terms = nodes.iter().zip(&values).take(count).map(|(xi, a)| a * (-Complex64::I * xi * x).exp());
            let (exact, moduli) = terms.fold((0.0, 0.0), |(sum, moduli), term| (sum + term.re, moduli + term.norm()));
            let (sum, size) = waves.sum(x, count, &amplitudes);
            assert!((sum - exact).abs() <= 1e-14 * moduli, "{x} {count}");
            assert!((0.999 * moduli..=1.415 * moduli).contains(&size), "{x} {count}");
        }
    }
}
