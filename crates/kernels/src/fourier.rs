//! One Fourier sum at many points. In polar form a term takes one real exponential and one cosine.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Lanes, MAX_LANES};
use crate::real::{cos, exp_parts};

/// Terms are taken this many at a time.
const STRIDE: usize = 4;

/// The function `Re Σ aⱼ e^{-iξⱼx}` of `x`, for nodes `ξⱼ` that move ever further to the side where it decays.
#[derive(Debug, Clone)]
pub struct FourierSum {
    /// Padded with terms of 0 to a whole number of vectors.
    columns: Columns,
    /// For every [`STRIDE`]th node, its imaginary part and the logarithm of the largest `|a|` from there on.
    envelope: Vec<(f64, f64)>,
}

#[derive(Debug, Clone)]
struct Columns {
    node_re: Vec<f64>,
    node_im: Vec<f64>,
    moduli: Vec<f64>,
    phases: Vec<f64>,
}

/// A sum's value at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summed {
    /// The sum.
    pub value: f64,
    /// The sum of its terms' moduli.
    pub moduli: f64,
    /// How many terms were taken.
    pub terms: usize,
}

impl FourierSum {
    /// The sum over as many terms as there are both `nodes` and `amplitudes`, which must be under 1e150.
    pub fn new(nodes: &[Complex64], amplitudes: &[Complex64]) -> Self {
        const NEGLIGIBLE: f64 = 1e-150;
        let count = nodes.len().min(amplitudes.len());
        let is_negligible = |a: &Complex64| a.re.abs() + a.im.abs() < NEGLIGIBLE;
        let mut logarithms: Vec<_> = amplitudes[..count]
            .iter()
            .map(|a| {
                if is_negligible(a) {
                    NEGLIGIBLE.into()
                } else {
                    *a
                }
            })
            .collect();
        crate::ln(&mut logarithms);
        let padded = |values: &[Complex64], part: fn(&Complex64) -> f64| {
            let mut column = Vec::with_capacity(count.next_multiple_of(MAX_LANES));
            column.extend(values[..count].iter().map(part));
            column.resize(count.next_multiple_of(MAX_LANES), 0.0);
            column
        };
        let columns = Columns {
            node_re: padded(nodes, |xi| xi.re),
            node_im: padded(nodes, |xi| xi.im),
            moduli: padded(amplitudes, |a| a.norm_sqr().sqrt()),
            phases: padded(&logarithms, |logarithm| logarithm.im),
        };
        let mut envelope: Vec<_> = nodes
            .iter()
            .zip(logarithms)
            .map(|(xi, logarithm)| (xi.im, logarithm.re))
            .collect();
        let mut largest = f64::NEG_INFINITY;
        for (_, size) in envelope.iter_mut().rev() {
            // A term that is not a number must not be left out unseen.
            largest = if size.is_nan() {
                f64::INFINITY
            } else {
                largest.max(*size)
            };
            *size = largest;
        }
        Self {
            columns,
            envelope: envelope.into_iter().step_by(STRIDE).collect(),
        }
    }

    /// The sum at `x`, without the last terms if their moduli are under `e^{log_floor}`.
    pub fn at(&self, x: f64, log_floor: f64) -> Summed {
        // A search by halves would wait on each step; there are few enough to look at in turn.
        let terms = STRIDE
            * self
                .envelope
                .iter()
                .take_while(|&&(im, size)| im * x + size > log_floor)
                .count();
        let (value, moduli) = Arch::new().dispatch(Summation {
            columns: &self.columns,
            x,
            terms,
        });
        // `0·x` carries a NaN or an infinity through.
        Summed {
            value: value + 0.0 * x,
            moduli,
            terms,
        }
    }
}

struct Summation<'a> {
    columns: &'a Columns,
    x: f64,
    terms: usize,
}

impl Summation<'_> {
    /// `N` vectors of terms, and their moduli.
    #[inline(always)]
    fn terms_from<S: Simd, const N: usize>(&self, simd: S, at: usize) -> [Lanes<S, N>; 2] {
        let Columns {
            node_re,
            node_im,
            moduli,
            phases,
        } = self.columns;
        let (node_re, node_im) = (
            Lanes::<S, N>::load(simd, &node_re[at..]),
            Lanes::<S, N>::load(simd, &node_im[at..]),
        );
        let (moduli, phases) = (
            Lanes::<S, N>::load(simd, &moduli[at..]),
            Lanes::<S, N>::load(simd, &phases[at..]),
        );
        let (power, rest) = exp_parts(node_im * self.x);
        let moduli = moduli * power.mul_add(rest, power);
        [moduli * cos(node_re.mul_add(-self.x, phases)), moduli]
    }
}

impl WithSimd for Summation<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (mut sums, mut at) = ([Lanes::<S, 2>::load(simd, &[0.0; 2 * MAX_LANES]); 2], 0);
        while at + S::F64_LANES < self.terms {
            let [terms, moduli] = self.terms_from(simd, at);
            sums = [sums[0] + terms, sums[1] + moduli];
            at += Lanes::<S, 2>::COUNT;
        }
        let (value, size) = (sums[0].sum(), sums[1].sum());
        if at >= self.terms {
            return (value, size);
        }
        let [terms, moduli] = self.terms_from::<S, 1>(simd, at);
        (value + terms.sum(), size + moduli.sum())
    }
}

#[cfg(test)]
mod tests {
    use pulp::{Scalar, Scalar512b};

    use super::*;

    #[test]
    fn sums_match_the_definition_at_every_width_and_length() {
        for count in 0..27 {
            let nodes: Vec<_> = (0..count)
                .map(|j| Complex64::from_polar(1.3f64.powi(j), -0.4))
                .collect();
            let amplitudes: Vec<_> = (0..count)
                .map(|j| Complex64::cis(f64::from(j)) * f64::from(j % 5))
                .collect();
            let sum = FourierSum::new(&nodes, &amplitudes);
            for x in [0.0, 0.02, 0.7, 30.0] {
                let terms = nodes
                    .iter()
                    .zip(&amplitudes)
                    .map(|(xi, a)| a * (-Complex64::I * xi * x).exp());
                let (exact, moduli) = terms.fold((0.0, 0.0), |(sum, size), term| {
                    (sum + term.re, size + term.norm())
                });
                let found = sum.at(x, -60.0);
                let summation = || Summation {
                    columns: &sum.columns,
                    x,
                    terms: found.terms,
                };
                for (value, size) in [
                    (found.value, found.moduli),
                    summation().with_simd(Scalar),
                    summation().with_simd(Scalar512b),
                ] {
                    assert!(
                        (value - exact).abs().max((size - moduli).abs()) <= 1e-14 * moduli + 1e-25,
                        "{count} {x}"
                    );
                }
                assert!(x < 30.0 || found.terms <= 8);
            }
        }
    }

    #[test]
    fn an_amplitude_that_is_not_a_number_shows_however_far_out_it_is() {
        let nodes = [Complex64::new(1.0, -1.0), Complex64::new(1e3, -1e3)];
        assert!(
            FourierSum::new(&nodes, &[Complex64::ONE, f64::NAN.into()])
                .at(1.0, -30.0)
                .value
                .is_nan()
        );
    }
}
