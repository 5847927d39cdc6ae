//! A table's inverse transform in time, node by node, and Fourier integrals of the result.

use num_complex::Complex64;

use super::{Row, Sum, Table, size};

/// Appends each column's inverse transform in time, the rows multiplied by `scale`.
pub(crate) fn invert_columns(
    sums: &mut Vec<Sum>,
    rows: &[Row],
    table: &Table,
    scale: impl Fn(&Row) -> Complex64,
) {
    let width = table.width;
    if let [row] = rows {
        let scale = scale(row);
        return sums.extend(table.values.iter().map(|entry| Sum::exact(scale * entry)));
    }
    // A pair of rows has conjugate weights, so real multiples of its sum and difference do for both.
    let mut columns = vec![[Complex64::ZERO; 4]; width];
    spitzer_kernels::vectorised(
        #[inline(always)]
        || {
            for (row, pair) in rows
                .iter()
                .step_by(2)
                .zip(table.values.chunks_exact(2 * width.max(1)))
            {
                let scale = scale(row);
                let Sum { value, rough, mass } = row.share(scale, size(scale));
                for ((column, first), second) in
                    columns.iter_mut().zip(&pair[..width]).zip(&pair[width..])
                {
                    let (sum, turned) = (
                        first + second,
                        Complex64::new(second.im - first.im, first.re - second.re),
                    );
                    for (total, weight) in column.iter_mut().zip([value, rough[0], rough[1]]) {
                        *total += weight.re * sum + weight.im * turned;
                    }
                    column[3] += mass
                        * Complex64::new(
                            first.re.abs() + second.re.abs(),
                            first.im.abs() + second.im.abs(),
                        );
                }
            }
        },
    );
    sums.extend(columns.into_iter().map(|[value, rough @ .., mass]| Sum {
        value,
        rough,
        mass: mass.re + mass.im,
    }));
}

/// `2 Re Σ wave·kernel·term`, as far as all three go.
pub(crate) fn integrate(waves: &[Complex64], kernel: &[Complex64], terms: &[Sum]) -> Sum {
    let (mut sums, mut mass) = ([0.0; 3], 0.0);
    for ((wave, kernel), term) in waves.iter().zip(kernel).zip(terms) {
        let factor = wave * kernel;
        for (sum, term) in sums
            .iter_mut()
            .zip([term.value, term.rough[0], term.rough[1]])
        {
            *sum += factor.re * term.re - factor.im * term.im;
        }
        mass += size(*wave) * size(*kernel) * term.mass;
    }
    let [value, rough @ ..] = sums.map(|sum| Complex64::from(2.0 * sum));
    Sum {
        value,
        rough,
        mass: 2.0 * mass,
    }
}
