//! Contracts on equal steps in a flat market, over the whole range that users bring.

use rand::RngExt;
use spitzer::{Knock, Pay, Side};

use super::{Draw, SPOT, short};
use crate::{Case, Kind};

impl Draw {
    fn kind(&mut self, side: Side, level: &mut impl FnMut(&mut Self, f64) -> f64) -> Kind {
        let knock = self.pick(&[Knock::In, Knock::Out]);
        match self.0.random_range(0..16) {
            0 => Kind::European,
            1..4 => Kind::Quantile {
                alpha: if self.chance(0.1) {
                    self.pick(&[0.0, 0.5, 1.0])
                } else {
                    self.uniform(0.0, 1.0)
                },
            },
            4..6 => Kind::Perpetual,
            6..8 => Kind::Touch {
                knock,
                pay: if knock == Knock::In {
                    self.pick(&[Pay::Hit, Pay::Expiry])
                } else {
                    Pay::Expiry
                },
            },
            8 => Kind::PerpetualTouch,
            9 => Kind::Overshoot,
            10..12 => {
                let floating = self.chance(0.5);
                let sign = if (side == Side::Call) != floating {
                    1.0
                } else {
                    -1.0
                };
                Kind::Lookback {
                    floating,
                    extremum: self.chance(0.4).then(|| level(self, sign)),
                }
            }
            _ => Kind::Barrier {
                knock,
                rebate: if self.chance(0.3) {
                    self.uniform(0.0, 10.0)
                } else {
                    0.0
                },
            },
        }
    }
}

impl Case {
    /// The sweep's case with this number. A new model changes what a number draws, so a test of one
    /// case should write it out.
    pub fn seeded(seed: u64) -> Self {
        let mut draw = Draw::seeded(seed);
        let model = draw.model();
        let side = draw.pick(&[Side::Call, Side::Put]);
        let maturity = draw.spread(1.0 / 365.0, 30.0);
        // Half the levels are within the law's reach, where the price is neither trivial nor zero.
        let reach = (2.5 * (model.variance() * maturity).sqrt()).clamp(2e-4, 1.6);
        let mut level = |draw: &mut Draw, sign: f64| {
            let distance = if draw.chance(0.5) {
                draw.spread(1e-4, 1.6)
            } else {
                draw.uniform(1e-4, reach)
            };
            short(SPOT * (sign * distance).exp())
        };
        let kind = draw.kind(side, &mut level);
        let strike = match draw.0.random_range(0..7) {
            0 => SPOT,
            1..4 => draw.spread(0.2 * SPOT, 5.0 * SPOT),
            _ => short(SPOT * draw.uniform(-reach, reach).exp()),
        };
        let dates = (!draw.chance(0.25)).then(|| draw.spread(0.7, 1e5).round() as u32);
        let (lower, upper) = (level(&mut draw, -1.0), level(&mut draw, 1.0));
        let most = if matches!(kind, Kind::Touch { .. } | Kind::Barrier { .. }) {
            3
        } else {
            2
        };
        let (lower, upper) = draw.pick(
            &[
                (Some(lower), None),
                (None, Some(upper)),
                (Some(lower), Some(upper)),
            ][..most],
        );

        let highest = draw.pick(&[0.08, 0.4]);
        let mut rate = if draw.chance(0.05) {
            0.0
        } else {
            draw.uniform(-0.02, highest)
        };
        let paid = draw.uniform(0.0, 0.1);
        let mut dividend = draw.pick(&[0.0, rate, paid, paid, paid]);
        // Keep clear of the rates at which a contract with no expiry is refused as infinite.
        match (kind, side) {
            (Kind::Perpetual, Side::Call) => dividend = dividend.abs().max(1e-3),
            (Kind::Perpetual, Side::Put) => rate = rate.abs().max(1e-3),
            (Kind::PerpetualTouch | Kind::Overshoot, _) => rate = rate.abs(),
            _ => {}
        }
        Self {
            kind,
            model,
            spot: SPOT,
            rate,
            dividend,
            side,
            strike,
            maturity,
            dates,
            lower,
            upper,
        }
    }
}
