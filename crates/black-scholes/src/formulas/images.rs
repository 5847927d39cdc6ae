//! Payments at maturity on the paths that stay in a corridor, or leave it, by the method of images.
//!
//! With the levels at log returns `l < 0 < u`, the paths that stay have the density
//! `Σ ± e^{μc/σ²} φ_s(x − c − μT)`. The images `c` are 0 and its repeated reflections in the levels,
//! with a change of sign at each. One level gives Merton's and Reiner and Rubinstein's formulas, and
//! two give Kunitomo and Ikeda's series. An image costs up to four values of `N`.

use super::motion::{Life, alternating_sum};
use crate::arithmetic::{Real, scaled_cdf, scaled_mass};
use crate::{Corridor, FormulaError, Knock, Side};

/// `units` of the asset and `cash`, paid if the final price is from `from` to `to`. Never negative.
#[derive(Clone, Copy)]
pub(super) struct Payoff {
    units: f64,
    cash: f64,
    from: f64,
    to: f64,
}

impl Payoff {
    /// One unit of cash, whatever the price.
    pub const ONE: Self = Self {
        units: 0.0,
        cash: 1.0,
        from: 0.0,
        to: f64::INFINITY,
    };

    pub fn option(side: Side, strike: f64) -> Self {
        let (from, to) = match side {
            Side::Call => (strike, f64::INFINITY),
            Side::Put => (0.0, strike),
        };
        Self {
            units: side.sign(),
            cash: -side.sign() * strike,
            from,
            to,
        }
    }

    /// The part that is paid at final prices from `from` to `to`, if any is.
    fn between<R: Real>(self, from: f64, to: f64, life: &Life<R>) -> Option<Part<R>> {
        let (from, to) = (self.from.max(from), self.to.min(to));
        (from < to).then(|| Part {
            payoff: self,
            ends: [from, to].map(|price| life.motion.log_return(price)),
        })
    }

    /// Its price, with no levels.
    pub fn unwatched<R: Real>(self, life: &Life<R>) -> R {
        self.free_between(0.0, f64::INFINITY, life)
    }

    fn free_between<R: Real>(self, from: f64, to: f64, life: &Life<R>) -> R {
        let zero = R::exact(0.0);
        self.between(from, to, life)
            .map_or(zero, |part| part.image(zero, life))
    }

    /// Its price if it is knocked in or out by leaving a corridor that holds the spot.
    pub fn knocked<R: Real>(
        self,
        knock: Knock,
        Corridor { lower, upper }: Corridor,
        life: &Life<R>,
    ) -> Result<R, FormulaError> {
        // The paths that leave the corridor and end inside it.
        let mut returned = R::exact(0.0);
        if let Some(inside) = self.between(lower, upper, life) {
            let [l, u] = [lower, upper].map(|level| life.motion.log_return(level));
            returned = inside.reflections(l, u, life)? + inside.reflections(u, l, life)?;
        }
        Ok(match knock {
            Knock::Out => self.free_between(lower, upper, life) - returned,
            Knock::In => {
                let below = self.free_between(0.0, lower, life);
                below + self.free_between(upper, f64::INFINITY, life) + returned
            }
        })
    }
}

/// A payoff between two log returns, of which a missing one is infinite.
struct Part<R> {
    payoff: Payoff,
    ends: [Option<R>; 2],
}

impl<R: Real> Part<R> {
    /// The sum of the images that lie beyond `level`. Each is further out than the last, so smaller.
    fn reflections(
        &self,
        level: Option<R>,
        other: Option<R>,
        life: &Life<R>,
    ) -> Result<R, FormulaError> {
        let Some(level) = level else {
            return Ok(R::exact(0.0));
        };
        let Some(other) = other else {
            return Ok(self.image(level * 2.0, life));
        };
        let Payoff { units, cash, .. } = self.payoff;
        let scale = cash.abs().max(units.abs() * life.motion.spot.value());
        alternating_sum(scale, |index| {
            let (in_level, in_other) = (index / 2 + 1, index.div_ceil(2));
            let image = (level * f64::from(in_level) - other * f64::from(in_other)) * 2.0;
            (self.image(image, life), true)
        })
    }

    /// Its price under the density of the image at `c`.
    fn image(&self, c: R, life: &Life<R>) -> R {
        let Life {
            motion,
            maturity,
            deviation,
        } = *life;
        let weight = motion.drift * c / motion.variance;
        let mean = c + motion.drift * maturity;
        let ends = self.ends.map(|end| end.map(|end| (end - mean) / deviation));
        let cash = R::input(self.payoff.cash) * mass(weight - motion.rate * maturity, ends);
        if self.payoff.units == 0.0 {
            return cash;
        }
        let tilted = ends.map(|end| end.map(|end| end - deviation));
        let asset = motion.spot * mass(weight + c - motion.dividend * maturity, tilted);
        asset * self.payoff.units + cash
    }
}

/// `e^exponent` times the normal probability between two ends, taken from the thinner tail.
fn mass<R: Real>(exponent: R, ends: [Option<R>; 2]) -> R {
    let below = |z: R| scaled_cdf(exponent, z);
    match ends {
        [None, None] => exponent.exp(),
        [None, Some(to)] => below(to),
        [Some(from), None] => below(-from),
        [Some(from), Some(to)] if from.value() > 0.0 => scaled_mass(exponent, -to, -from),
        [Some(from), Some(to)] => scaled_mass(exponent, from, to),
    }
}
