//! Richardson's extrapolation with any exponents.

/// The weights `wᵢ` for which `Σ wᵢ f(nᵢ)` is the limit of `f(n) = limit + Σₖ aₖ n^{-pₖ}`, from
/// distinct `counts` `nᵢ` and as many of the `exponents` `pₖ` as they determine.
///
/// An exponent that is given again stands for `n^{-p} ln n`.
///
/// This is Brezinski's (1980) E-algorithm, run on the weights. If there are too few exponents,
/// the first counts get no weight.
pub fn richardson_weights(counts: &[f64], exponents: &[f64]) -> Vec<f64> {
    let unit = |index: usize| (0..counts.len()).map(|i| f64::from(i == index)).collect();
    let mut rules: Vec<Vec<f64>> = (0..counts.len()).map(unit).collect();
    let used = &exponents[..exponents.len().min(counts.len().saturating_sub(1))];
    for (index, exponent) in used.iter().enumerate() {
        let repeats = used[..index]
            .iter()
            .filter(|earlier| *earlier == exponent)
            .count();
        let power = |count: &f64| count.powf(-exponent) * count.ln().powi(repeats as i32);
        let powers: Vec<f64> = counts.iter().map(power).collect();
        let response = |rule: &[f64]| rule.iter().zip(&powers).map(|(w, p)| w * p).sum::<f64>();
        let eliminated = |pair: &[Vec<f64>]| {
            let coarse = response(&pair[0]);
            let fine = response(&pair[1]);
            let mix = |(a, b): (&f64, &f64)| (coarse * b - fine * a) / (coarse - fine);
            pair[0].iter().zip(&pair[1]).map(mix).collect()
        };
        rules = rules.windows(2).map(eliminated).collect();
    }
    rules.pop().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_terms_named_are_removed() {
        let counts = [2.0, 3.0, 4.0, 6.0, 8.0];
        let weights = richardson_weights(&counts, &[1.0, 1.5, 1.0]);
        let sequence = |n: f64| 7.0 + 3.0 / n - 5.0 / n.powf(1.5) + 2.0 * n.ln() / n;
        let limit: f64 = weights
            .iter()
            .zip(counts)
            .map(|(w, n)| w * sequence(n))
            .sum();
        assert!((limit - 7.0).abs() < 1e-12);
        assert_eq!(weights[0], 0.0);
        assert_eq!(richardson_weights(&[1.0, 2.0], &[1.0, 2.0]), [-1.0, 2.0]);
    }
}
