//! European prices as fixed weighted sums of the characteristic function.
//!
//! With `φ` that of `ln(S_T/F)` and `k = ln(K/F)`, the option out of the money is worth, in
//! forwards and undiscounted (Lewis, 2001),
//!
//! ```text
//! min(1, eᵏ) - (e^{k/2}/π) ∫₀^∞ Re[e^{-iuk} φ(u - i/2)] du/(u² + ¼).
//! ```
//!
//! In `t = asinh 2u`, `φ` is smooth at every maturity and for every model, and `|φ| ≤ 1`; only
//! `e^{-iuk}` oscillates. So `φ` is interpolated between evenly spaced nodes in `t`, and the rest is
//! integrated once for each quote, as in Filon's rule. A price then costs about 200 multiplications,
//! and one evaluation of an exponent at the nodes serves every expiry.
//!
//! The integral is faded out rather than cut, so the error of stopping stays near the law's
//! sharpest feature. It is about 1e-8 of the deviation, and more only beside a near atom.

use std::f64::consts::PI;

use spitzer_models::Complex64;

/// The nodes' spacing in `t`, and how many of them interpolate each point. Derived: together they
/// interpolate a Gaussian's `φ` to 3e-8.
const SPACING: f64 = 0.1;
const STENCIL: usize = 10;
/// How many points of the midpoint rule lie between two nodes. Derived: at the cutoff, `e^{-iuk}`
/// turns by `CUTOFF_PHASE·SPACING/POINTS`, about π, from one to the next.
const POINTS: usize = 6;
/// The integral ends where `|k|·u` reaches this. Derived: the filter's kernel has then fallen by
/// e⁻²⁴ at the distance `|k|` from the law's bulk.
const CUTOFF_PHASE: f64 = 200.0;
/// Near the money `|k|` counts as this many deviations, which puts the cutoff at 133 over one.
const LEAST_DISTANCE: f64 = 1.5;
/// The filter is `exp(-FILTER_DEPTH·(u/cutoff)^FILTER_ORDER)`: a rounding error at the cutoff, and
/// within 1e-4 of 1 up to a third of it.
const FILTER_DEPTH: f64 = 36.0;
const FILTER_ORDER: i32 = 12;

/// The nodes `ξ = u - i/2`. An expiry uses the first so many of them.
pub(super) fn nodes(count: usize) -> Vec<Complex64> {
    let node = |index| Complex64::new(0.5 * (SPACING * index as f64).sinh(), -0.5);
    (0..count).map(node).collect()
}

/// The rule for the quotes of one expiry.
pub(super) struct Rule {
    deviation: f64,
    /// At each point of the midpoint rule, `u` and its share of `du/π(u² + ¼)`.
    points: Vec<(f64, f64)>,
    /// For each place of a point between two nodes, the Lagrange weights of the nodes around it.
    interpolation: [[f64; STENCIL]; POINTS],
}

impl Rule {
    /// For a log price of about this standard deviation.
    pub fn new(deviation: f64) -> Self {
        let highest = CUTOFF_PHASE / (LEAST_DISTANCE * deviation);
        let intervals = ((2.0 * highest).asinh() / SPACING).ceil() as usize;
        let step = SPACING / POINTS as f64;
        let point = |index| {
            let t = step * (index as f64 + 0.5);
            (0.5 * t.sinh(), 2.0 * step / (PI * t.cosh()))
        };
        Self {
            deviation,
            points: (0..intervals * POINTS).map(point).collect(),
            interpolation: std::array::from_fn(|place| {
                lagrange_weights((place as f64 + 0.5) / POINTS as f64)
            }),
        }
    }

    pub fn node_count(&self) -> usize {
        self.points.len() / POINTS + STENCIL / 2
    }

    /// The `w` for which the price at `strike` is `min(1, strike) - Re Σ wₙ φ(ξₙ)`.
    pub fn weights(&self, strike: f64) -> Vec<Complex64> {
        let log_strike = strike.ln();
        let cutoff = CUTOFF_PHASE / log_strike.abs().max(LEAST_DISTANCE * self.deviation);
        let log_factor = |&(u, _): &(f64, f64)| {
            let filter = -FILTER_DEPTH * (u / cutoff).powi(FILTER_ORDER);
            Complex64::new(0.5 * log_strike + filter, -u * log_strike)
        };
        let within = self.points.iter().take_while(|(u, _)| *u < cutoff);
        let mut factors: Vec<Complex64> = within.map(log_factor).collect();
        spitzer_kernels::exp(&mut factors);

        // The first stencils reach to this many nodes left of 0.
        let mirrored = STENCIL / 2 - 1;
        let mut weights = vec![Complex64::ZERO; mirrored + self.node_count()];
        for (index, (factor, (_, measure))) in factors.iter().zip(&self.points).enumerate() {
            let term = factor * measure;
            let stencil = &mut weights[index / POINTS..][..STENCIL];
            for (weight, share) in stencil.iter_mut().zip(&self.interpolation[index % POINTS]) {
                *weight += term * share;
            }
        }
        // There φ is the conjugate of its value on the right.
        for distance in 1..=mirrored {
            let left = weights[mirrored - distance];
            weights[mirrored + distance] += left.conj();
        }
        weights.split_off(mirrored)
    }
}

/// The weights of evenly spaced nodes for a point `offset` of the way between the middle two.
fn lagrange_weights(offset: f64) -> [f64; STENCIL] {
    let place = (STENCIL / 2 - 1) as f64 + offset;
    std::array::from_fn(|node| {
        let others = (0..STENCIL).filter(|other| *other != node);
        let factor = |other: usize| (place - other as f64) / (node as f64 - other as f64);
        others.map(factor).product()
    })
}

#[cfg(test)]
mod tests {
    use spitzer_models::{Complex64, Model};
    use spitzer_products::{European, Market, Method, price};

    use super::{Rule, nodes};
    use crate::black::out_of_the_money;

    #[test]
    fn prices_are_the_pricers_from_a_day_to_ten_years() {
        for (text, within) in [
            ("gaussian(sigma=0.2)", 1e-7),
            ("nig(alpha=16, beta=-12, delta=0.2)", 1e-6),
            (
                "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=25, eta_down=10)",
                1e-7,
            ),
            (
                "merton(sigma=0.1, intensity=0.6, jump_mean=-0.2, jump_std=0.14)",
                1e-6,
            ),
            ("cgmy(c=0.08, g=1.6, m=18, y=0.9)", 1e-4),
        ] {
            let model: Model = text.parse().unwrap();
            let drift = Complex64::I * model.martingale_drift(0.0);
            for maturity in [0.003, 0.5, 10.0_f64] {
                let deviation = 0.15 * maturity.sqrt();
                let rule = Rule::new(deviation);
                for distance in [-12.0, -3.0, -0.4, 0.0, 1.0, 4.0] {
                    let strike = (distance * deviation).exp();
                    let terms = rule
                        .weights(strike)
                        .into_iter()
                        .zip(nodes(rule.node_count()));
                    let sum: Complex64 = terms
                        .map(|(w, xi)| w * (maturity * (model.exponent(xi) + drift * xi)).exp())
                        .sum();
                    let option = European::new(out_of_the_money(1.0, strike), strike, maturity);
                    let market = Market::new(1.0, 0.0, 0.0).unwrap();
                    let exact = price(&option.unwrap().into(), &model, &market, &Method::default());
                    let miss = (strike.min(1.0) - sum.re - exact.unwrap().price()) / deviation;
                    assert!(
                        miss.abs() < within,
                        "{text}, {maturity}, {distance}: {miss:e}"
                    );
                }
            }
        }
    }
}
