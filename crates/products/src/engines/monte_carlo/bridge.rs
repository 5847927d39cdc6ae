//! Whether a Brownian path hit a level between two points at which it is known.
//!
//! Given its ends the path is a Brownian bridge, whatever its drift, and the chance that it stays
//! between two levels is a series of images (Glasserman, Monte Carlo Methods in Financial
//! Engineering, 2004, for one level). So a window is simulated with no bias.

use spitzer_models::Random;

use crate::Levels;

/// Images further than this many of the step's deviations are left out. Derived: they weigh under
/// 1e-17.
const REACH: f64 = 4.5;
/// A corridor narrower than this many deviations is always left. Derived: the chance of staying
/// falls as `exp(−π²/2w²)` with its width `w`, and is then under 1e-17.
const NARROWEST: f64 = 0.33;

/// The levels, as log returns. One that is missing is NaN, which not even a price of 0 hits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Corridor {
    lower: f64,
    upper: f64,
}

impl Corridor {
    pub fn new(levels: Option<Levels>, spot: f64) -> Self {
        let place = |level: f64| (level / spot).ln();
        let lower = levels.and_then(|levels| levels.lower);
        let upper = levels.and_then(|levels| levels.upper);
        Self {
            lower: lower.map_or(f64::NAN, place),
            upper: upper.map_or(f64::NAN, place),
        }
    }

    #[inline]
    pub fn is_hit(self, x: f64) -> bool {
        x <= self.lower || x >= self.upper
    }

    /// The chance that a bridge of this `variance` hits a level on its way.
    fn chance_of_hit(self, from: f64, to: f64, variance: f64) -> f64 {
        if self.is_hit(from) || self.is_hit(to) {
            return 1.0;
        }
        let reflected = |level: f64| (-2.0 * (from - level) * (to - level) / variance).exp();
        if self.lower.is_nan() {
            return reflected(self.upper);
        }
        if self.upper.is_nan() {
            return reflected(self.lower);
        }
        let width = self.upper - self.lower;
        if width < NARROWEST * variance.sqrt() {
            return 1.0;
        }
        let images = (REACH * variance.sqrt() / width).ceil() as i32 + 1;
        let stays = (-images..=images).map(|image| {
            let shift = f64::from(image) * width;
            (-2.0 * shift * (shift + to - from) / variance).exp() - reflected(self.lower + shift)
        });
        1.0 - stays.sum::<f64>()
    }

    /// Draws whether a bridge hits a level: `None` if not, and otherwise a uniform share of the
    /// step, with whether it had hit by then. Those two price a payment at the hit with no bias.
    pub fn draw_hit(
        self,
        (from, to): (f64, f64),
        variance: f64,
        random: &mut Random,
    ) -> Option<(f64, bool)> {
        let share = random.uniform();
        let deviation = (variance * share * (1.0 - share)).sqrt();
        let between = match from.is_finite() {
            true => from + share * (to - from) + deviation * random.normal(),
            false => from,
        };
        let is_early = random.uniform() < self.chance_of_hit(from, between, variance * share);
        let is_hit = is_early
            || random.uniform() < self.chance_of_hit(between, to, variance * (1.0 - share));
        is_hit.then_some((share, is_early))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Kolmogorov's law is that of the greatest distance of a bridge from its ends.
    #[test]
    fn a_symmetric_corridor_gives_kolmogorovs_law() {
        for (half_width, stays) in [(0.5, 0.036_054_756), (1.0, 0.730_000_328), (0.1, 0.0)] {
            let corridor = Corridor {
                lower: -half_width,
                upper: half_width,
            };
            let found = 1.0 - corridor.chance_of_hit(0.0, 0.0, 1.0);
            assert!((found - stays).abs() < 1e-9, "{half_width}: {found}");
        }
    }
}
