//! GMRES for `x - Ax = b`, with a system of its own for each pair of conjugate time nodes.
//!
//! After `k` iterations `x` is the vector in the span of `b, Ab, …, Aᵏ⁻¹b` with the least residual.
//! The basis is made orthonormal by modified Gram–Schmidt, and the small least-squares problem is
//! kept triangular by Givens rotations. There are no restarts.
//!
//! A pair of rows is one complex vector: the first row, then the conjugate of the second. All pairs
//! advance together, so that one call of `A`, a matrix product, serves them all.
//!
//! Cost: `k` calls of `A`, and `k²/2` inner products for each pair.
//!
//! Source: Saad and Schultz (1986).

use num_complex::Complex64;
use spitzer_kernels::vectorised;

use super::complex::LANES;
use super::matrix::Matrix;

/// A limit, on memory: each iteration keeps a matrix. Two levels usually take about six.
const MAX_ITERATIONS: usize = 48;

/// Some pair had not met its tolerance after the last iteration allowed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stalled;

/// Solves each pair's system to its relative tolerance, in the norm `√(Σ metric·|x|²)`.
///
/// `apply` is `A`. It is given the first pairs only, up to the last that is still open: the later
/// ones, of higher frequency, converge first.
pub(crate) fn gmres(
    mut rhs: Matrix,
    metric: &[f64],
    tolerances: impl Iterator<Item = f64>,
    apply: impl Fn(Matrix) -> Matrix,
) -> Result<Matrix, Stalled> {
    let width = rhs.width;
    if width == 0 {
        return Ok(rhs);
    }
    let pair_length = 2 * width;
    let mut solution = Matrix::zeros(rhs.values.len() / width, width);
    let mut problems = Vec::with_capacity(rhs.values.len() / pair_length);
    for (vector, tolerance) in rhs.values.chunks_exact_mut(pair_length).zip(tolerances) {
        problems.push(LeastSquares::new(normalise(vector, metric), tolerance));
    }

    let mut basis = vec![rhs];
    while let Some(last_open) = problems.iter().rposition(LeastSquares::is_open) {
        if basis.len() > MAX_ITERATIONS {
            return Err(Stalled);
        }
        let newest = &basis[basis.len() - 1];
        let values = newest.values[..(last_open + 1) * pair_length].to_vec();
        let mut image = apply(Matrix { width, values });
        vectorised(
            #[inline(always)]
            || arnoldi_step(&mut image, &basis, metric, &mut problems),
        );
        basis.push(image);
    }

    for (pair, vector) in solution.values.chunks_exact_mut(pair_length).enumerate() {
        for (coefficient, matrix) in problems[pair].solution().into_iter().zip(&basis) {
            add_multiple(vector, coefficient, pair_of(matrix, pair));
        }
    }
    Ok(solution)
}

#[inline(always)]
fn pair_of(matrix: &Matrix, pair: usize) -> &[Complex64] {
    &matrix.values[2 * pair * matrix.width..][..2 * matrix.width]
}

/// Turns `image`, which is `A` times the newest basis vector, into the next one, and gives each
/// open problem its new column of the Hessenberg matrix of `I - A`.
#[inline(always)]
fn arnoldi_step(
    image: &mut Matrix,
    basis: &[Matrix],
    metric: &[f64],
    problems: &mut [LeastSquares],
) {
    for (pair, vector) in image.values.chunks_exact_mut(2 * image.width).enumerate() {
        if !problems[pair].is_open() {
            vector.fill(Complex64::ZERO);
            continue;
        }
        let mut column = Vec::with_capacity(basis.len());
        for earlier in basis {
            let unit = pair_of(earlier, pair);
            let component = inner_product(vector, unit, metric);
            add_multiple(vector, -component, unit);
            column.push(-component);
        }
        column[basis.len() - 1] += 1.0;
        let subdiagonal = -normalise(vector, metric);
        problems[pair].push(column, subdiagonal);
    }
}

