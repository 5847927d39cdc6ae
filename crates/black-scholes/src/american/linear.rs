//! Small dense linear systems, by Gaussian elimination with scaled partial pivoting.

/// Solves in place. Each of the `size` rows holds its coefficients and then its right-hand sides,
/// which become the solutions. A singular system gives numbers that are not finite.
#[inline(always)]
pub(super) fn solve(rows: &mut [f64], size: usize) {
    let width = rows.len() / size;
    for row in rows.chunks_exact_mut(width) {
        let largest = row[..size].iter().fold(0.0, |most, x| x.abs().max(most));
        row.iter_mut().for_each(|x| *x *= largest.recip());
    }
    for column in 0..size {
        let rest = &mut rows[column * width..];
        let magnitude = |row: &usize| rest[row * width + column].abs();
        let best = (0..size - column).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)));
        let (pivot, below) = rest.split_at_mut(width);
        if let Some(best @ 1..) = best {
            pivot.swap_with_slice(&mut below[(best - 1) * width..][..width]);
        }
        let inverse = pivot[column].recip();
        pivot[column..].iter_mut().for_each(|x| *x *= inverse);
        for row in below.chunks_exact_mut(width) {
            let factor = -row[column];
            add_multiple(&mut row[column..], factor, &pivot[column..]);
        }
    }
    for column in (1..size).rev() {
        let (above, solved) = rows.split_at_mut(column * width);
        for row in above.chunks_exact_mut(width) {
            let factor = -row[column];
            add_multiple(&mut row[size..], factor, &solved[size..width]);
        }
    }
}

/// `total += factor · terms`.
#[inline(always)]
pub(super) fn add_multiple(total: &mut [f64], factor: f64, terms: &[f64]) {
    for (total, term) in total.iter_mut().zip(terms) {
        *total += factor * term;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_pivots_past_a_zero_and_a_badly_scaled_row() {
        let mut rows = [
            [0.0, 2.0, 1.0, 7.0, 0.0],
            [1e-20, 1e-20, 1e-20, 6e-20, 1e-20],
            [3.0, -1.0, 2.0, 7.0, 3.0],
        ];
        solve(rows.as_flattened_mut(), 3);
        for (row, expected) in rows.iter().zip([[1.0, 1.0], [2.0, 0.0], [3.0, 0.0]]) {
            assert!((row[3] - expected[0]).abs() + (row[4] - expected[1]).abs() < 1e-14);
        }
    }
}
