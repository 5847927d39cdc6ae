//! One expiry's misses in volatility, and their derivatives in the exponent at each node.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use spitzer_models::Complex64;

use super::quadrature::Rule;
use crate::fit::ladder::vol_of_price;
use crate::fit::sample::spread_ranks;
use crate::fit::scale::vol_near_the_money;
use crate::{CalibrationError, Smile};

/// The least price, in deviations of the forward, that the quadrature tells from 0.
const LEAST_PRICE: f64 = 1e-6;

/// The quadrature's usual error in volatility, where the law has a near atom.
pub(super) const LEAST_MISS: f64 = 1e-5;

/// Some of one smile's quotes, with their quadrature weights.
#[derive(Clone)]
pub(super) struct Slice {
    pub maturity: f64,
    /// How many quotes of the smile these stand for.
    pub stands_for: usize,
    quotes: Vec<Target>,
    node_count: usize,
}

#[derive(Clone)]
struct Target {
    /// Its place in the smile.
    rank: usize,
    /// As a share of the forward.
    strike: f64,
    vol: f64,
    least_price: f64,
    /// The volatility of the least price. A quote below it is raised to it, as the model's is.
    least_vol: f64,
    /// What the pricer's volatility exceeded the quadrature's by, when it was last asked.
    defect: f64,
    weights: Vec<Complex64>,
}

/// A law's volatilities at a slice's strikes.
pub(super) struct Smiled {
    pub misses: DVector<f64>,
    /// The quadrature's, where its price is resolved.
    vols: Vec<Option<f64>>,
    /// The characteristic function at the nodes; none for a Gaussian, whose smile is flat.
    transform: Option<Vec<Complex64>>,
}

impl Slice {
    /// At most `most` of the smile's quotes, of which there must be some.
    pub fn new(smile: &Smile, most: usize) -> Result<Self, CalibrationError> {
        let (points, maturity) = (smile.points(), smile.maturity());
        let deviation = vol_near_the_money(smile).unwrap_or(1.0) * maturity.sqrt();
        let rule = Rule::new(deviation);
        let target = |rank: usize| {
            let strike = points[rank].strike() / smile.forward().price();
            let least_price = LEAST_PRICE * deviation.min(1.0) * strike.sqrt();
            Ok(Target {
                rank,
                strike,
                vol: points[rank].vol(),
                least_price,
                least_vol: vol_of_price(least_price, strike, maturity)?,
                defect: 0.0,
                weights: rule.weights(strike),
            })
        };
        let ranks = spread_ranks(points.len(), most.min(points.len()));
        Ok(Self {
            maturity,
            stands_for: points.len(),
            quotes: ranks.map(target).collect::<Result<_, CalibrationError>>()?,
            node_count: rule.node_count(),
        })
    }

    pub fn thinned(&self, most: usize) -> Self {
        let ranks = spread_ranks(self.len(), most.min(self.len()));
        Self {
            quotes: ranks.map(|rank| self.quotes[rank].clone()).collect(),
            ..*self
        }
    }

    pub fn len(&self) -> usize {
        self.quotes.len()
    }

    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The misses of the law whose characteristic function at the nodes is `exp(logs)`.
    pub fn misses(&self, mut logs: Vec<Complex64>) -> Option<Smiled> {
        spitzer_kernels::exp(&mut logs);
        let transform = logs;
        let mut vols = Vec::with_capacity(self.len());
        let mut misses = DVector::zeros(self.len());
        for (quote, miss) in self.quotes.iter().zip(&mut misses) {
            let price = quote.strike.min(1.0) - real_dot(&quote.weights, &transform);
            if !price.is_finite() {
                return None;
            }
            let vol = match price > quote.least_price {
                true => Some(vol_of_price(price, quote.strike, self.maturity).ok()?),
                false => None,
            };
            *miss = vol.unwrap_or(quote.least_vol) + quote.defect - quote.vol.max(quote.least_vol);
            vols.push(vol);
        }
        Some(Smiled {
            misses,
            vols,
            transform: Some(transform),
        })
    }

    /// The same for a Gaussian, even where its prices underflow. At the first node, `ξ = -i/2`, the
    /// logarithm is an eighth of the variance, negated.
    pub fn flat_misses(&self, first_log: f64) -> Smiled {
        let vol = (-8.0 * first_log / self.maturity).sqrt();
        let misses = self.quotes.iter().map(|quote| vol - quote.vol);
        Smiled {
            misses: DVector::from_iterator(self.len(), misses),
            vols: vec![Some(vol); self.len()],
            transform: None,
        }
    }

    /// A column for each quote: its volatility's derivatives in the real and the imaginary part of
    /// each node's logarithm.
    pub fn sensitivities(&self, smiled: &Smiled) -> DMatrix<f64> {
        let rows = 2 * self.node_count;
        let mut matrix = DMatrix::zeros(rows, self.len());
        let columns = matrix.as_mut_slice().chunks_exact_mut(rows);
        for ((quote, vol), column) in self.quotes.iter().zip(&smiled.vols).zip(columns) {
            let Some(vol) = *vol else { continue };
            let Some(transform) = &smiled.transform else {
                column[0] = -4.0 / (vol * self.maturity);
                continue;
            };
            let per_price = 1.0 / vega(vol, quote.strike, self.maturity).max(quote.least_price);
            let terms = quote.weights.iter().zip(transform);
            for (pair, (weight, value)) in column.chunks_exact_mut(2).zip(terms) {
                let term = weight * value * per_price;
                pair[0] = -term.re;
                pair[1] = term.im;
            }
        }
        matrix
    }

    /// Makes the misses at `smiled` those of the pricer, whose volatilities at the whole smile's
    /// strikes are `exact`. Returns the sum of the squared changes.
    pub fn correct(&mut self, smiled: &Smiled, exact: &[Option<f64>]) -> f64 {
        let mut squares = 0.0;
        for (quote, ours) in self.quotes.iter_mut().zip(&smiled.vols) {
            let pair = exact[quote.rank].zip(*ours);
            let defect = pair.map_or(0.0, |(exact, ours)| exact - ours);
            squares += (defect - quote.defect).powi(2);
            quote.defect = defect;
        }
        squares
    }
}

/// `Re Σ aₙbₙ`, in several running sums so that the additions need not wait for each other.
fn real_dot(left: &[Complex64], right: &[Complex64]) -> f64 {
    const SUMS: usize = 4;
    let mut sums = [[0.0; 2]; SUMS];
    for (left, right) in left.chunks(SUMS).zip(right.chunks(SUMS)) {
        for ([real, imaginary], (a, b)) in sums.iter_mut().zip(left.iter().zip(right)) {
            *real += a.re * b.re;
            *imaginary += a.im * b.im;
        }
    }
    sums.iter().map(|[real, imaginary]| real - imaginary).sum()
}

/// Black's vega on a forward of 1.
fn vega(vol: f64, strike: f64, maturity: f64) -> f64 {
    let deviation = vol * maturity.sqrt();
    let d1 = 0.5 * deviation - strike.ln() / deviation;
    (-0.5 * d1 * d1).exp() * (maturity / TAU).sqrt()
}
