//! Tables of values at contour nodes, one row for each time node.

use num_complex::Complex64;
use spitzer_kernels::vectorised;

/// A measure of size that needs no square root.
#[inline(always)]
pub(crate) fn size(z: Complex64) -> f64 {
    z.re.abs() + z.im.abs()
}

#[inline(always)]
pub(crate) fn reciprocal(z: Complex64) -> Complex64 {
    z.conj() * (1.0 / z.norm_sqr())
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub width: usize,
    pub values: Vec<Complex64>,
}

impl Table {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self { width, values: vec![Complex64::ZERO; rows * width] }
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[Complex64] {
        &self.values[index * self.width..][..self.width]
    }

    /// Rewrites each row, with vector instructions. Mark `rewrite` as `#[inline(always)]`.
    #[inline(always)]
    pub fn for_rows(&mut self, mut rewrite: impl FnMut(usize, &mut [Complex64])) {
        vectorised(
            #[inline(always)]
            || {
                for (index, row) in self.values.chunks_exact_mut(self.width.max(1)).enumerate() {
                    rewrite(index, row);
                }
            },
        );
    }
}

/// `Σ aⱼbⱼ`, and the sum of its terms' sizes. Separate partial sums let the compiler use vectors.
#[inline(always)]
pub(crate) fn dot(a: &[Complex64], b: &[Complex64]) -> (Complex64, f64) {
    const LANES: usize = 4;
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..count].as_chunks::<LANES>(), b[..count].as_chunks::<LANES>());
    let (mut sums, mut sizes) = ([Complex64::ZERO; LANES], [Complex64::ZERO; LANES]);
    let mut add = |lane: usize, term: Complex64| {
        sums[lane] += term;
        sizes[lane] += Complex64::new(term.re.abs(), term.im.abs());
    };
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| add(lane, a[lane] * b[lane]));
    }
    a_rest.iter().zip(b_rest).for_each(|(a, b)| add(0, a * b));
    (sums.iter().sum(), size(sizes.iter().sum()))
}
