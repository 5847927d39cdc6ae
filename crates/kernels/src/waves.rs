//! Fourier sums over one set of nodes, at many points. Real and imaginary parts are kept apart, which spares shuffles.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Lanes, MAX_LANES};
use crate::real::{exp_parts, sin_cos};

/// The coefficients of a Fourier sum, collected from an iterator.
#[derive(Debug, Clone, Default)]
pub struct Amplitudes {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl FromIterator<Complex64> for Amplitudes {
    fn from_iter<I: IntoIterator<Item = Complex64>>(values: I) -> Self {
        let (mut re, mut im): (Vec<_>, Vec<_>) = values.into_iter().map(|value| (value.re, value.im)).unzip();
        let padded = re.len().next_multiple_of(MAX_LANES);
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

    /// `Re Σ aⱼ e^{-iξⱼx}` and the sum of its terms' sizes, over the first `count` nodes and the rest of their last vector.
    pub fn sum(&mut self, x: f64, count: usize, amplitudes: &Amplitudes) -> (f64, f64) {
        let count = count.min(self.moduli.len()).min(amplitudes.re.len());
        if x != self.x {
            (self.x, self.ready) = (x, 0);
        }
        if !x.is_finite() {
            return (f64::NAN, f64::NAN);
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
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let Self { waves, count, amplitudes } = self;
        while waves.ready + S::F64_LANES < count {
            waves.extend::<S, 2>(simd);
        }
        if waves.ready < count {
            waves.extend::<S, 1>(simd);
        }
        let count = count.next_multiple_of(S::F64_LANES);
        let (re, im, moduli) = (&waves.factors.re[..count], &waves.factors.im[..count], &waves.moduli[..count]);
        let (a, b) = (&amplitudes.re[..count], &amplitudes.im[..count]);
        let mut sums = Lanes::<S, 1>::load(simd, &[0.0; MAX_LANES]);
        let mut sizes = sums;
        for vector in 0..count / S::F64_LANES {
            let at = vector * S::F64_LANES;
            let (a, b) = (Lanes::load(simd, &a[at..]), Lanes::load(simd, &b[at..]));
            sums = sums + a.mul_add(Lanes::load(simd, &re[at..]), -b * Lanes::load(simd, &im[at..]));
            sizes = (a.abs() + b.abs()).mul_add(Lanes::load(simd, &moduli[at..]), sizes);
        }
        (sums.sum(), sizes.sum())
    }
}

impl Waves {
    /// Computes the next `N` vectors of factors.
    #[inline(always)]
    fn extend<S: Simd, const N: usize>(&mut self, simd: S) {
        let at = self.ready;
        let (power, rest) = exp_parts(Lanes::<S, N>::load(simd, &self.nodes.im[at..]) * self.x);
        let [sin, cos, _] = sin_cos(Lanes::<S, N>::load(simd, &self.nodes.re[at..]) * -self.x);
        let modulus = power.mul_add(rest, power);
        modulus.store(&mut self.moduli[at..]);
        (modulus * cos).store(&mut self.factors.re[at..]);
        (modulus * sin).store(&mut self.factors.im[at..]);
        self.ready += Lanes::<S, N>::COUNT;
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
        for (x, count) in [(0.0, 8), (0.1, 8), (0.1, 23), (0.1, 8), (0.02, 16), (30.0, 99), (0.02, 0)] {
            let terms = nodes.iter().zip(&values).take(count).map(|(xi, a)| a * (-Complex64::I * xi * x).exp());
            let (exact, moduli) = terms.fold((0.0, 0.0), |(sum, moduli), term| (sum + term.re, moduli + term.norm()));
            let (sum, size) = waves.sum(x, count, &amplitudes);
            assert!((sum - exact).abs() <= 1e-14 * moduli, "{x} {count}");
            assert!((0.999 * moduli..=1.415 * moduli).contains(&size), "{x} {count}");
        }
    }
}
