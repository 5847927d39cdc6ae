//! A unit paid as the price leaves a corridor, if it does by the maturity.
//!
//! Let a level be `b` away in the log price, with a drift `m` toward it. The unit is worth
//! `e^{mb/σ²} ∫₀ᵀ e^{−κt} h(t) dt`, where `κ = r + μ²/2σ²` and `h` is the density of the passage
//! time without drift. A second level turns `h` into an alternating sum of those of further images.

use super::motion::{Life, alternating_sum};
use crate::arithmetic::{Real, scaled_cdf};
use crate::{Corridor, FormulaError};

/// Below this `κT` the integral is a series in it. The closed form has `√κ`, whose derivative is
/// infinite at 0 and which negative rates can make imaginary. Here it loses one digit of rho.
const SERIES_BELOW: f64 = 0.01;
/// The most terms of that series: enough for `κT = −100`.
const MOST_TERMS: u16 = 320;
/// It stops at a coefficient below this.
const LAST_COEFFICIENT: f64 = 1e-18;

/// The price, for a corridor that holds the spot.
pub(super) fn paid_at_hit<R: Real>(corridor: Corridor, life: &Life<R>) -> Result<R, FormulaError> {
    let motion = &life.motion;
    let down = motion.log_return(corridor.lower).map(|lower| -lower);
    let up = motion.log_return(corridor.upper);
    Ok(first_at(down, up, -motion.drift, life)? + first_at(up, down, motion.drift, life)?)
}

/// The part that is paid at the level `distance` away, when any other is `behind` the other way.
fn first_at<R: Real>(
    distance: Option<R>,
    behind: Option<R>,
    toward: R,
    life: &Life<R>,
) -> Result<R, FormulaError> {
    let Some(distance) = distance else {
        return Ok(R::exact(0.0));
    };
    let passage = Passage {
        life,
        distance,
        toward,
    };
    let Some(behind) = behind else {
        return Ok(passage.image(R::exact(0.0)));
    };
    alternating_sum(1.0, |index| {
        let (there, back) = (f64::from(index / 2), f64::from(index.div_ceil(2)));
        let further = (distance * there + behind * back) * 2.0;
        // Beyond one deviation, a further level has a lower passage density at every time.
        let is_falling = (distance + further).value() > life.deviation.value();
        (passage.image(further), is_falling)
    })
}

struct Passage<'a, R> {
    life: &'a Life<R>,
    /// `b`.
    distance: R,
    /// `m`.
    toward: R,
}

impl<R: Real> Passage<'_, R> {
    /// The term of the image that is `further` than the level.
    fn image(&self, further: R) -> R {
        let Life {
            motion,
            maturity,
            deviation,
        } = *self.life;
        let z = (self.distance + further) / deviation;
        let tilt = self.toward * self.distance / motion.variance;
        let killing = motion.discriminant() * maturity / (motion.variance * 2.0);
        if killing.value() < SERIES_BELOW {
            return series(tilt, z, killing);
        }
        // With a = √(2κT), the integral is e^{−az} N(a − z) + e^{az} N(−a − z).
        let a = (killing * 2.0).sqrt();
        let slow = -motion.decay(self.toward) * self.distance - a * further / deviation;
        scaled_cdf(slow, a - z) + scaled_cdf(tilt + a * z, -a - z)
    }
}

/// `e^tilt Σ (−κT)ⁿ Iₙ/n!`, where `Iₙ = ∫₀ᵀ (t/T)ⁿ h(t) dt` for a level `z` deviations away.
/// By parts, `I₀ = 2N(−z)` and `(2n − 1) Iₙ = 2zφ(z) − z² Iₙ₋₁`.
fn series<R: Real>(tilt: R, z: R, killing: R) -> R {
    let edge = z * z.scaled_density(tilt) * 2.0;
    let first = scaled_cdf(tilt, -z) * 2.0;
    let (mut sum, mut moment, mut coefficient) = (first, first, R::exact(1.0));
    for n in (1..MOST_TERMS).map(f64::from) {
        // Judged one term late, since a coefficient's derivative is the one before it.
        let is_last = coefficient.magnitude() < LAST_COEFFICIENT;
        coefficient = coefficient * -killing / R::exact(n);
        if is_last {
            break;
        }
        moment = (edge - z * z * moment) / R::exact(2.0 * n - 1.0);
        sum = sum + coefficient * moment;
    }
    // The moments fall, and by now each coefficient is under half of the last.
    sum + (coefficient * first * 2.0).as_doubt()
}
