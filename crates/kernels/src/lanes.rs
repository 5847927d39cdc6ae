//! Vectors of numbers with ordinary arithmetic, so that a kernel reads as its formula.

use std::ops::{Add, BitAnd, BitXor, Div, Mul, Neg, Sub};

use num_complex::Complex64;
use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

/// The most lanes that any supported vector has.
pub(crate) const MAX_LANES: usize = 8;

/// `N` of the processor's vectors. Two at a time hide each other's delays, and share the loading of constants.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd, const N: usize> {
    simd: S,
    vectors: [S::f64s; N],
}

/// Applies `simd.$method` to each vector of the operands.
macro_rules! each {
    ($method:ident($first:expr $(, $rest:expr)*)) => {{
        let mut result = $first;
        for index in 0..N {
            result.vectors[index] = result.simd.$method(result.vectors[index] $(, $rest.vectors[index])*);
        }
        result
    }};
}

macro_rules! operators {
    ($($operator:ident $name:ident $method:ident),*) => {$(
        impl<S: Simd, const N: usize, Other: Operand<S, N>> $operator<Other> for Lanes<S, N> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Other) -> Self {
                let other = other.spread(self.simd);
                each!($method(self, other))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
operators!(BitAnd bitand and_f64s, BitXor bitxor xor_f64s);

impl<S: Simd, const N: usize> Neg for Lanes<S, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        each!(neg_f64s(self))
    }
}

/// Lanes, or one number for them all.
pub(crate) trait Operand<S: Simd, const N: usize>: Copy {
    fn spread(self, simd: S) -> Lanes<S, N>;
}

impl<S: Simd, const N: usize> Operand<S, N> for f64 {
    #[inline(always)]
    fn spread(self, simd: S) -> Lanes<S, N> {
        Lanes {
            simd,
            vectors: [simd.splat_f64s(self); N],
        }
    }
}

impl<S: Simd, const N: usize> Operand<S, N> for Lanes<S, N> {
    #[inline(always)]
    fn spread(self, _: S) -> Self {
        self
    }
}

impl<S: Simd, const N: usize> Lanes<S, N> {
    pub const COUNT: usize = N * S::F64_LANES;

    /// The first `COUNT` of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        let mut lanes = Operand::<S, N>::spread(0.0, simd);
        cast_slice_mut(&mut lanes.vectors).copy_from_slice(&values[..Self::COUNT]);
        lanes
    }

    /// Overwrites the first `COUNT` of `values`.
    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        values[..Self::COUNT].copy_from_slice(cast_slice(&self.vectors));
    }

    /// The real and imaginary parts of the first `COUNT` of `values`, in an order that [`Lanes::join`] undoes.
    #[inline(always)]
    pub fn split(simd: S, values: &[Complex64]) -> [Self; 2] {
        let mut pairs = [[simd.splat_f64s(0.0); 2]; N];
        cast_slice_mut(pairs.as_flattened_mut()).copy_from_slice(&values[..Self::COUNT]);
        let mut parts = [Operand::<S, N>::spread(0.0, simd); 2];
        for (index, pair) in pairs.into_iter().enumerate() {
            [parts[0].vectors[index], parts[1].vectors[index]] = simd.deinterleave_shfl_f64s(pair);
        }
        parts
    }

    #[inline(always)]
    pub fn join([re, im]: [Self; 2], values: &mut [Complex64]) {
        let mut pairs = [[re.vectors[0]; 2]; N];
        for (index, pair) in pairs.iter_mut().enumerate() {
            *pair = re
                .simd
                .interleave_shfl_f64s([re.vectors[index], im.vectors[index]]);
        }
        values[..Self::COUNT].copy_from_slice(cast_slice(pairs.as_flattened()));
    }

    /// Lanes of the same kind, that all hold `value`.
    #[inline(always)]
    pub fn splat(self, value: f64) -> Self {
        value.spread(self.simd)
    }

    /// `self·factor + term`, fused only where the processor has the instruction: emulating it is slow.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S, N>, term: impl Operand<S, N>) -> Self {
        let (factor, term) = (factor.spread(self.simd), term.spread(self.simd));
        each!(mul_add_e_f64s(self, factor, term))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        each!(abs_f64s(self))
    }

    /// Of a NaN and a number, it may give either. So may [`Lanes::max`].
    #[inline(always)]
    pub fn min(self, other: impl Operand<S, N>) -> Self {
        let other = other.spread(self.simd);
        each!(min_f64s(self, other))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S, N>) -> Self {
        let other = other.spread(self.simd);
        each!(max_f64s(self, other))
    }

    /// `below` where `self < bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(
        self,
        bound: impl Operand<S, N>,
        below: impl Operand<S, N>,
        otherwise: impl Operand<S, N>,
    ) -> Self {
        let simd = self.simd;
        let (bound, below, mut result) = (
            bound.spread(simd),
            below.spread(simd),
            otherwise.spread(simd),
        );
        for index in 0..N {
            let is_below = simd.less_than_f64s(self.vectors[index], bound.vectors[index]);
            result.vectors[index] =
                simd.select_f64s(is_below, below.vectors[index], result.vectors[index]);
        }
        result
    }

    /// Rewrites each number's bits. The compiler makes vector instructions of shifts and sums.
    #[inline(always)]
    pub fn map_bits(mut self, rewrite: impl Fn(u64) -> u64) -> Self {
        for bits in cast_slice_mut::<_, u64>(&mut self.vectors) {
            *bits = rewrite(*bits);
        }
        self
    }

    /// The sum of the `N` vectors.
    #[inline(always)]
    pub fn folded(self) -> Lanes<S, 1> {
        let mut total = self.vectors[0];
        for index in 1..N {
            total = self.simd.add_f64s(total, self.vectors[index]);
        }
        Lanes {
            simd: self.simd,
            vectors: [total],
        }
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.folded().vectors[0])
    }
}

#[cfg(test)]
mod tests {
    use pulp::{Arch, WithSimd};

    use super::*;

    struct Width;

    impl WithSimd for Width {
        type Output = usize;

        fn with_simd<S: Simd>(self, _: S) -> usize {
            Lanes::<S, 1>::COUNT
        }
    }

    /// `.ci/emulate` reads what this prints, so that it cannot pass on scalar code.
    #[test]
    fn the_vectors_that_are_picked_fit_the_buffers() {
        let width = Arch::new().dispatch(Width);
        let name = match width {
            8 => "AVX-512",
            4 => "AVX2",
            2 => "NEON",
            _ => "scalar",
        };
        println!("the vectors are {name}");
        assert!(width <= MAX_LANES);
    }
}
