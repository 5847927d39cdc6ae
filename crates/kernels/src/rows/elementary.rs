//! The real exponential and logarithm of a row.

use pulp::Simd;

use super::Row;
use crate::real;

kernel! {
    /// `eˣ` of each number, cut to the range from -701 to 709.
    pub fn exp<'a>(row: &'a Row) -> Row = exp_on;
}

#[inline(always)]
fn exp_on<S: Simd, const N: usize>(simd: S, row: &Row) -> Row {
    let mut halves = row.load::<S, N>(simd);
    for half in &mut halves {
        let (power, rest) = real::exp_parts(*half);
        *half = power.mul_add(rest, power);
    }
    let mut result = Row::ZERO;
    result.store(halves);
    result
}

kernel! {
    /// The logarithm of each number, raised first to the least positive normal number.
    pub fn ln<'a>(row: &'a Row) -> Row = ln_on;
}

#[inline(always)]
fn ln_on<S: Simd, const N: usize>(simd: S, row: &Row) -> Row {
    let mut halves = row.load::<S, N>(simd);
    for half in &mut halves {
        *half = real::ln(half.max(f64::MIN_POSITIVE));
    }
    let mut result = Row::ZERO;
    result.store(halves);
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_standard_library() {
        let row = Row::from_fn(|k| 3.7 * k as f64 - 30.0);
        let powers = exp(&row);
        let logarithms = ln(&powers);
        for k in 0..row.len() {
            assert!((powers[k] / row[k].exp() - 1.0).abs() < 5e-16);
            assert!((logarithms[k] - powers[k].ln()).abs() < 8e-15);
        }
    }
}