/// The inner product of two pairs of rows.
#[inline(always)]
fn inner_product(a: &[Complex64], b: &[Complex64], metric: &[f64]) -> Complex64 {
    let (a_first, a_second) = a.split_at(metric.len());
    let (b_first, b_second) = b.split_at(metric.len());
    row_product(a_first, b_first, metric) + row_product(a_second, b_second, metric).conj()
}

/// `Σ metric·a·conj(b)`.
#[inline(always)]
fn row_product(a: &[Complex64], b: &[Complex64], metric: &[f64]) -> Complex64 {
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
    let (metric_chunks, metric_rest) = metric.as_chunks::<LANES>();
    let mut sums = [Complex64::ZERO; LANES];
    for ((a, b), weights) in a_chunks.iter().zip(b_chunks).zip(metric_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane].conj() * weights[lane];
        }
    }
    let mut total: Complex64 = sums.into_iter().sum();
    for ((a, b), weight) in a_rest.iter().zip(b_rest).zip(metric_rest) {
        total += a * b.conj() * weight;
    }
    total
}

/// Scales a pair of rows to unit length, and returns the length that it had.
#[inline(always)]
fn normalise(vector: &mut [Complex64], metric: &[f64]) -> f64 {
    let length = inner_product(vector, vector, metric).re.sqrt();
    let scale = if length > 0.0 { length.recip() } else { 0.0 };
    for value in vector {
        *value *= scale;
    }
    length
}

/// `vector += factor·other`. The second row is stored conjugated, so it takes the conjugate factor.
#[inline(always)]
fn add_multiple(vector: &mut [Complex64], factor: Complex64, other: &[Complex64]) {
    let width = vector.len() / 2;
    let rows = vector
        .chunks_exact_mut(width)
        .zip(other.chunks_exact(width));
    for ((row, other), factor) in rows.zip([factor, factor.conj()]) {
        for (value, other) in row.iter_mut().zip(other) {
            *value += factor * other;
        }
    }
}

/// One pair's problem, to minimise `|βe₁ - Hy|` for its Hessenberg matrix `H`.
struct LeastSquares {
    /// The residual at which it stops.
    target: f64,
    /// `H`, rotated to a triangle.
    columns: Vec<Vec<Complex64>>,
    /// The cosine and sine of each rotation.
    rotations: Vec<(Complex64, f64)>,
    /// `βe₁`, rotated likewise. Its last entry is the residual.
    rhs: Vec<Complex64>,
}

impl LeastSquares {
    fn new(beta: f64, tolerance: f64) -> Self {
        Self {
            target: beta * tolerance,
            columns: Vec::new(),
            rotations: Vec::new(),
            rhs: vec![beta.into()],
        }
    }

    fn is_open(&self) -> bool {
        self.rhs[self.columns.len()].norm_sqr() > self.target * self.target
    }

    fn push(&mut self, mut column: Vec<Complex64>, subdiagonal: f64) {
        for (row, &(cos, sin)) in self.rotations.iter().enumerate() {
            let upper = column[row];
            let lower = column[row + 1];
            column[row] = cos.conj() * upper + sin * lower;
            column[row + 1] = cos * lower - sin * upper;
        }
        let last = self.columns.len();
        let length = (column[last].norm_sqr() + subdiagonal * subdiagonal).sqrt();
        let cos = column[last] / length;
        let sin = subdiagonal / length;
        column[last] = length.into();
        self.rhs.push(-sin * self.rhs[last]);
        self.rhs[last] *= cos.conj();
        self.rotations.push((cos, sin));
        self.columns.push(column);
    }

