//! Contracts with no expiry. While it waits, each is worth a multiple of a power of the spot.
//!
//! A unit paid when a level `b` away is first hit is worth `e^{−γb}`, with `γ = (λ − m)/σ²`, where
//! `m` is the drift toward it and `λ² = μ² + 2rσ²`; it is infinite if `λ²` is negative. The best
//! level at which to exercise a put from above is `Kγ/(γ + 1)` (McKean, 1965; Merton, 1973). At a
//! negative rate a put that is deep in the money also waits, for the price to rise to `Kγ/(γ − 1)`
//! (Battauz, De Donno and Sbuelz, 2015). A call is a put with the roles of cash and asset swapped.

use super::barrier::is_hit;
use super::evaluate::{Formula, evaluate};
use super::motion::Motion;
use crate::arithmetic::{Estimate, Real};
use crate::error::{finite, positive, require};
use crate::{BlackScholes, Corridor, ExerciseRange, FormulaError, Side, Value};

impl BlackScholes {
    /// An American call or put with no expiry, and the prices at which to exercise it. There are
    /// none if it is best held for ever, as a call with no dividend is at a positive rate.
    ///
    /// # Errors
    /// Unless the strike is above 0, the market is flat, and the price is finite.
    pub fn perpetual(
        &self,
        side: Side,
        strike: f64,
    ) -> Result<(Value, Option<ExerciseRange>), FormulaError> {
        positive("strike", strike)?;
        let option = Perpetual { side, strike };
        let mut value = evaluate(&option, self)?;
        let Some(ends) = option.as_put::<Estimate>(self)?.ends()? else {
            // The least fall in the cost of holding it makes it infinite.
            let cost = if side == Side::Put { 2 } else { 4 };
            if let Some(greeks) = &mut value.greeks {
                greeks[cost].error = f64::INFINITY;
            }
            return Ok((value, None));
        };
        let [low, high] = ends.map(|end| end.map_or(Estimate::exact(0.0), |end| end.share));
        let (lower, upper) = match side {
            Side::Put => (strike * low.value, strike * high.value),
            Side::Call => (strike / high.value, strike / low.value),
        };
        // An open end gives 0/0, which `max` passes over.
        let error = (high.error / high.value).max(low.error / low.value) + 2.0 * f64::EPSILON;
        // The price is smooth at a boundary: taking the wrong side costs only the error's square.
        let steepest = ends[1].map_or(0.0, |end| end.power.magnitude());
        value.price.error += (1.0 + steepest) * error * error * strike.max(self.spot);
        let range = ExerciseRange {
            lower,
            upper,
            error,
        };
        Ok((value, Some(range)))
    }

    /// `cash`, paid whenever the corridor's one level is first hit.
    ///
    /// # Errors
    /// Unless there is just one level, the market is flat, and the price is finite.
    pub fn perpetual_touch(&self, corridor: Corridor, cash: f64) -> Result<Value, FormulaError> {
        finite("cash", cash)?;
        let has_one = (corridor.lower > 0.0) != corridor.upper.is_finite();
        require("corridor", has_one, "of one level")?;
        evaluate(&PerpetualTouch { corridor, cash }, self)
    }
}

fn flat<R: Real>(market: &BlackScholes) -> Result<Motion<R>, FormulaError> {
    Ok(Motion::new(market.spot, &market.flat_until(f64::INFINITY)?))
}

struct PerpetualTouch {
    corridor: Corridor,
    cash: f64,
}

impl Formula for PerpetualTouch {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        let (motion, cash) = (flat::<R>(market)?, R::input(self.cash));
        if is_hit::<R>(self.corridor, market.spot) {
            return Ok(cash);
        }
        if motion.discriminant().value() < 0.0 {
            return Err(FormulaError::Infinite);
        }
        let (level, direction) = match self.corridor.upper.is_finite() {
            true => (self.corridor.upper, 1.0),
            false => (self.corridor.lower, -1.0),
        };
        let distance = (R::input(level) / motion.spot).ln() * direction;
        Ok(cash * (-motion.decay(motion.drift * direction) * distance).exp())
    }
}

struct Perpetual {
    side: Side,
    strike: f64,
}

impl Perpetual {
    fn as_put<R: Real>(&self, market: &BlackScholes) -> Result<Put<R>, FormulaError> {
        let (motion, strike) = (flat::<R>(market)?, R::input(self.strike));
        Ok(match self.side {
            Side::Put => Put { motion, strike },
            Side::Call => Put {
                motion: Motion::from_parts(strike, motion.dividend, motion.rate, motion.variance),
                strike: motion.spot,
            },
        })
    }
}

impl Formula for Perpetual {
    fn price<R: Real>(&self, market: &BlackScholes) -> Result<R, FormulaError> {
        let put = self.as_put::<R>(market)?;
        let Some([low, high]) = put.ends()? else {
            return Ok(put.strike);
        };
        // The spot is set against each boundary as it is reported, and on one counts as above it.
        let is_below = |end: &End<R>| match self.side {
            Side::Put => market.spot < self.strike * end.share.value(),
            Side::Call => market.spot >= self.strike / end.share.value(),
        };
        let Some(end) = low.filter(is_below).or(high.filter(|end| !is_below(end))) else {
            return Ok(put.strike - put.motion.spot);
        };
        let log_ratio = (put.motion.spot / (put.strike * end.share)).ln();
        Ok(put.strike / (-end.power + 1.0) * (end.power * log_ratio).exp())
    }
}

struct Put<R> {
    motion: Motion<R>,
    strike: R,
}

/// An exercise boundary, as a share of the strike, and the power of the spot that holds beyond it.
#[derive(Clone, Copy)]
struct End<R> {
    share: R,
    power: R,
}

impl<R: Real> Put<R> {
    /// The lower and upper boundaries, or none if the put is never exercised.
    fn ends(&self) -> Result<Option<[Option<End<R>>; 2]>, FormulaError> {
        let Motion { rate, drift, .. } = self.motion;
        let (rate, rises) = (rate.value(), drift.value() > 0.0);
        if rate == 0.0 && !rises {
            // The price gets as near 0 as one likes, and waiting for that is free.
            return Ok(None);
        }
        if rate < 0.0 && (!rises || self.motion.discriminant().value() < 0.0) {
            return Err(FormulaError::Infinite);
        }
        let end = |power: R| End {
            share: power / (power + -1.0),
            power,
        };
        let low = (rate < 0.0).then(|| end(self.motion.decay(drift)));
        Ok(Some([low, Some(end(-self.motion.decay(-drift)))]))
    }
}
