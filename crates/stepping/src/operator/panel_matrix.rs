//! What a convolution makes of a panel's polynomial on that same panel.
//!
//! With Legendre polynomials on `[0, 1]`, let `G_ab = ∫ P_a (T - 1) P_b` for a move down `T`. A
//! constant loses `Σⱼ cⱼ e^{-λⱼx}`, which gives the first column; and `T` commutes with integration
//! from 0, which gives the others (as in Hale and Townsend 2014):
//!
//! ```text
//! G_a0 = -(-1)ᵃ/w · Re Σⱼ nₐⱼ cⱼ/λⱼ,        G_a1 = -G_a0 - (G_{a+1,0} - G_{a-1,0})/(2a + 1),
//! G_{a,b+1} = G_{a,b-1} - (2b + 1)/(2a + 1) · (G_{a+1,b} - G_{a-1,b}).
//! ```
//!
//! That is stable for `a ≥ b`, and `G_ba = (-1)^{a+b} G_ab` gives the rest. A move up has that sign
//! too. The cost is about that of convolving one panel for each side.

use spitzer_kernels::rows::{self, LENGTH, Row, Square};

use super::moments::{DEGREES, Moments};
use super::{DOWN, UP};

type Column = [f64; DEGREES];

/// `2k + 1`.
const ODD: Column = {
    let mut column = [0.0; DEGREES];
    let mut k = 0;
    while k < DEGREES {
        column[k] = (2 * k + 1) as f64;
        k += 1;
    }
    column
};

/// `1/(2k + 1)`, since divisions would take most of the recurrence's time.
const OVER_ODD: Column = {
    let mut column = ODD;
    let mut k = 0;
    while k < DEGREES {
        column[k] = 1.0 / ODD[k];
        k += 1;
    }
    column
};

/// `(-1)ᵏ`.
const PARITY: Column = {
    let mut column = [1.0; DEGREES];
    let mut k = 1;
    while k < DEGREES {
        column[k] = -1.0;
        k += 2;
    }
    column
};

/// The change in a panel's coefficients that its own polynomial causes: row `b` is degree `b`'s.
/// `weights` are each side's `conj(cⱼ/λⱼ)`, and are empty for a side with no exponentials.
pub(super) fn panel_matrix(moments: &Moments, width: f64, weights: &[Vec<Row>; 2]) -> Square {
    let [up_first, up_second] = first_columns(moments, width, &weights[UP]);
    let [down_first, down_second] = first_columns(moments, width, &weights[DOWN]);
    let mut column: Column = std::array::from_fn(|a| down_first[a] + PARITY[a] * up_first[a]);
    let mut next: Column = std::array::from_fn(|a| down_second[a] - PARITY[a] * up_second[a]);

    let mut matrix = [Row::ZERO; LENGTH];
    for b in 0..LENGTH {
        // Whole columns make vector loops. What is wrong above the diagonal never crosses it.
        let mut after_next = column;
        for (a, entry) in after_next.iter_mut().enumerate().take(DEGREES - 1).skip(1) {
            *entry -= ODD[b + 1] * difference(&next, a);
        }
        matrix[b] = Row::from_fn(|a| ODD[a] * column[a]);
        column = next;
        next = after_next;
    }
    for b in 1..LENGTH {
        for a in 0..b {
            matrix[b][a] = PARITY[a + b] * ODD[a] * OVER_ODD[b] * matrix[a][b];
        }
    }
    matrix
}

/// `G_a0` and `G_a1` for a move down.
fn first_columns(moments: &Moments, width: f64, weights: &[Row]) -> [Column; 2] {
    let low = rows::bessel_dots(&moments.low, 0, weights, weights);
    let high = rows::bessel_dots(&moments.high, LENGTH, weights, weights);
    let per_width = width.recip();
    let sum = |a: usize| if a < LENGTH { low[a] } else { high[a - LENGTH] };
    let first: Column = std::array::from_fn(|a| -PARITY[a] * per_width * sum(a));
    let mut second = [0.0; DEGREES];
    for a in 1..DEGREES - 1 {
        second[a] = -first[a] - difference(&first, a);
    }
    [first, second]
}

/// `(G_{a+1} - G_{a-1})/(2a + 1)`.
fn difference(column: &Column, a: usize) -> f64 {
    (column[a + 1] - column[a - 1]) * OVER_ODD[a]
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;
    use spitzer_kernels::rows::HALF;

    use super::super::contour::{Contour, Shape};
    use super::*;
    use crate::function::legendre::{gauss_rule, polynomials};

    /// `Re ∫₀¹ P_a(x) (λ∫₀ˣ e^{-λz} P_b(x - z) dz - P_b(x)) dx`, by quadrature.
    fn integrated(rate: Complex64, a: usize, b: usize) -> f64 {
        let rule = gauss_rule(48);
        let over = |from: f64, to: f64| {
            let half = 0.5 * (to - from);
            let moved = move |(x, weight): &(f64, f64)| (from + half * (x + 1.0), half * weight);
            rule.iter().map(moved)
        };
        let legendre = |k: usize, x: f64| polynomials(2.0 * x - 1.0).nth(k).unwrap();
        let overlap = |z: f64| -> f64 {
            let term = |(x, weight): (f64, f64)| weight * legendre(a, x) * legendre(b, x - z);
            over(z, 1.0).map(term).sum()
        };
        let term = |(z, weight): (f64, f64)| weight * (rate * (-rate * z).exp()).re * overlap(z);
        over(0.0, (40.0 / rate.re).min(1.0)).map(term).sum::<f64>() - overlap(0.0)
    }

    #[test]
    fn the_recurrence_gives_the_integrals_for_slow_and_fast_exponentials() {
        let shape = Shape::within(1.6, 8);
        let contour = Contour { shape, scale: 2.0 };
        let width = 0.125;
        let moments = Moments::shared(contour, width, 3);
        for (node, rate) in contour.rates().enumerate().take(3 * HALF).step_by(5) {
            let mut rows = vec![Row::ZERO; 3];
            rows[node / HALF].set_complex(node, rate.inv().conj());
            let up = panel_matrix(&moments, width, &[rows.clone(), Vec::new()]);
            let down = panel_matrix(&moments, width, &[Vec::new(), rows]);
            for (a, b) in [(0, 0), (1, 0), (0, 1), (3, 8), (9, 4), (15, 14), (15, 15)] {
                let expected = (2 * a + 1) as f64 * integrated(rate * width, a, b);
                assert!((down[b][a] - expected).abs() < 1e-12, "{rate} {a} {b}");
                assert!((up[b][a] - PARITY[a + b] * expected).abs() < 1e-12);
            }
        }
    }
}
