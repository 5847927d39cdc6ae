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
        Self {
            width,
            values: vec![Complex64::ZERO; rows * width],
        }
    }

    /// The table of `entry` at each row and column, with vector instructions. Mark it as `#[inline(always)]`.
    #[inline(always)]
    pub fn from_columns<Row: Copy>(
        rows: &[Row],
        columns: &[Complex64],
        entry: impl Fn(Row, Complex64) -> Complex64,
    ) -> Self {
        let mut table = Self::zeros(rows.len(), columns.len());
        table.for_rows(
            #[inline(always)]
            |index, values| {
                let row = rows[index];
                values
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(value, &column)| *value = entry(row, column));
            },
        );
        table
    }

    /// Combines each entry with that of `other`, whose rows start `offset` earlier.
    #[inline(always)]
    pub fn combine(
        &mut self,
        other: &Self,
        offset: usize,
        operation: impl Fn(Complex64, Complex64) -> Complex64,
    ) {
        self.for_rows(
            #[inline(always)]
            |index, values| {
                let others = &other.row(index)[offset..];
                values
                    .iter_mut()
                    .zip(others)
                    .for_each(|(value, other)| *value = operation(*value, *other));
            },
        );
    }

    pub fn add(&mut self, other: &Self) {
        self.combine(other, 0, |a, b| a + b);
    }

    pub fn multiply(&mut self, other: &Self, offset: usize) {
        self.combine(other, offset, |a, b| a * b);
    }

    pub fn add_to_rows(&mut self, terms: &[Complex64]) {
        if !terms.is_empty() {
            self.for_rows(|_, values| {
                values
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(value, term)| *value += term)
            });
        }
    }

    pub fn multiply_rows(&mut self, factors: &[Complex64]) {
        self.for_rows(
            #[inline(always)]
            |_, values| {
                values
                    .iter_mut()
                    .zip(factors)
                    .for_each(|(value, factor)| *value *= factor)
            },
        );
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
    let ((a, a_rest), (b, b_rest)) = (
        a[..count].as_chunks::<LANES>(),
        b[..count].as_chunks::<LANES>(),
    );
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
