//! Lookbacks (Goldman, Sosin and Gatto, 1979; Conze and Viswanathan, 1991).
//!
//! A call on the maximum, struck at a log return `k ≥ 0`, is the European and `S e^{−rT} J`, with
//! `J = ∫ₖ^∞ e^{βx} N(−(x + μT)/s) dx` and `β = 2(r − q)/σ²`. A put on the minimum is its mirror.
//! Every lookback is one of these and a sum that is already certain.

use super::european::Exchange;
use super::evaluate::{Formula, evaluate};
use super::motion::Life;
use crate::arithmetic::{Real, scaled_cdf};
use crate::error::{positive, require};
use crate::{BlackScholes, FormulaError, Side, Value};

/// `J`'s closed form divides by `β`. A series in `βs` takes over where its terms fall by this
/// factor or faster, so the division costs under two digits.
const SERIES_BELOW: f64 = 0.05;
/// Its terms: the last is under 1e-17 of the first.
const TERMS: u8 = 15;

impl BlackScholes {
    /// A call on the maximum or a put on the minimum. With no strike, the final price less the
    /// minimum (a call), or the maximum less the final price (a put).
    ///
    /// `extremum` is the maximum or minimum so far. If there is none it is the spot, and moves with
    /// it. At a given maximum the spot may not rise, so delta and gamma are from below.
    ///
    /// # Errors
    /// Unless the strike and maturity are above 0, the spot has not passed the extremum, and the
    /// market is flat until the maturity.
    pub fn lookback(
        &self,
        side: Side,
        strike: Option<f64>,
        maturity: f64,
        extremum: Option<f64>,
    ) -> Result<Value, FormulaError> {
        strike.map_or(Ok(()), |strike| positive("strike", strike))?;
        positive("maturity", maturity)?;
        let follows = match (side, strike) {
            (Side::Call, Some(_)) | (Side::Put, None) => Side::Call,
            (Side::Put, Some(_)) | (Side::Call, None) => Side::Put,
        };
        if let Some(extremum) = extremum {
            positive("extremum", extremum)?;
            let holds = follows.sign() * (extremum - self.spot) >= 0.0;
            require("extremum", holds, "at or beyond the spot")?;
        }
        let lookback = Lookback {
            follows,
            strike,
            maturity,
            extremum,
        };
        evaluate(&lookback, self)
    }
}

struct Lookback {
    /// A call for the maximum, a put for the minimum.
    follows: Side,
    strike: Option<f64>,
    maturity: f64,
    extremum: Option<f64>,
}

impl Formula for Lookback {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        let life = Life::<R>::new(market, self.maturity)?;
        let extremum = self.extremum.map_or(life.motion.spot, R::input);
        let given_up = match self.strike {
            Some(strike) if (extremum.value() >= strike) != (self.follows == Side::Call) => {
                return Ok(passing(self.follows, R::input(strike), &life));
            }
            Some(strike) => R::input(strike) * life.discount(),
            None => life.delivery(),
        };
        let certain = (extremum * life.discount() - given_up) * self.follows.sign();
        Ok(certain + passing(self.follows, extremum, &life))
    }
}

/// An option on the coming maximum or minimum, struck at a `level` that the spot has not passed.
fn passing<R: Real>(side: Side, level: R, life: &Life<R>) -> R {
    let Life {
        motion,
        maturity,
        deviation,
    } = *life;
    let european = Exchange {
        asset: life.delivery(),
        strike: level * life.discount(),
        deviation,
    };
    let k = (level / motion.spot).ln();
    let beta = (motion.rate - motion.dividend) * 2.0 / motion.variance;
    let exponent = beta * k - motion.rate * maturity;
    let z = (k + motion.drift * maturity) / deviation * side.sign();
    let step = beta * deviation * side.sign();
    let reflected = if step.value().abs() * (1.0 + z.value().abs()) < SERIES_BELOW {
        deviation * series(exponent, z, step)
    } else {
        let far = scaled_cdf(-motion.dividend * maturity, step - z);
        deviation * (far - scaled_cdf(exponent, -z)) / step
    };
    european.option(side) + motion.spot * reflected
}

/// `e^exponent ∫₀^∞ e^{step·y} N(−z − y) dy = e^exponent Σ stepⁿ Hₙ₊₁(z)`, where `Hₙ` is the `n`-th
/// repeated integral of the normal tail: `H₋₁ = φ(z)`, `H₀ = N(−z)` and `n Hₙ = Hₙ₋₂ − z Hₙ₋₁`.
fn series<R: Real>(exponent: R, z: R, step: R) -> R {
    let mut integrals = [z.scaled_density(exponent), scaled_cdf(exponent, -z)];
    let (mut sum, mut term, mut power) = (R::exact(0.0), R::exact(0.0), R::exact(1.0));
    for n in 1..=TERMS {
        let next = (integrals[0] - z * integrals[1]) / R::exact(f64::from(n));
        integrals = [integrals[1], next];
        term = power * next;
        sum = sum + term;
        power = power * step;
    }
    // Hₙ₊₁/Hₙ is below 1 + |z|, so all that is left out is less than the last term.
    sum + term.as_doubt()
}
