//! Kernels on rows of sixteen numbers: a polynomial's coefficients, its values at sixteen points,
//! or eight complex numbers. They are the inner loops of stepping from date to date.

/// Declares a public kernel whose body, a function of the same arguments, works on eight numbers
/// at a time with the processor's widest vectors.
macro_rules! kernel {
    (
        $(#[$doc:meta])*
        pub fn $name:ident<$life:lifetime>($($argument:ident: $kind:ty),* $(,)?)
            $(-> $result:ty)? = $body:ident;
    ) => {
        $(#[$doc])*
        pub fn $name<$life>($($argument: $kind),*) $(-> $result)? {
            struct Call<$life> {
                $($argument: $kind),*
            }

            impl pulp::WithSimd for Call<'_> {
                type Output = kernel!(@result $($result)?);

                #[inline(always)]
                fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
                    match S::F64_LANES {
                        8 => $body::<S, 1>(simd, $(self.$argument),*),
                        4 => $body::<S, 2>(simd, $(self.$argument),*),
                        2 => $body::<S, 4>(simd, $(self.$argument),*),
                        _ => $body::<pulp::Scalar, 8>(pulp::Scalar::new(), $(self.$argument),*),
                    }
                }
            }

            pulp::Arch::new().dispatch(Call { $($argument),* })
        }
    };
    (@result) => { () };
    (@result $result:ty) => { $result };
}

mod bessel;
mod elementary;
mod legendre;
mod products;
mod sweep;

use std::ops::{Deref, DerefMut};

use num_complex::Complex64;
use pulp::Simd;

pub use bessel::{BesselTable, bessel_dots, bessel_series};
pub use elementary::{exp, ln};
pub use legendre::{add_legendre_projection, legendre_values};
pub use products::combine;
pub use sweep::{carry, weigh};

use crate::lanes::Lanes;

/// The numbers in a row.
pub const LENGTH: usize = 16;
/// The complex numbers in a row.
pub const HALF: usize = LENGTH / 2;

/// Sixteen numbers, aligned for vector loads. As complex numbers, the real parts come first.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[repr(align(64))]
pub struct Row([f64; LENGTH]);

/// A square matrix, by rows.
pub type Square = [Row; LENGTH];

impl Row {
    /// The row of zeros.
    pub const ZERO: Self = Self([0.0; LENGTH]);

    /// The row whose entry `k` is `entry(k)`.
    #[inline(always)]
    pub fn from_fn(entry: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(entry))
    }

    /// The complex number at `index`, which is taken modulo [`HALF`].
    #[inline]
    pub fn complex(&self, index: usize) -> Complex64 {
        Complex64::new(self[index % HALF], self[index % HALF + HALF])
    }

    /// Sets the complex number at `index`, which is taken modulo [`HALF`].
    #[inline]
    pub fn set_complex(&mut self, index: usize, value: Complex64) {
        self[index % HALF] = value.re;
        self[index % HALF + HALF] = value.im;
    }

    #[inline(always)]
    fn load<S: Simd, const N: usize>(&self, simd: S) -> [Lanes<S, N>; 2] {
        let first = Lanes::load(simd, &self[..HALF]);
        let second = Lanes::load(simd, &self[HALF..]);
        [first, second]
    }

    /// The real and imaginary parts of as many complex numbers as one vector holds.
    #[inline(always)]
    fn load_part<S: Simd>(&self, simd: S, part: usize) -> [Lanes<S, 1>; 2] {
        let column = part * S::F64_LANES;
        let re = Lanes::load(simd, &self[column..]);
        let im = Lanes::load(simd, &self[HALF + column..]);
        [re, im]
    }

    #[inline(always)]
    fn store<S: Simd, const N: usize>(&mut self, [first, second]: [Lanes<S, N>; 2]) {
        first.store(&mut self[..HALF]);
        second.store(&mut self[HALF..]);
    }
}

impl Deref for Row {
    type Target = [f64; LENGTH];

    #[inline(always)]
    fn deref(&self) -> &[f64; LENGTH] {
        &self.0
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64; LENGTH] {
        &mut self.0
    }
}

/// A row with no pattern that a wrong index could hide in.
#[cfg(test)]
fn scrambled(seed: usize) -> Row {
    Row::from_fn(|k| ((1 + k + LENGTH * seed).pow(2) as f64).sin())
}