    /// `y`, by back substitution.
    fn solution(&self) -> Vec<Complex64> {
        let mut values = self.rhs[..self.columns.len()].to_vec();
        for (row, column) in self.columns.iter().enumerate().rev() {
            values[row] /= column[row];
            for earlier in 0..row {
                let known = values[row] * column[earlier];
                values[earlier] -= known;
            }
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    /// Converts between a pair of rows and the vector that it stands for.
    fn conjugate_second_half(values: &[Complex64]) -> Vec<Complex64> {
        let (first, second) = values.split_at(values.len() / 2);
        let second = second.iter().map(Complex64::conj);
        first.iter().copied().chain(second).collect()
    }

    /// `entry(pair, row, column)` as the operator that `gmres` takes.
    fn operator(entry: impl Fn(usize, usize, usize) -> Complex64) -> impl Fn(Matrix) -> Matrix {
        move |mut matrix| {
            for (pair, stored) in matrix.values.chunks_mut(2 * matrix.width).enumerate() {
                let x = conjugate_second_half(stored);
                let row = |i| (0..x.len()).map(|j| entry(pair, i, j) * x[j]).sum();
                let image: Vec<Complex64> = (0..x.len()).map(row).collect();
                stored.copy_from_slice(&conjugate_second_half(&image));
            }
            matrix
        }
    }

    /// Gauss–Jordan elimination on rows that end in their right-hand sides.
    fn dense_solve(mut rows: Vec<Vec<Complex64>>) -> Vec<Complex64> {
        let size = rows.len();
        for pivot in 0..size {
            let unit: Vec<_> = rows[pivot].iter().map(|a| a / rows[pivot][pivot]).collect();
            for row in &mut rows {
                let multiple = row[pivot];
                for (entry, unit) in row.iter_mut().zip(&unit) {
                    *entry -= multiple * unit;
                }
            }
            rows[pivot] = unit;
        }
        rows.iter().map(|row| row[size]).collect()
    }

    #[test]
    fn each_pair_matches_a_dense_solve() {
        const WIDTH: usize = 7;
        // The middle pair converges first, and the last one before the first.
        let entry = |pair: usize, i: usize, j: usize| {
            Complex64::from_polar([0.2, 1e-4, 0.02][pair], (i * i + 3 * i * j + j) as f64)
        };
        let values = (0..6 * WIDTH).map(|k| Complex64::cis(k as f64)).collect();
        let rhs = Matrix {
            width: WIDTH,
            values,
        };
        let metric: Vec<_> = (1..=WIDTH).map(|k| k as f64).collect();
        let found = gmres(
            rhs.clone(),
            &metric,
            [1e-14; 3].into_iter(),
            operator(entry),
        )
        .unwrap();
        for pair in 0..3 {
            let b = conjugate_second_half(pair_of(&rhs, pair));
            let row = |i: usize| {
                let left = (0..b.len()).map(|j| f64::from(i == j) - entry(pair, i, j));
                left.chain([b[i]]).collect()
            };
            let expected = dense_solve((0..b.len()).map(row).collect());
            for (found, expected) in conjugate_second_half(pair_of(&found, pair))
                .into_iter()
                .zip(expected)
            {
                assert_near(found, expected, 1e-12);
            }
        }
    }

    #[test]
    fn a_cyclic_shift_stalls_unless_it_is_shorter_than_the_limit() {
        // If I - A is a cyclic shift, the residual from e₁ does not fall until the last iteration.
        let solve = |width: usize| {
            let shift = move |_, i: usize, j: usize| {
                Complex64::from(f64::from(i == j) - f64::from(i == (j + 1) % (2 * width)))
            };
            let mut rhs = Matrix::zeros(2, width);
            rhs.values[0] = Complex64::ONE;
            gmres(rhs, &vec![1.0; width], [1e-10].into_iter(), operator(shift))
        };
        assert_near(
            solve(MAX_ITERATIONS / 2).unwrap().values[MAX_ITERATIONS - 1],
            1.0,
            1e-12,
        );
        assert_eq!(solve(MAX_ITERATIONS / 2 + 1).unwrap_err(), Stalled);
    }
}
