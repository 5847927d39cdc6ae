//! The log price as a Brownian motion with drift, and the series that are summed over it.

use crate::arithmetic::{Field, Real};
use crate::market::Stretch;
use crate::{BlackScholes, FormulaError};

/// The most terms of a series of images. A corridor of width `w` needs about `9s/w` on each side,
/// so this reaches one of a fiftieth of a deviation, and costs less than a numerical method.
const MOST_IMAGES: u16 = 500;
/// A term under this share of the contract's scale is below the rounding of the others.
const NEGLIGIBLE: f64 = 1e-17;

/// A rate, dividend and volatility that do not change.
#[derive(Clone, Copy)]
pub(super) struct Motion<R> {
    pub spot: R,
    pub rate: R,
    pub dividend: R,
    /// `σ²`, a year.
    pub variance: R,
    /// `μ`.
    pub drift: R,
}

impl<R: Real> Motion<R> {
    pub fn new(spot: f64, stretch: &Stretch) -> Self {
        let sigma = R::variable(stretch.sigma, Field::Sigma);
        Self::from_parts(
            R::variable(spot, Field::Spot),
            R::variable(stretch.rate, Field::Rate),
            R::variable(stretch.dividend, Field::Dividend),
            sigma * sigma,
        )
    }

    pub fn from_parts(spot: R, rate: R, dividend: R, variance: R) -> Self {
        Self {
            spot,
            rate,
            dividend,
            variance,
            drift: rate - dividend - variance * 0.5,
        }
    }

    /// The log return that takes the spot to `level`; none if that is 0 or infinite.
    pub fn log_return(&self, level: f64) -> Option<R> {
        (level > 0.0 && level.is_finite()).then(|| (R::input(level) / self.spot).ln())
    }

    /// `λ² = μ² + 2rσ²`. Discounting acts on a passage time as a drift of `λ` in place of `μ` does.
    pub fn discriminant(&self) -> R {
        self.drift * self.drift + self.rate * self.variance * 2.0
    }

    /// `(λ − m)/σ²`, for a drift `m` toward a level. A unit paid when a level that is `b` away is
    /// first hit is worth `e^{−b}` to this power.
    pub fn decay(&self, toward: R) -> R {
        let lambda = self.discriminant().sqrt();
        if toward.value() > 0.0 {
            // The same, without the cancellation.
            self.rate * 2.0 / (lambda + toward)
        } else {
            (lambda - toward) / self.variance
        }
    }
}

/// A motion until a maturity.
#[derive(Clone, Copy)]
pub(super) struct Life<R> {
    pub motion: Motion<R>,
    pub maturity: R,
    /// `s`.
    pub deviation: R,
}

impl<R: Real> Life<R> {
    pub fn new(market: &BlackScholes, maturity: f64) -> Result<Self, FormulaError> {
        let motion = Motion::<R>::new(market.spot, &market.flat_until(maturity)?);
        let maturity = R::until(maturity);
        Ok(Self {
            motion,
            maturity,
            deviation: (motion.variance * maturity).sqrt(),
        })
    }

    pub fn discount(&self) -> R {
        (-self.motion.rate * self.maturity).exp()
    }

    /// Today's price of the asset, delivered at maturity.
    pub fn delivery(&self) -> R {
        self.motion.spot * (-self.motion.dividend * self.maturity).exp()
    }
}

/// `term(0) − term(1) + term(2) − …`, to the rounding of `scale`.
///
/// With each term comes whether they all fall from there on. What is left out is then no larger
/// than the first term left out, which counts as error.
pub(super) fn alternating_sum<R: Real>(
    scale: f64,
    term: impl Fn(u16) -> (R, bool),
) -> Result<R, FormulaError> {
    let mut sum = R::exact(0.0);
    for index in 0..MOST_IMAGES {
        let (term, is_falling) = term(index);
        if is_falling && term.magnitude() < NEGLIGIBLE * scale {
            return Ok(sum + term.as_doubt());
        }
        sum = if index % 2 == 0 {
            sum + term
        } else {
            sum - term
        };
    }
    Err(FormulaError::DigitsLost)
}
