//! Values at contour nodes (the columns), with one row for each time node.
//!
//! The loops run with the processor's widest vectors. Only code that is inlined into them gains, so
//! mark a closure that is passed here `#[inline(always)]`.

use num_complex::Complex64;
use spitzer_kernels::vectorised;

/// A complex matrix, stored row by row. Its products are all entry by entry.
#[derive(Debug, Clone, Default)]
pub(crate) struct Matrix {
    pub width: usize,
    pub values: Vec<Complex64>,
}

impl Matrix {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self {
            width,
            values: vec![Complex64::ZERO; rows * width],
        }
    }

    /// The matrix of `entry(row, column)`.
    #[inline(always)]
    pub fn tabulate<Row: Copy>(
        rows: &[Row],
        columns: &[Complex64],
        entry: impl Fn(Row, Complex64) -> Complex64,
    ) -> Self {
        let mut matrix = Self::zeros(rows.len(), columns.len());
        matrix.for_rows(
            #[inline(always)]
            |index, values| {
                let row = rows[index];
                for (value, &column) in values.iter_mut().zip(columns) {
                    *value = entry(row, column);
                }
            },
        );
        matrix
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[Complex64] {
        &self.values[index * self.width..][..self.width]
    }

    /// Rewrites each row, given its index.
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

    /// Combines each entry with the one in `other` that is `offset` columns further right.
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
                for (value, other) in values.iter_mut().zip(&other.row(index)[offset..]) {
                    *value = operation(*value, *other);
                }
            },
        );
    }

    pub fn add(&mut self, other: &Self) {
        self.combine(other, 0, |a, b| a + b);
    }

    /// Multiplies each entry by the one in `other` that is `offset` columns further right.
    pub fn multiply(&mut self, other: &Self, offset: usize) {
        self.combine(other, offset, |a, b| a * b);
    }

    /// Adds the same `terms` to every row. There may be none.
    pub fn add_to_rows(&mut self, terms: &[Complex64]) {
        if terms.is_empty() {
            return;
        }
        self.for_rows(
            #[inline(always)]
            |_, values| {
                for (value, term) in values.iter_mut().zip(terms) {
                    *value += term;
                }
            },
        );
    }

    /// Multiplies every row by the same `factors`.
    pub fn multiply_rows(&mut self, factors: &[Complex64]) {
        self.for_rows(
            #[inline(always)]
            |_, values| {
                for (value, factor) in values.iter_mut().zip(factors) {
                    *value *= factor;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_sums_go_entry_by_entry() {
        let columns = [1.0, 2.0, 3.0].map(Complex64::from);
        let wide = Matrix::tabulate(&[10.0, 20.0], &columns, |row, column| row + column);
        let mut narrow = Matrix::tabulate(&[1.0, 2.0], &columns[..2], |row, _| row.into());
        narrow.multiply(&wide, 1);
        assert_eq!(narrow.values, [12.0, 13.0, 44.0, 46.0].map(Complex64::from));
        narrow.multiply_rows(&columns);
        narrow.add_to_rows(&columns);
        narrow.add(&wide);
        assert_eq!(narrow.row(1), [66.0, 116.0].map(Complex64::from));
    }
}
