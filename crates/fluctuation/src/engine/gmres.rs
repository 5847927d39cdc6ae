//! GMRES for `x - Ax = b`, on every pair of conjugate time nodes at once.
//!
//! A pair of rows is one complex vector: the first row, then the conjugate of the second.

use num_complex::Complex64;
use spitzer_kernels::vectorised;

use super::Table;

const MAX_ITERATIONS: usize = 48;

/// The solution, if each pair gets to its relative tolerance in the norm `Σ metric·|x|²`.
/// `apply` is `A`, on any number of the first pairs.
pub(crate) fn solve(
    rhs: Table,
    metric: &[f64],
    tolerances: impl Iterator<Item = f64>,
    apply: impl Fn(Table) -> Table,
) -> Option<Table> {
    if rhs.width == 0 {
        return Some(rhs);
    }
    let (width, length) = (rhs.width, 2 * rhs.width);
    let mut solution = Table {
        width,
        values: vec![Complex64::ZERO; rhs.values.len()],
    };
    let mut basis = vec![rhs];
    let start = |(vector, tolerance): (&mut [Complex64], f64)| {
        Arnoldi::new(normalise(vector, metric), tolerance)
    };
    let mut pairs: Vec<_> = basis[0]
        .values
        .chunks_exact_mut(length)
        .zip(tolerances)
        .map(start)
        .collect();
    // The later pairs, of higher frequency, converge first, and are then left out.
    while let Some(last_open) = pairs.iter().rposition(Arnoldi::is_open) {
        if basis.len() > MAX_ITERATIONS {
            return None;
        }
        let mut next = apply(Table {
            width,
            values: basis.last()?.values[..(last_open + 1) * length].to_vec(),
        });
        vectorised(
            #[inline(always)]
            || {
                for (index, (pair, vector)) in pairs
                    .iter_mut()
                    .zip(next.values.chunks_exact_mut(length))
                    .enumerate()
                {
                    if !pair.is_open() {
                        vector.fill(Complex64::ZERO);
                        continue;
                    }
                    let mut column = Vec::with_capacity(basis.len());
                    for earlier in &basis {
                        column.push(-project_out(
                            vector,
                            &earlier.values[index * length..][..length],
                            metric,
                        ));
                    }
                    column[basis.len() - 1] += 1.0;
                    pair.push(column, -normalise(vector, metric));
                }
            },
        );
        basis.push(next);
    }
    for (index, (pair, vector)) in pairs
        .iter()
        .zip(solution.values.chunks_exact_mut(length))
        .enumerate()
    {
        for (coefficient, table) in pair.coefficients().into_iter().zip(&basis) {
            add_multiple(
                vector,
                coefficient,
                &table.values[index * length..][..length],
            );
        }
    }
    Some(solution)
}

/// Separate partial sums let the compiler use vectors.
#[inline(always)]
fn inner_product(a: &[Complex64], b: &[Complex64], metric: &[f64]) -> Complex64 {
    const LANES: usize = 4;
    let mut halves = [Complex64::ZERO; 2];
    for (half, (a, b)) in halves.iter_mut().zip(
        a.chunks_exact(metric.len())
            .zip(b.chunks_exact(metric.len())),
    ) {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let (weights, last_weights) = metric.as_chunks::<LANES>();
        let mut sums = [Complex64::ZERO; LANES];
        for ((a, b), weights) in a.iter().zip(b).zip(weights) {
            (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane].conj() * weights[lane]);
        }
        let rest = a_rest
            .iter()
            .zip(b_rest)
            .zip(last_weights)
            .map(|((a, b), weight)| a * b.conj() * weight);
        *half = sums.into_iter().chain(rest).sum();
    }
    halves[0] + halves[1].conj()
}

/// Scales to unit length, and returns the length it had.
#[inline(always)]
fn normalise(vector: &mut [Complex64], metric: &[f64]) -> f64 {
    let length = inner_product(vector, vector, metric).re.sqrt();
    let scale = if length > 0.0 { length.recip() } else { 0.0 };
    vector.iter_mut().for_each(|value| *value *= scale);
    length
}

/// Removes the component along `unit`, and returns it.
#[inline(always)]
fn project_out(vector: &mut [Complex64], unit: &[Complex64], metric: &[f64]) -> Complex64 {
    let component = inner_product(vector, unit, metric);
    add_multiple(vector, -component, unit);
    component
}

#[inline(always)]
fn add_multiple(vector: &mut [Complex64], factor: Complex64, other: &[Complex64]) {
    let half = vector.len() / 2;
    for ((row, other), factor) in vector
        .chunks_exact_mut(half)
        .zip(other.chunks_exact(half))
        .zip([factor, factor.conj()])
    {
        row.iter_mut()
            .zip(other)
            .for_each(|(value, other)| *value += factor * other);
    }
}

/// One pair's Hessenberg matrix, kept triangular by Givens rotations.
struct Arnoldi {
    /// The residual at which it stops.
    target: f64,
    columns: Vec<Vec<Complex64>>,
    rotations: Vec<(Complex64, f64)>,
    /// The rotated right-hand side; its last entry is the residual.
    rhs: Vec<Complex64>,
}

impl Arnoldi {
    fn new(start: f64, tolerance: f64) -> Self {
        Self {
            target: start * tolerance,
            columns: Vec::new(),
            rotations: Vec::new(),
            rhs: vec![start.into()],
        }
    }

    fn is_open(&self) -> bool {
        self.rhs[self.columns.len()].norm_sqr() > self.target * self.target
    }

    fn push(&mut self, mut column: Vec<Complex64>, below: f64) {
        for (row, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) =
                (cos.conj() * upper + sin * lower, cos * lower - sin * upper);
        }
        let last = self.columns.len();
        let length = (column[last].norm_sqr() + below * below).sqrt();
        let (cos, sin) = (column[last] / length, below / length);
        column[last] = length.into();
        self.rhs.push(-sin * self.rhs[last]);
        self.rhs[last] *= cos.conj();
        self.rotations.push((cos, sin));
        self.columns.push(column);
    }

    fn coefficients(&self) -> Vec<Complex64> {
        let mut values = self.rhs.clone();
        for (row, column) in self.columns.iter().enumerate().rev() {
            let value = values[row] / column[row];
            values
                .iter_mut()
                .zip(column)
                .for_each(|(earlier, entry)| *earlier -= value * entry);
            values[row] = value;
        }
        values.truncate(self.columns.len());
        values
    }
}
