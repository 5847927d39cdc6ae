//! GMRES for `x - Ax = b`, on every pair of conjugate time nodes at once.
//!
//! A pair of rows is one complex vector: the first row, then the conjugate of the second.

use num_complex::Complex64;

use super::Table;

const MAX_ITERATIONS: usize = 48;

/// The solution, if each pair gets to its relative tolerance in the norm `Σ metric·|x|²`. `apply` is `A`.
pub(crate) fn solve(
    rhs: Table,
    metric: &[f64],
    tolerances: impl Iterator<Item = f64>,
    apply: impl Fn(&Table) -> Table,
) -> Option<Table> {
    if rhs.width == 0 {
        return Some(rhs);
    }
    let (width, length) = (rhs.width, 2 * rhs.width);
    let mut solution = Table { width, values: vec![Complex64::ZERO; rhs.values.len()] };
    let mut basis = vec![rhs];
    let start = |(vector, tolerance): (&mut [Complex64], f64)| Arnoldi::new(normalise(vector, metric), tolerance);
    let mut pairs: Vec<_> = basis[0].values.chunks_exact_mut(length).zip(tolerances).map(start).collect();
    while pairs.iter().any(Arnoldi::is_open) {
        if basis.len() > MAX_ITERATIONS {
            return None;
        }
        let mut next = apply(basis.last()?);
        for (index, (pair, vector)) in pairs.iter_mut().zip(next.values.chunks_exact_mut(length)).enumerate() {
            if !pair.is_open() {
                vector.fill(Complex64::ZERO);
                continue;
            }
            let earlier = basis.iter().map(|table| &table.values[index * length..][..length]);
            let mut column: Vec<_> = earlier.map(|earlier| -project_out(vector, earlier, metric)).collect();
            column[basis.len() - 1] += 1.0;
            pair.push(column, -normalise(vector, metric));
        }
        basis.push(next);
    }
    for (index, (pair, vector)) in pairs.iter().zip(solution.values.chunks_exact_mut(length)).enumerate() {
        for (coefficient, table) in pair.coefficients().into_iter().zip(&basis) {
            add_multiple(vector, coefficient, &table.values[index * length..][..length]);
        }
    }
    Some(solution)
}

fn inner_product(a: &[Complex64], b: &[Complex64], metric: &[f64]) -> Complex64 {
    let ((a_first, a_second), (b_first, b_second)) = (a.split_at(metric.len()), b.split_at(metric.len()));
    let (firsts, seconds) = (a_first.iter().zip(b_first), a_second.iter().zip(b_second));
    firsts.zip(seconds).zip(metric).map(|(((a, b), (c, d)), weight)| (a * b.conj() + c.conj() * d) * weight).sum()
}

/// Scales to unit length, and returns the length it had.
fn normalise(vector: &mut [Complex64], metric: &[f64]) -> f64 {
    let length = inner_product(vector, vector, metric).re.sqrt();
    let scale = if length > 0.0 { length.recip() } else { 0.0 };
    vector.iter_mut().for_each(|value| *value *= scale);
    length
}

/// Removes the component along `unit`, and returns it.
fn project_out(vector: &mut [Complex64], unit: &[Complex64], metric: &[f64]) -> Complex64 {
    let component = inner_product(vector, unit, metric);
    add_multiple(vector, -component, unit);
    component
}

fn add_multiple(vector: &mut [Complex64], factor: Complex64, other: &[Complex64]) {
    let half = vector.len() / 2;
    for ((row, other), factor) in
        vector.chunks_exact_mut(half).zip(other.chunks_exact(half)).zip([factor, factor.conj()])
    {
        row.iter_mut().zip(other).for_each(|(value, other)| *value += factor * other);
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
        Self { target: start * tolerance, columns: Vec::new(), rotations: Vec::new(), rhs: vec![start.into()] }
    }

    fn is_open(&self) -> bool {
        self.rhs[self.columns.len()].norm_sqr() > self.target * self.target
    }

    fn push(&mut self, mut column: Vec<Complex64>, below: f64) {
        for (row, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (upper, lower) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cos.conj() * upper + sin * lower, cos * lower - sin * upper);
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
            values.iter_mut().zip(column).for_each(|(earlier, entry)| *earlier -= value * entry);
            values[row] = value;
        }
        values.truncate(self.columns.len());
        values
    }
}
